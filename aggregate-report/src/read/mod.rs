//! From an input to the aggregates, through the library's sources.

mod delimited;
mod json;
mod named;
#[cfg(feature = "parquet")]
mod parquet;
mod source;
mod tally;

use std::cell::RefCell;
use std::io::{self, Read};
use std::num::NonZeroUsize;

use aggregate::source::cell::MissingWords;
use aggregate::source::{self as sources, ReadErrorKind};
pub use source::Source;

#[cfg(feature = "parquet")]
pub(crate) use self::parquet::read as read_parquet;
use crate::aggregates::{Groups, Spelling};
use crate::error::from_source;
use crate::{Error, Options};

/// What one input holds.
pub(crate) struct Contents {
    pub(crate) source: Source,
    pub(crate) names: Vec<String>,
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

pub(crate) fn threads(options: &Options) -> usize {
    options
        .threads
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
}

#[cfg(not(feature = "parquet"))]
pub(crate) fn read_parquet(
    _: &str,
    _: Option<&std::path::Path>,
    _: impl Read,
    _: &Options,
) -> Result<Contents, Error> {
    Err(Error::new(
        "this is a Parquet file, and the report was built without its feature `parquet`",
    ))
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
    let spelling = Spelling::new(options);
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
        Some(start) => json::read(name, start.chain(input), options),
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

/// The places of the columns that `wanted` names, in its order, or of all if it is empty.
pub(crate) fn choose_columns(names: &[String], wanted: &[String]) -> Result<Vec<usize>, Error> {
    if wanted.is_empty() {
        return Ok((0..names.len()).collect());
    }
    let mut chosen: Vec<usize> = Vec::new();
    for entry in wanted {
        let parts: Vec<&str> = if names.contains(entry) {
            vec![entry]
        } else {
            entry.split(',').map(str::trim).collect()
        };
        for part in parts {
            let place = find_column(names, part, "--columns")?;
            chosen.extend((!chosen.contains(&place)).then_some(place));
        }
    }
    Ok(chosen)
}

/// The cells at those places.
pub(crate) fn picked(cells: &[String], places: &[usize]) -> Vec<String> {
    places.iter().map(|&place| cells[place].clone()).collect()
}
