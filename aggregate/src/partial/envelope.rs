//! The frame round the body, as `docs/storage.md` lays it out.
//!
//! The header has a checksum of its own, so that a damaged version or length is reported as damage.
//! Its layout is therefore the same in every version.

use std::io::Read;
use std::ops::Range;

use super::{Error, ErrorKind};

const MAGIC: &[u8; 8] = b"\x89AGG\r\n\x1a\n";
const FORMAT_VERSION: u32 = 1;

const VERSION: Range<usize> = 8..12;
const BODY_LEN: Range<usize> = 12..20;
const BODY_CHECKSUM: Range<usize> = 20..24;
const HEADER_CHECKSUM: Range<usize> = 24..28;
const HEADER_LEN: usize = HEADER_CHECKSUM.end;

/// Frames what `write_body` appends.
pub(super) fn seal(
    write_body: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; HEADER_LEN];
    write_body(&mut bytes)?;
    let (header, body) = bytes.split_at_mut(HEADER_LEN);
    header[..MAGIC.len()].copy_from_slice(MAGIC);
    header[VERSION].copy_from_slice(&FORMAT_VERSION.to_le_bytes());
    header[BODY_LEN].copy_from_slice(&(body.len() as u64).to_le_bytes());
    header[BODY_CHECKSUM].copy_from_slice(&checksum(body));
    let of_header = checksum(&header[..HEADER_CHECKSUM.start]);
    header[HEADER_CHECKSUM].copy_from_slice(&of_header);
    Ok(bytes)
}

/// The body, once the frame has been checked.
pub(super) fn open(bytes: &[u8]) -> Result<&[u8], Error> {
    let expected = body_len(bytes)?;
    let body = &bytes[HEADER_LEN..];
    if (body.len() as u64) < expected {
        return Err(Error::new(
            ErrorKind::Truncated,
            format_args!("{} bytes are missing", expected - body.len() as u64),
        ));
    }
    let (body, trailing) = body.split_at(expected as usize);
    if checksum(body) != bytes[BODY_CHECKSUM] {
        return Err(Error::new(ErrorKind::Damaged, "the contents do not match their checksum"));
    }
    if !trailing.is_empty() {
        return Err(Error::new(
            ErrorKind::TrailingBytes,
            "more follows the end; merge partial results with `combine`",
        ));
    }
    Ok(body)
}

/// Reads the header, the body that it announces, and one more byte to detect trailing data. The header is checked
/// first, so a huge file of another kind is refused without being read.
pub(super) fn read(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes: Vec<u8> = Vec::new();
    reader.by_ref().take(HEADER_LEN as u64).read_to_end(&mut bytes)?;
    reader.take(body_len(&bytes)?.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Checks the header, and returns the length of the body.
fn body_len(bytes: &[u8]) -> Result<u64, Error> {
    // Only the bytes that are present are compared, so that a file cut inside the magic number counts as truncated.
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(Error::new(ErrorKind::NotAPartial, "it does not start with the magic number"));
    }
    if bytes.len() < HEADER_LEN {
        return Err(Error::new(
            ErrorKind::Truncated,
            format_args!("{} bytes are less than a header", bytes.len()),
        ));
    }
    if checksum(&bytes[..HEADER_CHECKSUM.start]) != bytes[HEADER_CHECKSUM] {
        return Err(Error::new(ErrorKind::Damaged, "the header does not match its checksum"));
    }
    let number = |field: Range<usize>| {
        bytes[field].iter().rfold(0_u64, |number, &byte| number << 8 | u64::from(byte))
    };
    match number(VERSION) {
        0 => Err(Error::new(ErrorKind::Invalid, "there is no format version 0")),
        version if version > FORMAT_VERSION.into() => Err(Error::new(
            ErrorKind::NewerVersion,
            format_args!(
                "its format is version {version}, and this release reads up to {FORMAT_VERSION}"
            ),
        )),
        _ => Ok(number(BODY_LEN)),
    }
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}
