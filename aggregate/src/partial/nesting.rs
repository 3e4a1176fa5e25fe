//! Walks MessagePack without decoding it. Afterwards every length in it is known to be true and
//! its depth bounded, so a decoder can neither reserve memory for nothing nor overflow the stack.

use super::{Error, ErrorKind};

/// How deeply stored values may nest. Each struct, map, list and tuple is one level, so a tree of
/// a struct and a `Mapped` may be half as deep.
pub const MAX_DEPTH: usize = 256;

/// Splits a body into its two values: the shape and the state.
pub(super) fn split(body: &[u8]) -> Result<(&[u8], &[u8]), Error> {
    let state = skip_value(body)?;
    if !skip_value(state)?.is_empty() {
        return Err(malformed());
    }
    Ok(body.split_at(body.len() - state.len()))
}

fn malformed() -> Error {
    Error::new(ErrorKind::Invalid, "the body is not two whole MessagePack values")
}

/// Skips the first value, and returns the bytes after it. It does not recurse, since the depth is not yet checked.
fn skip_value(mut bytes: &[u8]) -> Result<&[u8], Error> {
    // The number of values still to come in each enclosing container, and in the innermost one.
    let (mut enclosing, mut left) = (Vec::<u64>::new(), 1_u64);
    loop {
        while left == 0 {
            let Some(outer) = enclosing.pop() else { return Ok(bytes) };
            left = outer;
        }
        left -= 1;
        let members = skip_head(&mut bytes).ok_or_else(malformed)?;
        if members > 0 {
            if enclosing.len() == MAX_DEPTH {
                return Err(Error::new(
                    ErrorKind::TooDeep,
                    format_args!("the limit is {MAX_DEPTH} levels"),
                ));
            }
            enclosing.push(std::mem::replace(&mut left, members));
        }
    }
}

/// Skips a scalar, or the head of a container, and gives the number of values inside it.
#[inline]
fn skip_head(bytes: &mut &[u8]) -> Option<u64> {
    let marker = *bytes.split_off_first()?;
    let mut length = |width: u8| {
        Some(
            bytes.split_off(..1 << width)?.iter().fold(0, |n: u64, &byte| n << 8 | u64::from(byte)),
        )
    };
    let data_len: u64 = match marker {
        0x00..=0x7f | 0xe0..=0xff | 0xc0 | 0xc2 | 0xc3 => return Some(0), // small integers, nil, booleans
        0x80..=0x8f => return Some(2 * u64::from(marker & 0xf)),          // maps
        0xde | 0xdf => return Some(2 * length(marker - 0xdd)?),
        0x90..=0x9f => return Some((marker & 0xf).into()), // arrays
        0xdc | 0xdd => return length(marker - 0xdb),
        0xa0..=0xbf => (marker & 0x1f).into(), // strings
        0xd9..=0xdb => length(marker - 0xd9)?,
        0xc4..=0xc6 => length(marker - 0xc4)?, // bytes
        0xca..=0xd3 => 1 << (marker & 3),      // floats and integers
        0xc1 | 0xc7..=0xc9 | 0xd4..=0xd8 => return None, // reserved, and extensions
    };
    bytes.split_off(..usize::try_from(data_len).ok()?).map(|_| 0)
}
