//! The exact sum of floats, or of products of two.
//!
//! A float is an integer of 56 bits times a power of 16. Terms with the same power are summed in one `i128`. So
//! adding a product costs one multiplication and one addition, and carries are needed only once in thousands of
//! terms.

use std::ops::Add;

use super::Dyadic;
use super::natural::Natural;
use crate::numeric::real::decompose;

/// Bits from one power to the next.
const STEP: i32 = 4;

/// A carry keeps this many low bits of a sum, and moves the rest to a higher power.
const KEPT_BITS: i32 = 64;

/// The most terms between carries. A product has at most 112 bits, so an `i128` holds twice this many: a full load,
/// and then the batch or the merged total that triggers the carry.
pub(crate) const MAX_LOAD: usize = 1 << 13;

/// `digits * 16^power`.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    digits: i64,
    power: i32,
}

impl Term {
    /// Splits a value, which must be finite.
    #[inline(always)]
    pub(crate) fn of(value: f64) -> Self {
        let (digits, exponent) = decompose(value);
        Self { digits: digits << exponent.rem_euclid(STEP), power: exponent.div_euclid(STEP) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Total {
    /// The sum for each power, from `first` on. It has only the range that is in use.
    sums: Vec<i128>,
    first: i32,
    /// The number of terms added since the last carry.
    load: usize,
}

impl Total {
    /// Adds a term. At most [`MAX_LOAD`] terms may be added before they are reported to [`count`](Self::count).
    #[inline(always)]
    pub(crate) fn add(&mut self, term: Term) {
        self.add_at(term.power, term.digits.into());
    }

    /// Adds the product of two terms, under the same rule as [`add`](Self::add).
    #[inline(always)]
    pub(crate) fn add_product(&mut self, a: Term, b: Term) {
        self.add_at(a.power + b.power, i128::from(a.digits) * i128::from(b.digits));
    }

    #[inline(always)]
    fn add_at(&mut self, power: i32, digits: i128) {
        // A power below `first` wraps to a large index, so one bounds check covers both ends.
        match self.sums.get_mut((power - self.first) as u32 as usize) {
            Some(sum) => *sum += digits,
            // A zero has the least power of all, and would stretch `sums` down to it for nothing.
            None if digits == 0 => {}
            None => self.add_outside(power, digits),
        }
    }

    #[cold]
    #[inline(never)]
    fn add_outside(&mut self, power: i32, digits: i128) {
        if self.sums.is_empty() {
            self.first = power;
        }
        if power < self.first {
            self.sums.splice(..0, std::iter::repeat_n(0, (self.first - power) as usize));
            self.first = power;
        }
        let index = (power - self.first) as usize;
        self.sums.resize(self.sums.len().max(index + 1), 0);
        self.sums[index] = digits;
    }

    /// Records that `terms` terms have been added, and carries if more could overflow a sum.
    #[inline]
    pub(crate) fn count(&mut self, terms: usize) {
        self.load += terms;
        if self.load > MAX_LOAD {
            self.carry();
        }
    }

    #[cold]
    fn carry(&mut self) {
        for index in 0..self.sums.len() {
            // The carry is rounded to the nearest, so that a small negative sum does not carry -1 upwards for ever.
            let high = (self.sums[index] + (1 << (KEPT_BITS - 1))) >> KEPT_BITS;
            self.sums[index] -= high << KEPT_BITS;
            self.add_at(self.first + index as i32 + KEPT_BITS / STEP, high);
        }
        // What remains in each sum is smaller than one term can be.
        self.load = 1;
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        (other.first..).zip(&other.sums).for_each(|(power, &sum)| self.add_at(power, sum));
        self.count(other.load);
    }

    pub(crate) fn value(&self) -> Dyadic {
        let term = |(power, &sum): (i32, &i128)| {
            Dyadic::new(sum < 0, &Natural::of(sum.unsigned_abs()), (power * STEP).into())
        };
        (self.first..)
            .zip(&self.sums)
            .filter(|(_, sum)| **sum != 0)
            .map(term)
            .fold(Dyadic::default(), Dyadic::add)
    }
}

#[cfg(feature = "serde")]
impl From<Dyadic> for Total {
    fn from(value: Dyadic) -> Self {
        let (exponent, mut total) = (value.exponent as i32, Self { load: 1, ..Self::default() });
        let digits = value.digits.shifted(exponent.rem_euclid(STEP).into());
        let powers = (exponent.div_euclid(STEP)..).step_by((u32::BITS as i32 / STEP) as usize);
        for (power, word) in powers.zip(digits.words().iter().copied().map(i128::from)) {
            total.add_at(power, if value.is_negative { -word } else { word });
        }
        total
    }
}
