//! Short plain numbers, a column at a time: each cell's last bytes are loaded as words, and vector
//! code turns those into values. Its slow path is `Number`, which it must equal.

use multiversion::multiversion;

use crate::source::rows::{BATCH, UNREAD};

const ONES: u64 = u64::from_le_bytes([1; 8]);
const ZEROS: u64 = ONES * b'0' as u64;
const HIGH_BITS: u64 = ONES * 0x80;

/// So many digits are exactly a float, and so is their power of ten.
const LONGEST: u64 = 15;

/// How the cells of a column are to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    Integers,
    /// Unless the mark `is_known`, three digits after it take the slow path: they may be thousands.
    Floats {
        mark: u8,
        is_known: bool,
    },
}

/// The ends of some cells. In a word, the last byte is the most significant.
pub(super) struct Loaded {
    last: [u64; BATCH],
    before: [u64; BATCH],
    lens: [u64; BATCH],
}

impl Default for Loaded {
    fn default() -> Self {
        Self { last: [0; BATCH], before: [0; BATCH], lens: [0; BATCH] }
    }
}

impl Loaded {
    /// Writes the bits of each cell's value. `starts` begins with the first cell's start, and has
    /// `width` more for each further row.
    pub(super) fn read(
        &mut self,
        text: &[u8],
        starts: &[u32],
        width: usize,
        numbers: Numbers,
        values: &mut [u64; BATCH],
    ) {
        read(self, text, starts, width, numbers, values);
    }
}

#[multiversion(targets("x86_64+avx512vbmi2+avx512vl+avx512dq+bmi1+bmi2", "x86_64+avx2+bmi1+bmi2"))]
fn read(
    loaded: &mut Loaded,
    text: &[u8],
    starts: &[u32],
    width: usize,
    numbers: Numbers,
    values: &mut [u64; BATCH],
) {
    let rows = (starts.len() - 1).div_ceil(width).min(BATCH);
    let Some(last_first) = text.len().checked_sub(16) else { return values.fill(UNREAD) };
    for (row, [start, next]) in (0..BATCH).zip(pairs(starts, width)) {
        let end = (next as usize).wrapping_sub(1);
        // The first cells of a text have too few bytes before them.
        let first = end.wrapping_sub(16);
        if first <= last_first
            && let Some(&bytes) = text[first..].first_chunk::<16>()
        {
            let words = u128::from_le_bytes(bytes);
            (loaded.before[row], loaded.last[row], loaded.lens[row]) =
                (words as u64, (words >> 64) as u64, (end - start as usize) as u64);
        } else {
            loaded.lens[row] = 0;
        }
    }
    if loaded.last[..rows].last().is_some_and(|last| last >> 56 == u64::from(b'\r')) {
        loaded.drop_returns();
    }
    match (numbers, loaded.lens[..rows].iter().fold(0, |all, len| all | (len + 7)) < 16) {
        (Numbers::Integers, true) => loaded.convert::<false>(values, integer::<false>),
        (Numbers::Integers, false) => loaded.convert::<true>(values, integer::<true>),
        (Numbers::Floats { mark, is_known }, true) => loaded.convert::<false>(
            values,
            #[inline(always)]
            |cell| float::<false>(cell, mark, is_known),
        ),
        (Numbers::Floats { mark, is_known }, false) => loaded.convert::<true>(
            values,
            #[inline(always)]
            |cell| float::<true>(cell, mark, is_known),
        ),
    }
}

/// The start and the next start of one cell in each row of a batch.
#[inline(always)]
pub(super) fn pairs(starts: &[u32], width: usize) -> impl Iterator<Item = [u32; 2]> {
    let (firsts, nexts) = (&starts[..starts.len() - 1], &starts[1..]);
    (0..BATCH).map_while(move |row| Some([*firsts.get(row * width)?, nexts[row * width]]))
}

/// One cell with each digit as its value, and 0 in the bytes before it.
#[derive(Clone, Copy)]
struct Digits {
    before: u64,
    last: u64,
    sign: u64,
}

impl Loaded {
    #[inline(always)]
    fn drop_returns(&mut self) {
        for row in 0..BATCH {
            let (before, last, len) = (self.before[row], self.last[row], self.lens[row]);
            let shifted = (before << 8, last << 8 | before >> 56, len.wrapping_sub(1));
            (self.before[row], self.last[row], self.lens[row]) =
                if (last >> 56 == u64::from(b'\r')) & (len > 0) {
                    shifted
                } else {
                    (before, last, len)
                };
        }
    }

    /// Unless the cells are `LONG`, each lies in its last word.
    #[inline(always)]
    fn convert<const LONG: bool>(
        &self,
        values: &mut [u64; BATCH],
        convert: impl Fn(Digits) -> (u64, bool),
    ) {
        for (row, value) in values.iter_mut().enumerate() {
            let whole_len = self.lens[row];
            let first_word = if LONG && whole_len > 8 { self.before[row] } else { self.last[row] };
            let sign = u64::from(
                (first_word >> (whole_len.wrapping_neg() % 8 * 8)) & 0xff == u64::from(b'-'),
            );
            let len = whole_len.wrapping_sub(sign);
            let keep =
                |word: u64, len: u64| (word ^ ZEROS) & u64::MAX << (len.wrapping_neg() % 8 * 8);
            let (before, last) = if LONG && len > 8 {
                (keep(self.before[row], len), self.last[row] ^ ZEROS)
            } else {
                (0, keep(self.last[row], len))
            };
            let (bits, is_read) = convert(Digits { before, last, sign });
            *value = if is_read & (1..=LONGEST).contains(&len) { bits } else { UNREAD };
        }
    }
}

/// The high bit of each byte that is no digit, and perhaps of later ones.
#[inline(always)]
fn non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(0x76 * ONES)) & HIGH_BITS
}

#[inline(always)]
fn value(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10).wrapping_add(digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_3fff_0000_3fff;
    (fours & 0xffff_ffff) * 10_000 + (fours >> 32)
}

#[inline(always)]
fn size<const LONG: bool>(before: u64, last: u64) -> (u64, bool) {
    let before = if LONG { before } else { 0 };
    (
        (value(before) & 0xffff_ffff) * 100_000_000 + value(last),
        non_digits(before) | non_digits(last) == 0,
    )
}

#[inline(always)]
fn integer<const LONG: bool>(cell: Digits) -> (u64, bool) {
    let (size, is_read) = size::<LONG>(cell.before, cell.last);
    ((size ^ cell.sign.wrapping_neg()).wrapping_add(cell.sign), is_read & (size >= cell.sign))
}

#[inline(always)]
fn float<const LONG: bool>(cell: Digits, mark: u8, is_known: bool) -> (u64, bool) {
    let differences = cell.last ^ (u64::from(mark ^ b'0') * ONES);
    // A 1 in the byte of the mark. Read as digits, that is the power of ten to divide by.
    let one = (!(((differences & !HIGH_BITS) + !HIGH_BITS) | differences) & HIGH_BITS) >> 7;
    let (whole, fraction) =
        (cell.last & one.wrapping_sub(1), cell.last & (one << 8).wrapping_neg());
    let (before, last, scale) = if one == 0 {
        (cell.before, cell.last, 1)
    } else {
        (
            cell.before << 8,
            fraction | whole << 8 | if LONG { cell.before >> 56 } else { 0 },
            value(one),
        )
    };
    let (size, are_digits) = size::<LONG>(before, last);
    // A mark at the end takes the slow path, as `.` alone must.
    let is_read = are_digits
        & (one & one.wrapping_sub(1) == 0)
        & (one != 1 << 56)
        & (is_known | (scale != 1000));
    // Both are exact, so the one division rounds correctly. A negative zero comes out as `UNREAD`.
    ((exactly(size) / exactly(scale)).to_bits() | cell.sign << 63, is_read)
}

/// A number under 2^52, without the conversion that AVX2 lacks.
#[inline(always)]
fn exactly(number: u64) -> f64 {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    f64::from_bits(SHIFT.to_bits() | number) - SHIFT
}

#[cfg(test)]
mod tests {
    use super::{BATCH, Loaded, Numbers, UNREAD};
    use crate::source::cell::{DecimalMark, Number};

    #[test]
    fn what_is_read_quickly_is_what_is_read_plainly() {
        let (mut state, mut quick) = (1_u64, 0);
        let mut next = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        let bytes = "0001234567890123456789012345678901234567890123456789..,,--e:/ \r".as_bytes();
        for longest in (1..20).cycle().take(200) {
            let mut cell =
                || (0..next(longest + 1)).map(|_| char::from(bytes[next(bytes.len())])).collect();
            let cells: Vec<String> = (0..BATCH).map(|_| cell()).collect();
            let text = cells.join("\n") + "\n";
            let starts: Vec<u32> = [0]
                .into_iter()
                .chain(text.match_indices('\n').map(|(end, _)| end as u32 + 1))
                .collect();
            for mark in [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)] {
                let numbers = mark.map_or(Numbers::Integers, |mark| Numbers::Floats {
                    mark: mark.byte(),
                    is_known: true,
                });
                let (mut loaded, mut values) = (Loaded::default(), [0; BATCH]);
                loaded.read(text.as_bytes(), &starts, 1, numbers, &mut values);
                for (cell, value) in cells.iter().zip(values).filter(|(_, value)| *value != UNREAD)
                {
                    let plain = match mark {
                        Some(mark) => {
                            Number::read(cell.trim(), mark).map(|number| number.to_f64().to_bits())
                        }
                        None => cell.trim().parse::<i64>().ok().map(|integer| integer as u64),
                    };
                    assert_eq!(Some(value), plain, "{cell:?}");
                    quick += 1;
                }
            }
        }
        assert!(quick > 50_000, "{quick}");
    }
}
