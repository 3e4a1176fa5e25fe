//! The fast path into a [`Summary`] for the commonest cells. Its result must equal that of pushing each
//! [`ParsedCell`].
//!
//! All cells of one [`PlainKind`] change the same fields. The least cell of each kind takes the ordinary path,
//! which sets the examples, since each example is a minimum. The other cells update only the counts and the
//! statistics.

use aggregate::prelude::*;

use super::row::PackedCell;
use super::summary::{Conventions, Quantities, Summary};
use crate::cell::{NOT_A_TIME, ParsedCell, Quantity, ShortYears, may_be_compact_date};

/// With more digits than this, a float may not hold them all.
const MOST_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; MOST_DIGITS] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

#[derive(Clone, Copy)]
enum PlainKind {
    /// Text that cannot be a boolean, a number or a date.
    Word,
    /// `-12`
    Whole,
    /// `1.25`
    Fraction,
    /// `1.250`, which is 1250 if the point separates thousands.
    Disputed,
}

#[derive(Clone, Copy)]
struct Plain {
    kind: PlainKind,
    digits: i64,
    places: usize,
}

impl Plain {
    /// Returns `None` for a cell that needs the full parser.
    #[inline]
    fn read(text: &[u8]) -> Option<Self> {
        if text.first()?.is_ascii_alphabetic() {
            return is_word(text).then_some(Self { kind: PlainKind::Word, digits: 0, places: 0 });
        }
        let size = text.strip_prefix(b"-").unwrap_or(text);
        if size.len() > MOST_DIGITS {
            return None;
        }
        let (mut digits, mut point) = (0_i64, None);
        for (place, &byte) in size.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if point.is_none() => point = Some(place),
                _ => return None,
            }
        }
        let (whole, places) =
            point.map_or((size.len(), 0), |point| (point, size.len() - point - 1));
        // `.5`, `1.`, a padded number such as `007` and a possible date such as `20240213` all change other fields
        // of the summary, so they are left to the full parser.
        let kind = match (point, whole, places) {
            (_, 0, _) | (Some(_), _, 0) => return None,
            (_, 2.., _) if size[0] == b'0' => return None,
            (None, ..) if may_be_compact_date(text) => return None,
            (None, ..) => PlainKind::Whole,
            // A point can separate thousands only if one to three digits precede it, with no leading zero, and
            // three follow it.
            (_, ..4, 3) if size[0] != b'0' => PlainKind::Disputed,
            _ => PlainKind::Fraction,
        };
        Some(Self { kind, digits: if size.len() < text.len() { -digits } else { digits }, places })
    }

    /// The number as a float. Both operands are exact, so their quotient is correctly rounded, as parsing would be.
    #[inline]
    fn fraction(self) -> f64 {
        self.digits as f64 / POWERS_OF_TEN[self.places]
    }
}

/// Whether text that starts with a letter is certainly not a boolean, a number or a date. A wrong `false` only
/// costs time, since the cell then goes to the full parser.
#[inline]
fn is_word(text: &[u8]) -> bool {
    let Some(start) = text.first_chunk::<3>() else { return !text.eq_ignore_ascii_case(b"no") };
    // A currency code may precede a number, as in `EUR 5`. 0xc2 is the first byte of a no-break space.
    let may_name_currency =
        matches!(text, [b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b' ' | 0xc2, ..]);
    !may_name_currency
        && text != NOT_A_TIME.as_bytes()
        && !matches!(
            &start.map(|byte| byte | 0x20),
            [b'n', b'o', ..b'a' | 0x80..]
                | b"tru"
                | b"fal"
                | b"yes"
                | b"inf"
                | b"mon"
                | b"tue"
                | b"wed"
                | b"thu"
                | b"fri"
                | b"sat"
                | b"sun"
                | b"jan"
                | b"feb"
                | b"mar"
                | b"apr"
                | b"may"
                | b"jun"
                | b"jul"
                | b"aug"
                | b"sep"
                | b"oct"
                | b"nov"
                | b"dec"
        )
}

/// The first eight bytes as a big-endian number, so that comparing two prefixes agrees with comparing the texts.
#[inline(always)]
fn prefix(text: &str) -> u64 {
    let start = text.as_bytes().first_chunk().copied().map(u64::from_le_bytes);
    let short = || text.bytes().rev().fold(0, |word, byte| word << 8 | u64::from(byte));
    start
        .or_else(|| PackedCell::new(text).packed.map(|words| words.0))
        .unwrap_or_else(short)
        .swap_bytes()
}

/// A cell with its `prefix`. It is ordered as its text is, but the prefix decides most comparisons.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked<'a>(u64, &'a str);

#[derive(Default)]
struct Buffers<'a> {
    texts: Vec<&'a str>,
    /// The numbers for `Conventions::shared`, `first` and `second`, in that order.
    numbers: [Vec<f64>; 3],
}

impl<'a> Buffers<'a> {
    #[inline(always)]
    fn add(&mut self, text: &'a str, plain: Plain) {
        let [shared, first, second] = &mut self.numbers;
        self.texts.push(text);
        match plain.kind {
            PlainKind::Word => {}
            PlainKind::Whole => shared.push(plain.digits as f64),
            PlainKind::Fraction => first.push(plain.fraction()),
            PlainKind::Disputed => {
                first.push(plain.fraction());
                second.push(plain.digits as f64);
            }
        }
    }
}

impl Summary {
    /// Adds each cell `count` times, by doubling and adding as in binary multiplication. A cell is pushed once for
    /// each set bit of its count, however often it occurs.
    pub(crate) fn add_counts(&mut self, counts: &[(String, u64)], short_years: ShortYears) {
        let (mut plain, mut others) =
            (Vec::<(&str, u64)>::new(), Vec::<(ParsedCell<'_>, u64)>::new());
        for (text, count) in counts {
            match Plain::read(text.as_bytes()) {
                Some(_) => plain.push((text, *count)),
                None => others.push((ParsedCell::read(text, short_years), *count)),
            }
        }
        let add_bit = |total: &mut Self, bit: u32| {
            let texts =
                plain.iter().filter(|(_, count)| count >> bit & 1 == 1).map(|(text, _)| *text);
            total.add(&texts.collect::<Vec<&str>>(), short_years);
            others
                .iter()
                .filter(|(_, count)| count >> bit & 1 == 1)
                .for_each(|(cell, _)| total.push(cell));
        };
        let top = counts.iter().fold(1, |all, (_, count)| all | count).ilog2();
        if top > 0 {
            // The doubling is done in a separate total, because it must not double what `self` already holds.
            let mut total = Self::empty();
            for bit in (1..=top).rev() {
                add_bit(&mut total, bit);
                total = total.clone().combine(total);
            }
            self.combine_assign(total);
        }
        add_bit(self, 0);
    }

    #[inline(never)]
    pub(super) fn add(&mut self, texts: &[&str], short_years: ShortYears) {
        if let [only] = texts {
            return self.push(&ParsedCell::read(only, short_years));
        }
        let mut buffers = Buffers { texts: Vec::with_capacity(texts.len()), ..Buffers::default() };
        let (mut least, mut greatest) = ([None::<(Ranked<'_>, Plain)>; 4], Ranked(0, ""));
        for &text in texts {
            let Some(plain) = Plain::read(text.as_bytes()) else {
                self.push(&ParsedCell::read(text, short_years));
                continue;
            };
            let cell = Ranked(prefix(text), text);
            if cell > greatest {
                greatest = cell;
            }
            // The least cell of each kind is held back from the buffers. When a lesser one arrives, the two swap.
            match &mut least[plain.kind as usize] {
                Some((least, _)) if cell >= *least => buffers.add(text, plain),
                least => {
                    _ = least
                        .replace((cell, plain))
                        .inspect(|(other, plain)| buffers.add(other.1, *plain))
                }
            }
        }
        for (cell, _) in least.iter().flatten() {
            self.push(&ParsedCell::read(cell.1, short_years));
            // `range` is the only field that needs the greatest cell. The push is inside the loop so that it is
            // skipped if no cell was plain.
            self.range.push(&greatest.1);
        }

        let Buffers { texts, numbers } = buffers;
        self.cells.push_slice(&texts);
        self.distinct.push_slice(&texts);
        self.frequent.push_slice(&texts);
        let length = |text: &&str| {
            // A plain cell that starts with a digit or `-` is a number, and so is known to be ASCII.
            if text.as_bytes()[0] <= b'9' || text.is_ascii() {
                text.len()
            } else {
                text.chars().count()
            }
        };
        self.lengths.push_slice(&texts.iter().map(length).collect::<Vec<usize>>());
        let Conventions { shared, first, second, .. } = &mut self.numbers;
        for ((all, are_whole), buffer) in
            [(shared, true), (first, false), (second, true)].into_iter().zip(numbers)
        {
            if !buffer.is_empty() {
                all.0.as_mut().expect("the least of its kind is there").add(&buffer, are_whole);
            }
        }
    }
}

impl Quantities {
    /// Adds numbers that have no unit and at most `MOST_DIGITS` digits. Either all are whole, or all were written
    /// with a fraction.
    fn add(&mut self, numbers: &[f64], are_whole: bool) {
        let (count, range) =
            (Count(numbers.len() as u64), <(Min<f64>, Max<f64>)>::from_samples(numbers));
        self.range.combine_assign(range);
        self.mean.push_slice(numbers);
        self.spread
            .push_slice(&numbers.iter().map(|&number| (number, 0.0)).collect::<Vec<(f64, f64)>>());
        self.shape.0.push_slice(numbers);
        self.shape.1.push_slice(numbers);
        for &real in numbers {
            self.distinct.push(&Quantity {
                exact: None,
                real,
                rest: 0.0,
                detailed: false,
                unit: None,
            });
        }
        self.totals.cells += count;
        self.totals.real.push_slice(numbers);
        self.totals.zeros += Count(numbers.iter().filter(|&&number| number == 0.0).count() as u64);
        if are_whole {
            self.exact_range.push_slice(&[range.0.0 as i64, range.1.0 as i64]);
            self.totals.exact.0 +=
                numbers.iter().map(|&number| i128::from(number as i64)).sum::<i128>();
        } else {
            self.detailed += count;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    use super::*;

    /// The summary as text, with its floats rounded, since the two paths may differ in the last digits.
    fn state(summary: &Summary) -> String {
        let text = format!("{summary:?}");
        let rounded = |word: &str| match word
            .trim_end_matches([',', ')'])
            .trim_start_matches("Some(")
            .parse::<f64>()
        {
            // The factor keeps a figure such as 1978.75 off the tie, where its last bit would decide.
            Ok(float) if word.starts_with("Some(") => format!("{:.4e}", float * 1.000_000_314_159),
            _ => word.to_owned(),
        };
        text.split(' ').map(rounded).collect()
    }

    #[test]
    fn it_equals_pushing_each_cell() {
        let pieces = [
            "1",
            "7",
            "0",
            "00",
            "250",
            "-",
            ".",
            ".",
            ".125",
            "123456789",
            "20240213",
            "EUR ",
            " SEK",
            "e",
            "é",
            "x",
            "no",
            " ",
            "\u{a0}",
            "Yes",
            "NaT",
            "inf",
            "Mar 5, 2024",
            "Tue, 5 Mar 2024",
        ];
        let mut rng = rand::rngs::SmallRng::seed_from_u64(1);
        for round in 0..1500 {
            let few: Vec<&str> = pieces.choose_multiple(&mut rng, 2 + round % 4).copied().collect();
            let mut text =
                || (0..rng.random_range(1..4)).map(|_| *few.choose(&mut rng).unwrap()).collect();
            let texts: Vec<String> =
                (0..if round % 50 == 0 { 900 } else { 7 }).map(|_| text()).collect();
            let (mut quick, mut plain) = (Summary::empty(), Summary::empty());
            quick.add(&texts.iter().map(String::as_str).collect::<Vec<_>>(), ShortYears::default());
            texts
                .iter()
                .for_each(|text| plain.push(&ParsedCell::read(text, ShortYears::default())));
            assert_eq!(state(&quick), state(&plain), "{texts:?}");
        }
    }
}
