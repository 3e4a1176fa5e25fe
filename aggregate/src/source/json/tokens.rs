//! Where the commonest JSON values end, found eight bytes at a time. `None` says nothing of a value.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The end of a string at `start` that has no escape.
#[inline(always)]
pub(super) fn end_of_string(text: &[u8], start: usize) -> Option<usize> {
    if text.get(start) != Some(&b'"') {
        return None;
    }
    let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
    let end =
        find(text, start + 1, |word| equal(word, b'"') | equal(word, b'\\') | below(word, b' '));
    (text.get(end) == Some(&b'"')).then_some(end + 1)
}

/// The end of a number at `start` that has no exponent.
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
    let end = find(text, start, |word| {
        let values = word ^ (ONES * u64::from(b'0'));
        values | values.wrapping_add(ONES * (128 - 10))
    });
    (end > start).then_some(end)
}

/// Sets the high bit of the first byte that is less than `limit`, and of none before it.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word
}

/// The place of the first byte whose high bit `stops` sets. Past the end all are zeros, and those must stop.
#[inline(always)]
fn find(text: &[u8], mut place: usize, stops: impl Fn(u64) -> u64) -> usize {
    loop {
        let rest = text.get(place..).unwrap_or_default();
        let word = match (rest.first_chunk(), text.last_chunk()) {
            (Some(&next), _) => u64::from_le_bytes(next),
            (None, Some(&last)) => {
                u64::from_le_bytes(last).unbounded_shr(8 * (8 - rest.len() as u32))
            }
            (None, None) => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        match stops(word) & (ONES << 7) {
            0 => place += 8,
            found => return place + found.trailing_zeros() as usize / 8,
        }
    }
}
