//! The quick way into a [`Summary`] for the commonest cells. It must equal pushing each [`Cell`].
//!
//! Cells of one [`Kind`] change the same fields. The least of each kind is pushed plainly, which sets
//! every example that the kind can give, and the rest go only to the fields that count.

use std::cmp::Ordering;

use aggregate::prelude::*;

use super::row::RawCell;
use super::summary::Summary;
use crate::cell::{Cell, Quantity, ShortYears};

/// With more digits than this, a float may not hold them all.
const MOST_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; MOST_DIGITS] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

#[derive(Clone, Copy)]
enum Kind {
    /// It is nothing but text.
    Word,
    /// `-12`
    Whole,
    /// `1.25`
    Fraction,
    /// `1.250`, which is also 1250.
    Disputed,
}

#[derive(Clone, Copy)]
struct Plain {
    kind: Kind,
    digits: i64,
    places: usize,
}

impl Plain {
    #[inline]
    fn read(text: &[u8]) -> Option<Self> {
        if text.first()?.is_ascii_alphabetic() {
            return is_word(text).then_some(Self { kind: Kind::Word, digits: 0, places: 0 });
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
        let kind = match (point, whole, places) {
            (_, 0, _) | (Some(_), _, 0) => return None,
            (_, 2.., _) if size[0] == b'0' => return None,
            (None, ..) => Kind::Whole,
            (_, ..4, 3) if size[0] != b'0' => Kind::Disputed,
            _ => Kind::Fraction,
        };
        Some(Self { kind, digits: if size.len() < text.len() { -digits } else { digits }, places })
    }

    #[inline]
    fn whole(self) -> Quantity {
        Quantity {
            exact: Some(self.digits.into()),
            real: self.digits as f64,
            rest: 0.0,
            detailed: false,
            unit: None,
        }
    }

    /// The quotient of two exact floats is correctly rounded.
    #[inline]
    fn fraction(self) -> Quantity {
        let real = self.digits as f64 / POWERS_OF_TEN[self.places];
        Quantity { exact: None, real, rest: 0.0, detailed: true, unit: None }
    }
}

/// Whether text that starts with a letter is sure to be no truth, infinity or date.
#[inline]
fn is_word(text: &[u8]) -> bool {
    let Some(start) = text.first_chunk::<3>() else { return !text.eq_ignore_ascii_case(b"no") };
    !matches!(
        &start.map(|byte| byte | 0x20),
        b"tru"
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

#[inline]
fn compare(a: &RawCell<'_>, b: &RawCell<'_>) -> Ordering {
    let in_order = |(first, second): (u64, u64)| (first.swap_bytes(), second.swap_bytes());
    a.packed
        .zip(b.packed)
        .map_or_else(|| a.text.cmp(b.text), |(a, b)| in_order(a).cmp(&in_order(b)))
}

#[derive(Default)]
struct Lanes<'a> {
    texts: Vec<&'a str>,
    /// The numbers that both conventions share, and those of each alone.
    numbers: [Vec<Quantity>; 3],
}

impl<'a> Lanes<'a> {
    #[inline]
    fn add(&mut self, text: &'a str, plain: Plain) {
        let [shared, first, second] = &mut self.numbers;
        self.texts.push(text);
        match plain.kind {
            Kind::Word => {}
            Kind::Whole => shared.push(plain.whole()),
            Kind::Fraction => first.push(plain.fraction()),
            Kind::Disputed => {
                first.push(plain.fraction());
                second.push(plain.whole());
            }
        }
    }
}

impl Summary {
    #[inline(never)]
    pub(super) fn add(&mut self, cells: &[RawCell<'_>], short_years: ShortYears) {
        if let [only] = cells {
            return self.push(&Cell::read(only.text, short_years));
        }
        let mut lanes = Lanes { texts: Vec::with_capacity(cells.len()), ..Lanes::default() };
        let (mut least, mut greatest) = ([None::<(&RawCell<'_>, Plain)>; 4], None::<&RawCell<'_>>);
        for cell in cells {
            let Some(plain) = Plain::read(cell.text.as_bytes()) else {
                self.push(&Cell::read(cell.text, short_years));
                continue;
            };
            greatest = greatest.filter(|greatest| compare(cell, greatest).is_le()).or(Some(cell));
            let least = &mut least[plain.kind as usize];
            let other = match least {
                Some((least, _)) if compare(cell, least).is_ge() => Some((cell, plain)),
                _ => least.replace((cell, plain)),
            };
            other.inspect(|(cell, plain)| lanes.add(cell.text, *plain));
        }
        least.iter().flatten().for_each(|(cell, _)| self.push(&Cell::read(cell.text, short_years)));
        greatest.inspect(|cell| self.range.push(&cell.text));

        let Lanes { texts, numbers } = lanes;
        self.cells.push_slice(&texts);
        self.distinct.push_slice(&texts);
        self.frequent.push_slice(&texts);
        let length = |text: &&str| if text.is_ascii() { text.len() } else { text.chars().count() };
        self.lengths.push_slice(&texts.iter().map(length).collect::<Vec<usize>>());
        let conventions = &mut self.numbers;
        for (all, lane) in
            [&mut conventions.shared, &mut conventions.first, &mut conventions.second]
                .into_iter()
                .zip(numbers)
        {
            all.push_slice(&lane);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    use super::*;

    /// The state, less the last digits of its floats.
    fn state(summary: &Summary) -> String {
        let text = format!("{summary:?}");
        let rounded = |word: &str| match word
            .trim_end_matches([',', ')'])
            .trim_start_matches("Some(")
            .parse::<f64>()
        {
            Ok(float) if word.starts_with("Some(") => format!("{float:.6e}"),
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
            "e",
            "é",
            "x",
            "no",
            "Yes",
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
            quick.add(
                &texts.iter().map(|text| RawCell::new(text)).collect::<Vec<_>>(),
                ShortYears::default(),
            );
            texts.iter().for_each(|text| plain.push(&Cell::read(text, ShortYears::default())));
            assert_eq!(state(&quick), state(&plain), "{texts:?}");
        }
    }
}
