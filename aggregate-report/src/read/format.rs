//! Decides the format of an input: by its first bytes, then by its name, and last by its first lines.

use std::cell::RefCell;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use aggregate::partial::{self, ErrorKind};
use aggregate::source::delimited::CsvFile;
use aggregate::source::{self, ReadErrorKind};

use super::delimited;
use crate::error::from_source;
use crate::{Error, Options};

/// The number of bytes that is enough to tell a saved profile or Parquet from text.
const MAGIC_LEN: u64 = 8;

type Bytes<'r> = Box<dyn Read + 'r>;

/// The format of an input, with a reader that is still at the input's start.
pub(crate) enum Recognised<'r> {
    Saved(Bytes<'r>),
    Parquet(Bytes<'r>),
    JsonLines(Bytes<'r>),
    Delimited(Box<CsvFile<'r>>),
    Empty,
}

fn first_bytes(input: impl Read) -> io::Result<Vec<u8>> {
    let mut start: Vec<u8> = Vec::new();
    input.take(MAGIC_LEN).read_to_end(&mut start).map(|_| start)
}

/// Whether these are the first bytes of a saved profile, even one that is cut short within them.
fn starts_saved(start: &[u8]) -> bool {
    !start.is_empty()
        && !partial::from_bytes::<()>(start)
            .is_err_and(|error| error.kind() == ErrorKind::NotAPartial)
}

fn starts_parquet(name: &str, start: &[u8]) -> bool {
    // Text may start with `PAR1` too, so the next byte is checked: 0x15 opens the Thrift header that follows in
    // Parquet. A file that ends within the magic number is recognised by its extension.
    start.starts_with(b"PAR1\x15")
        || (b"PAR1".starts_with(start) && has_extension(name, &["parquet"]))
}

/// Whether the name has one of `extensions`, ignoring a final `.gz` or `.zst`.
fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    let name = [".gz", ".zst"].iter().find_map(|packed| name.strip_suffix(packed)).unwrap_or(&name);
    name.rsplit_once('.').is_some_and(|(_, own)| extensions.contains(&own))
}

pub(crate) fn is_parquet_file(path: &Path) -> bool {
    let start = || first_bytes(source::open(path).ok()?).ok();
    path.is_file() && start().is_some_and(|start| starts_parquet(&path.to_string_lossy(), &start))
}

/// Keeps the bytes that the CSV reader consumes while it detects the layout. If the input turns out to be JSON Lines,
/// they are replayed, since standard input cannot be read twice.
struct Recording<'r> {
    input: Bytes<'r>,
    kept: Option<Vec<u8>>,
}

struct Recorded<'r>(Rc<RefCell<Recording<'r>>>);

impl Read for Recorded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const MOST_KEPT: usize = 32 << 20;
        let Recording { input, kept } = &mut *self.0.borrow_mut();
        let len = input.read(buffer)?;
        kept.take_if(|kept| kept.len() > MOST_KEPT);
        kept.iter_mut().for_each(|kept| kept.extend_from_slice(&buffer[..len]));
        Ok(len)
    }
}

pub(crate) fn recognise<'r>(
    name: &str,
    mut input: impl Read + 'r,
    options: &Options,
) -> Result<Recognised<'r>, Error> {
    let start = first_bytes(&mut input).map_err(Error::new)?;
    let input: Bytes<'r> = Box::new(Cursor::new(start.clone()).chain(input));
    if starts_saved(&start) {
        return Ok(Recognised::Saved(input));
    }
    if starts_parquet(name, &start) {
        return Ok(Recognised::Parquet(input));
    }
    if start.len() < MAGIC_LEN as usize && start.trim_ascii().is_empty() {
        return Ok(Recognised::Empty);
    }
    if options.delimiter.is_none() && has_extension(name, &["jsonl", "ndjson", "json"]) {
        return Ok(Recognised::JsonLines(input));
    }
    let recording = Rc::new(RefCell::new(Recording { input, kept: Some(Vec::new()) }));
    let opened =
        delimited::configured(source::reader(name, Recorded(Rc::clone(&recording))), options)?
            .open();
    // Taking the bytes also stops the recording, so the rest of the input is not copied.
    let kept = recording.borrow_mut().kept.take();
    match (opened, kept) {
        (Ok(file), _) => Ok(Recognised::Delimited(Box::new(file))),
        (Err(error), Some(kept)) if error.kind() == ReadErrorKind::JsonLines => {
            Ok(Recognised::JsonLines(Box::new(Cursor::new(kept).chain(Recorded(recording)))))
        }
        (Err(error), _) if error.is_empty_input() => Ok(Recognised::Empty),
        (Err(error), _) => Err(from_source(&error)),
    }
}
