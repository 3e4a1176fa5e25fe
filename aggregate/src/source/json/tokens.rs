//! Finds the ends of the commonest JSON values, sixteen bytes at a time. `None` does not mean that a value is invalid,
//! only that `serde_json` must read it.

use wide::u8x16;

/// The end of a string at `start` that has no escape.
#[inline(always)]
pub(super) fn end_of_string(text: &[u8], start: usize) -> Option<usize> {
    if text.get(start) != Some(&b'"') {
        return None;
    }
    let end = find(text, start + 1, |bytes| {
        let equal = |byte: u8| bytes.simd_eq(u8x16::splat(byte));
        (equal(b'"') | equal(b'\\') | at_most(bytes, b' ' - 1)).to_bitmask()
    })?;
    (text.get(end) == Some(&b'"')).then_some(end + 1)
}

/// The end of a number at `start` that has no exponent, and does not end the text.
#[inline(always)]
pub(super) fn end_of_number(text: &[u8], start: usize) -> Option<usize> {
    let start = start + usize::from(text.get(start) == Some(&b'-'));
    let mut end = end_of_digits(text, start)?;
    if text[start] == b'0' && end > start + 1 {
        return None;
    }
    if text.get(end) == Some(&b'.') {
        end = end_of_digits(text, end + 1)?;
    }
    (!matches!(text.get(end), Some(b'e' | b'E'))).then_some(end)
}

#[inline(always)]
fn end_of_digits(text: &[u8], start: usize) -> Option<usize> {
    find(text, start, |bytes| at_most(bytes - u8x16::splat(b'0'), 9).to_bitmask() ^ 0xffff)
        .filter(|&end| end > start)
}

#[inline(always)]
fn at_most(bytes: u8x16, limit: u8) -> u8x16 {
    bytes.min(u8x16::splat(limit)).simd_eq(bytes)
}

/// The offset of the first byte from `place` on for which `stops` sets a bit. A text of under 16 bytes gives `None`.
#[inline(always)]
fn find(text: &[u8], mut place: usize, stops: impl Fn(u8x16) -> u32) -> Option<usize> {
    let last = text.len().checked_sub(16)?;
    while place <= last {
        match stops(u8x16::from(*text[place..].first_chunk::<16>()?)) {
            0 => place += 16,
            found => return Some(place + found.trailing_zeros() as usize),
        }
    }
    // Fewer than 16 bytes are left, so the last 16 are loaded, and the bits of those before `place` are shifted out.
    let found = stops(u8x16::from(*text.last_chunk::<16>()?)).checked_shr((place - last) as u32)?;
    (found != 0).then(|| place + found.trailing_zeros() as usize)
}
