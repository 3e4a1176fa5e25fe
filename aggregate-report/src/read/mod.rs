//! From an input to the aggregates, through the library's sources.

mod collector;
mod delimited;
mod json;
mod object;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
pub(crate) mod parquet;
mod source;
mod tally;

use std::cell::RefCell;
use std::io::{self, Read};

use aggregate::source::cell::MissingWords;
use aggregate::source::{self as sources, ReadErrorKind};
pub use source::Source;

use crate::aggregates::{Groups, Spelling};
use crate::budget::Budget;
use crate::error::from_source;
use crate::schema::Schema;
use crate::{Error, Options};

/// What one input holds.
pub(crate) struct Contents {
    pub(crate) source: Source,
    pub(crate) schema: Schema,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
}

/// How a Parquet file starts, and text does not.
pub(crate) const PARQUET_MAGIC: &[u8] = b"PAR1\x15";

impl Spelling {
    fn new(options: &Options) -> Self {
        Self { missing: MissingWords::new(&options.missing), short_years: options.short_years() }
    }
}

/// Keeps what is read until the format is known, so that another can start from the top.
struct Recorded<'a, R>(R, &'a RefCell<Option<Vec<u8>>>);

impl<R: Read> Read for Recorded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const MOST_KEPT: usize = 32 << 20;
        let (len, mut kept) = (self.0.read(buffer)?, self.1.borrow_mut());
        kept.take_if(|kept| kept.len() > MOST_KEPT);
        kept.iter_mut().for_each(|kept| kept.extend_from_slice(&buffer[..len]));
        Ok(len)
    }
}

/// Delimited text or JSON Lines.
pub(crate) fn text(
    name: &str,
    mut input: impl Read,
    options: &Options,
    budget: &Budget,
) -> Result<Contents, Error> {
    let spelling = Spelling::new(options);
    let start = RefCell::new(Some(Vec::new()));
    let error =
        match delimited::configured(sources::reader(name, Recorded(&mut input, &start)), options)?
            .open()
        {
            Ok(file) => {
                start.take();
                return delimited::read(file, &spelling, options, budget);
            }
            Err(error) => error,
        };
    match start.take().filter(|_| error.kind() == ReadErrorKind::JsonLines) {
        Some(start) => json::read(name, start.chain(input), options, budget),
        None => Err(from_source(&error)),
    }
}
