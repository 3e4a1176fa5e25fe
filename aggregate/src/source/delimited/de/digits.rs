//! Reads short, plain numbers a column at a time. The last 16 bytes of each cell are loaded as two words, and vector
//! code turns those into values. `Number` is the definition, which this must equal.

use multiversion::multiversion;

use crate::source::rows::Request;
use crate::source::rows::typed::{
    BATCH, Lane, Lanes, Presence, Scaled, TypedColumn, rounded_again,
};

const ONES: u64 = u64::from_le_bytes([1; 8]);
const ZEROS: u64 = ONES * b'0' as u64;
const HIGH_BITS: u64 = ONES * 0x80;

/// The longest cell that is read here, without its sign. An `f64` holds 15 digits exactly, and also the power of ten
/// that they are divided by.
const LONGEST: u64 = 15;

/// The decimal mark of a column.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) byte: u8,
    /// If the mark is not known, a cell with three digits after it takes the slow path, since they may be thousands.
    pub(super) is_known: bool,
}

/// The cells of one column. The cell of row `n` starts at `starts[n * width]`.
#[derive(Clone, Copy)]
pub(super) struct Strided<'a> {
    pub(super) text: &'a [u8],
    pub(super) starts: &'a [u32],
    pub(super) width: usize,
}

/// The last 16 bytes of each cell in a batch, as two words, and each cell's length. The last byte of a word is its most
/// significant.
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
    /// Reads the cells as the kind of number that is asked for.
    pub(super) fn read(
        &mut self,
        cells: Strided<'_>,
        request: Request,
        mark: Mark,
        typed: &mut TypedColumn<'_>,
    ) {
        read(self, cells, request, mark, typed);
    }
}

#[multiversion(targets("x86_64+avx512vbmi2+avx512vl+avx512dq+bmi1+bmi2", "x86_64+avx2+bmi1+bmi2"))]
fn read(
    loaded: &mut Loaded,
    cells: Strided<'_>,
    request: Request,
    mark: Mark,
    typed: &mut TypedColumn<'_>,
) {
    let Strided { text, starts, width } = cells;
    let rows = (starts.len() - 1).div_ceil(width).min(BATCH);
    let Some(last_first) = text.len().checked_sub(16) else { return };
    for (row, [start, next]) in (0..BATCH).zip(pairs(starts, width)) {
        let end = (next as usize).wrapping_sub(1);
        // A cell at the very start of the text has fewer than 16 bytes before its end, so `first` wraps round. A length
        // of 0 leaves that cell to the slow path.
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
    // With `\r\n` line ends, the cells of the last column still have their `\r`. Testing one row is enough, since a
    // `\r` that stays is not a digit and only sends its cell to the slow path.
    if loaded.last[..rows].last().is_some_and(|last| last >> 56 == u64::from(b'\r')) {
        loaded.drop_returns();
    }
    // This tests without a branch that every cell is at most 8 bytes long, and so fits in one word.
    if loaded.lens[..rows].iter().fold(0, |all, len| all | (len + 7)) < 16 {
        loaded.convert_to::<false>(request, mark, typed);
    } else {
        loaded.convert_to::<true>(request, mark, typed);
    }
}

/// For each row of a batch, the start of one column's cell and the start of the cell after it.
#[inline(always)]
pub(super) fn pairs(starts: &[u32], width: usize) -> impl Iterator<Item = [u32; 2]> {
    let (firsts, nexts) = (&starts[..starts.len() - 1], &starts[1..]);
    (0..BATCH).map_while(move |row| Some([*firsts.get(row * width)?, nexts[row * width]]))
}

/// One cell, with each digit replaced by its value, and with zeros in the bytes before the cell.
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

    /// If `LONG` is false, every cell must fit in its last word.
    #[inline(always)]
    fn convert_to<const LONG: bool>(
        &self,
        request: Request,
        mark: Mark,
        typed: &mut TypedColumn<'_>,
    ) {
        match request {
            Request::Integer => self.convert::<LONG, _>(typed.lanes(), integer::<LONG>),
            Request::Double => self.convert::<LONG, _>(
                typed.lanes(),
                #[inline(always)]
                |cell| float::<LONG>(cell, mark),
            ),
            Request::Single => self.convert::<LONG, _>(
                typed.lanes(),
                #[inline(always)]
                |cell| {
                    let (wide, is_read) = float::<LONG>(cell, mark);
                    (wide as f32, is_read & rounded_again(wide).is_some())
                },
            ),
            _ => self.convert::<LONG, _>(
                typed.lanes(),
                #[inline(always)]
                |cell| decimal::<LONG>(cell, mark),
            ),
        }
    }

    #[inline(always)]
    fn convert<'b, const LONG: bool, L: Lane<'b>>(
        &self,
        lanes: Lanes<'_, L>,
        convert: impl Fn(Digits) -> (L, bool),
    ) {
        for row in 0..BATCH {
            let whole_len = self.lens[row];
            let first_word = if LONG && whole_len > 8 { self.before[row] } else { self.last[row] };
            // Cells are aligned at their ends, so the first byte is `-len % 8` bytes into the word that holds it.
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
            let (value, is_read) = convert(Digits { before, last, sign });
            (lanes.values[row], lanes.mask[row]) =
                (value, Presence::of(is_read & (1..=LONGEST).contains(&len)));
        }
    }
}

/// Sets the high bit of each byte that is not a digit. A carry may also set it in later bytes.
#[inline(always)]
fn non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(0x76 * ONES)) & HIGH_BITS
}

/// The value of eight digits, one in each byte. Neighbours are joined into pairs, then fours, then all eight.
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

/// Applies the sign. The flag is false for a negative zero, which is left to the slow path.
#[inline(always)]
fn signed(size: u64, sign: u64) -> (i64, bool) {
    ((size ^ sign.wrapping_neg()).wrapping_add(sign) as i64, size >= sign)
}

#[inline(always)]
fn integer<const LONG: bool>(cell: Digits) -> (i64, bool) {
    let (size, are_digits) = size::<LONG>(cell.before, cell.last);
    let (integer, is_plain) = signed(size, cell.sign);
    (integer, are_digits & is_plain)
}

#[inline(always)]
fn float<const LONG: bool>(cell: Digits, mark: Mark) -> (f64, bool) {
    let Unscaled { size, divisor, is_read, .. } = unscaled::<LONG>(cell, mark);
    // The digits and the divisor are both exact floats, so the one division rounds correctly.
    (f64::from_bits((exactly(size) / exactly(divisor)).to_bits() | cell.sign << 63), is_read)
}

#[inline(always)]
fn decimal<const LONG: bool>(cell: Digits, mark: Mark) -> (Scaled, bool) {
    let Unscaled { size, one, is_read, .. } = unscaled::<LONG>(cell, mark);
    // The bytes above the mark are the decimal places. With no mark all 8 bytes are zero, which `% 8` makes 0 places.
    let scale = (one.leading_zeros() / 8 % 8) as u8;
    (Scaled { digits: signed(size, cell.sign).0, scale }, is_read)
}

/// A cell's digits without their mark.
struct Unscaled {
    size: u64,
    /// A word with 1 in the byte where the mark was. Read as digits, it is the power of ten to divide by.
    one: u64,
    divisor: u64,
    is_read: bool,
}

#[inline(always)]
fn unscaled<const LONG: bool>(cell: Digits, Mark { byte: mark, is_known }: Mark) -> Unscaled {
    // A byte of `differences` is zero where the cell has the mark. Only the last word is searched, so a cell with more
    // than seven decimal places fails the test for digits and takes the slow path.
    let differences = cell.last ^ (u64::from(mark ^ b'0') * ONES);
    let one = (!(((differences & !HIGH_BITS) + !HIGH_BITS) | differences) & HIGH_BITS) >> 7;
    let (whole, fraction) =
        (cell.last & one.wrapping_sub(1), cell.last & (one << 8).wrapping_neg());
    // The digits before the mark move up by one byte, to close the gap that it leaves.
    let (before, last, divisor) = if one == 0 {
        (cell.before, cell.last, 1)
    } else {
        (
            cell.before << 8,
            fraction | whole << 8 | if LONG { cell.before >> 56 } else { 0 },
            value(one),
        )
    };
    let (size, are_digits) = size::<LONG>(before, last);
    // These take the slow path: a second mark, a mark at the end (which may be `.` alone), and three digits after a
    // mark that may be a separator of thousands.
    let is_read = are_digits
        & (one & one.wrapping_sub(1) == 0)
        & (one != 1 << 56)
        & (is_known | (divisor != 1000))
        & signed(size, cell.sign).1;
    Unscaled { size, one, divisor, is_read }
}

/// Converts a number under 2^52 to a float. AVX2 has no instruction for that, so the number is put into the mantissa of
/// 2^52, which is then subtracted.
#[inline(always)]
fn exactly(number: u64) -> f64 {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    f64::from_bits(SHIFT.to_bits() | number) - SHIFT
}

#[cfg(test)]
mod tests {
    use super::{BATCH, Loaded, Mark, Presence, Request, Scaled, Strided, TypedColumn};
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
            let requests = [Request::Integer, Request::Double, Request::Single, Request::Decimal];
            for (request, mark) in
                requests.into_iter().flat_map(|own| DecimalMark::BOTH.map(|mark| (own, mark)))
            {
                let (strided, mut typed) = (
                    Strided { text: text.as_bytes(), starts: &starts, width: 1 },
                    TypedColumn::default(),
                );
                Loaded::default().read(
                    strided,
                    request,
                    Mark { byte: mark.byte(), is_known: true },
                    &mut typed,
                );
                for (row, cell) in cells.iter().map(|cell| cell.trim()).enumerate() {
                    if typed.mask[row] != Presence::Value {
                        continue;
                    }
                    let (number, plain) =
                        (Number::read(cell, mark).unwrap().to_f64(), cell.replace(',', "."));
                    match request {
                        Request::Integer => {
                            assert_eq!(Ok(typed.lanes::<i64>().values[row]), cell.parse())
                        }
                        Request::Double => {
                            assert_eq!(typed.lanes::<f64>().values[row].to_bits(), number.to_bits())
                        }
                        Request::Single => {
                            assert_eq!(Ok(typed.lanes::<f32>().values[row]), plain.parse())
                        }
                        _ => {
                            let Scaled { digits, scale } = typed.lanes().values[row];
                            let places = plain.split_once('.').map_or(0, |parts| parts.1.len());
                            assert_eq!(
                                (Ok(digits), scale.into()),
                                (plain.replace('.', "").parse(), places)
                            );
                        }
                    }
                    quick += 1;
                }
            }
        }
        assert!(quick > 50_000, "{quick}");
    }
}
