//! From an input to the aggregates, through the library's sources.

mod delimited;
mod named;
mod source;
mod tally;

use std::cell::RefCell;
use std::io::{self, Read};

use aggregate::source::cell::MissingWords;
use aggregate::source::{self as sources, ReadErrorKind};
pub use source::Source;

use crate::error::from_source;
use crate::state::{Groups, Spelling};
use crate::{Error, Options};

/// What one input holds.
pub(crate) struct Contents {
    pub(crate) source: Source,
    pub(crate) names: Vec<String>,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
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

pub(crate) fn read(name: &str, mut input: impl Read, options: &Options) -> Result<Contents, Error> {
    let spelling = Spelling {
        missing: MissingWords::new(&options.missing),
        short_years: options.short_years(),
    };
    let start = RefCell::new(Some(Vec::new()));
    let error =
        match delimited::configured(sources::reader(name, Recorded(&mut input, &start)), options)?
            .open()
        {
            Ok(file) => {
                start.take();
                return delimited::read(file, &spelling, options);
            }
            Err(error) => error,
        };
    match start.take().filter(|_| error.kind() == ReadErrorKind::JsonLines) {
        Some(start) => named::read_json_lines(name, start.chain(input), &spelling, options),
        None => Err(from_source(&error)),
    }
}

pub(crate) fn find_column(names: &[String], wanted: &str, flag: &str) -> Result<usize, Error> {
    names.iter().position(|name| name == wanted).ok_or_else(|| {
        Error::new(format_args!(
            "{flag} names no column: {wanted:?} is not among {}",
            crate::quoting::quoted_list(names)
        ))
    })
}
