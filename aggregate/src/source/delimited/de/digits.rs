//! Short plain numbers, eight bytes at a time and with no branch on their length.
//! Whatever these decline is read by `Number`, which they must equal.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const ONES: u64 = u64::from_le_bytes([1; 8]);
const POWERS_OF_TEN: [u32; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];

/// The eight bytes before `end`. The last is the most significant.
#[inline(always)]
fn word_before(text: &[u8], end: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*text.get(..end)?.last_chunk()?))
}

/// The value of the last `len` bytes of a word, if there are 1 to 8 and all are digits.
#[inline(always)]
fn value(word: u64, len: usize) -> Option<u64> {
    let digits = (word ^ ZEROS) & u64::MAX << ((8_usize.wrapping_sub(len) % 8) * 8);
    let are_digits = (digits | digits.wrapping_add(0x76 * ONES)) & (0x80 * ONES) == 0;
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (are_digits & (1..=8).contains(&len)).then_some(fours.wrapping_mul(10_000 << 32 | 1) >> 32)
}

/// Whether the cell at `start..end` is negative, where its digits start, and its end less any `\r`.
#[inline(always)]
fn bounds(text: &[u8], start: usize, end: usize) -> Option<(bool, usize, usize)> {
    let (is_negative, has_return) =
        (*text.get(start)? == b'-', *text.get(end.wrapping_sub(1))? == b'\r');
    Some((is_negative, start + usize::from(is_negative), end - usize::from(has_return)))
}

/// A whole number of up to 16 digits.
#[inline(always)]
pub(super) fn integer(text: &[u8], start: usize, end: usize) -> Option<i64> {
    let (is_negative, start, end) = bounds(text, start, end)?;
    let (len, last) = (end.wrapping_sub(start), word_before(text, end)?);
    let size = if len <= 8 {
        value(last, len)?
    } else {
        value(word_before(text, end - 8)?, len - 8)? * 100_000_000 + value(last, 8)?
    } as i64;
    Some(if is_negative { -size } else { size })
}

/// A number of up to eight digits before `mark` and seven after. Unless the mark `is_sure`, it
/// declines three after, which may be thousands.
#[inline(always)]
pub(super) fn float(text: &[u8], start: usize, end: usize, mark: u8, is_sure: bool) -> Option<f64> {
    let (is_negative, start, end) = bounds(text, start, end)?;
    let (len, last) = (end.wrapping_sub(start), word_before(text, end)?);
    let differences = last ^ (u64::from(mark) * ONES);
    let marks = !(((differences & (0x7f * ONES)) + 0x7f * ONES) | differences) & (0x80 * ONES);
    let places = marks.leading_zeros() as usize / 8;
    let size = if places >= len.min(8) {
        value(last, len)? as i64 as f64
    } else {
        let whole = value(word_before(text, end - places - 1)?, len - places - 1)
            .filter(|_| is_sure || places != 3)?;
        // Both are under 2^53, so the one division rounds correctly.
        let scale = POWERS_OF_TEN[places];
        (whole * u64::from(scale) + value(last, places)?) as i64 as f64 / f64::from(scale)
    };
    // Adding zero turns -0 into 0.
    Some(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63) + 0.0)
}

#[cfg(test)]
mod tests {
    use crate::source::cell::{DecimalMark, Number};

    #[test]
    fn what_is_read_quickly_is_what_is_read_plainly() {
        let (mut state, mut quick) = (1_u64, 0);
        let mut next = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        for _ in 0..100_000 {
            let bytes = "01234567890123456789012345678901234567890123456789..,--e:/ \r".as_bytes();
            let text: Vec<u8> = (0..8 + next(20)).map(|_| bytes[next(bytes.len())]).collect();
            let start = next(text.len());
            let cell = std::str::from_utf8(&text[start..]).unwrap().trim();
            if let Some(integer) = super::integer(&text, start, text.len()) {
                assert_eq!(Ok(integer), cell.parse(), "{cell}");
            }
            for mark in DecimalMark::BOTH {
                if let Some(float) = super::float(&text, start, text.len(), mark.byte(), true) {
                    assert_eq!(
                        Some(float.to_bits()),
                        Number::read(cell, mark).map(|number| number.to_f64().to_bits()),
                        "{cell}"
                    );
                    quick += 1;
                }
            }
        }
        assert!(quick > 30_000);
    }
}
