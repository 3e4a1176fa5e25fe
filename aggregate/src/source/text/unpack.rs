//! Decompresses an input, or refuses one that is plainly not text, going by its first bytes.

use std::io::{Cursor, Read};

#[cfg(feature = "compression")]
use super::decompress;
use crate::source::rows::{ReadError, ReadErrorKind};

const GZIP: &[u8] = b"\x1f\x8b";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
/// A byte from `P` to `_` followed by these starts a skippable Zstandard frame, with which `pzstd` begins a file.
const ZSTD_SKIPPABLE: &[u8] = b"\x2a\x4d\x18";
const LONGEST_MAGIC: u64 = 6;

/// Files that are often taken for text.
const NOT_TEXT: [(&[u8], &str); 10] = [
    (GZIP, "a gzip file; turn on the feature `compression`"),
    (ZSTD, "a Zstandard file; turn on the feature `compression`"),
    (b"\xfd7zXZ", "an xz file; decompress it"),
    (b"BZh91A", "a bzip2 file; decompress it"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF-", "a PDF file"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

/// Returns a reader of the input's decompressed bytes, and whether the input was compressed.
pub(crate) fn unpack<'r>(
    mut input: Box<dyn Read + 'r>,
) -> Result<(Box<dyn Read + 'r>, bool), ReadError> {
    let mut start: Vec<u8> = Vec::new();
    input.by_ref().take(LONGEST_MAGIC).read_to_end(&mut start)?;
    let whole = Cursor::new(start.clone()).chain(input);
    if let [b'P'..=b'_', rest @ ..] = &start[..]
        && rest.starts_with(ZSTD_SKIPPABLE)
    {
        start = ZSTD.to_vec();
    }
    #[cfg(feature = "compression")]
    if start.starts_with(GZIP) || start.starts_with(ZSTD) {
        return Ok((decompress::open(whole, start.starts_with(GZIP))?, true));
    }
    match NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, kind)) => Err(ReadError::new(
            ReadErrorKind::Malformed,
            format_args!("this is a binary file, not text: {kind}"),
        )),
        None => Ok((Box::new(whole), false)),
    }
}
