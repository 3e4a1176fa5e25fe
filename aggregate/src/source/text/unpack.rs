//! Decompresses an input, or refuses one that is plainly no text, by how it starts.

use std::io::{self, Cursor, Read};

use crate::source::rows::{ReadError, ReadErrorKind};

const GZIP: &[u8] = b"\x1f\x8b";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
/// A frame that holds no data, with which `pzstd` starts a file.
const ZSTD_SKIPPABLE: &[u8] = b"\x50\x2a\x4d\x18";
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

/// The bytes that an input stands for, and whether they were compressed.
pub(super) fn unpack<'r>(
    mut input: Box<dyn Read + 'r>,
) -> Result<(Box<dyn Read + 'r>, bool), ReadError> {
    let mut start: Vec<u8> = Vec::new();
    input.by_ref().take(LONGEST_MAGIC).read_to_end(&mut start)?;
    let whole = Cursor::new(start.clone()).chain(input);
    if cfg!(feature = "compression")
        && [GZIP, ZSTD, ZSTD_SKIPPABLE].iter().any(|magic| start.starts_with(magic))
    {
        return Ok((decompress(whole, start.starts_with(GZIP))?, true));
    }
    match NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, kind)) => Err(ReadError::new(
            ReadErrorKind::Malformed,
            format_args!("this is a binary file, not text: {kind}"),
        )),
        None => Ok((Box::new(whole), false)),
    }
}

#[cfg(not(feature = "compression"))]
fn decompress<'r>(_: impl Read + 'r, _: bool) -> io::Result<Box<dyn Read + 'r>> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Both formats may hold several members, one after another.
#[cfg(feature = "compression")]
fn decompress<'r>(input: impl Read + 'r, is_gzip: bool) -> io::Result<Box<dyn Read + 'r>> {
    /// Says which format an error is about.
    struct Named<R>(R, &'static str);

    impl<R: Read> Read for Named<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let name = |error: io::Error| {
                io::Error::new(error.kind(), format!("cannot read this {} file: {error}", self.1))
            };
            self.0.read(buffer).map_err(name)
        }
    }

    Ok(if is_gzip {
        Box::new(Named(flate2::read::MultiGzDecoder::new(input), "gzip"))
    } else {
        Box::new(Named(zstd::Decoder::new(input)?, "Zstandard"))
    })
}
