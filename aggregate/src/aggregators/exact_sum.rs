use std::fmt;

use crate::input::{Input, Whole};
use crate::numeric::real::{LEAST_EXPONENT, decompose, same_result, scale};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The correctly rounded sum of floats: the same bits in any order, however the input is split.
///
/// It holds the true total in about half a kilobyte and rounds once, when it is read. A total past
/// the range of `f64` reads as an infinity, and comes back if later samples cancel it. NaN and the
/// infinities spread as in a plain sum. It takes only number types that convert to `f64` without loss.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(ExactSum::from_samples(&[1e100, 1.0, -1e100]).value(), 1.0);
/// assert_eq!(ExactSum::from_samples(&[0.1; 10]).value(), 1.0);
/// ```
#[derive(Clone)]
pub struct ExactSum {
    /// The total as a multiple of 2^-1074, in base 2^32, least significant digit first. Carries are deferred, so a
    /// digit may be negative or too large.
    digits: [i64; DIGITS],
    /// A bound on the magnitude of each digit, in units of 2^53. Each sample adds 1, and `carry` resets it.
    load: u32,
    /// The sum of the samples that are not finite.
    not_finite: f64,
}

const DIGIT_BITS: u32 = 32;
const DIGIT_MASK: i64 = (1 << DIGIT_BITS) - 1;

/// Enough for 2^64 samples of `f64::MAX`, and a sign.
const DIGITS: usize = 69;

/// The load above which carries are propagated. Two sums with this load can be added without overflowing an `i64`.
const MAX_LOAD: u32 = 500;

impl ExactSum {
    /// The total, rounded to the nearest `f64`, with ties to even. A total of zero is `+0.0`.
    #[must_use]
    pub fn value(&self) -> f64 {
        if self.not_finite != 0.0 {
            // NaNs differ in their bits, which would depend on the order.
            return if self.not_finite.is_nan() { f64::NAN } else { self.not_finite };
        }
        let (negative, digits) = self.sign_and_digits();
        let Some(top) = digits.iter().rposition(|&digit| digit != 0) else { return 0.0 };
        // The top three digits hold more than 53 bits. Lower digits can only break a tie in rounding, so they are
        // reduced to one sticky bit.
        let bottom = top.saturating_sub(2);
        let leading = digits[bottom..=top]
            .iter()
            .rfold(0_u128, |bits, &digit| bits << DIGIT_BITS | digit as u128);
        let inexact = digits[..bottom].iter().any(|&digit| digit != 0);
        let size = scale(
            (leading | u128::from(inexact)) as f64,
            bottom as i32 * DIGIT_BITS as i32 + LEAST_EXPONENT,
        );
        if negative { -size } else { size }
    }

    /// Returns whether the finite total is negative, and the digits of its magnitude with all carries propagated.
    fn sign_and_digits(&self) -> (bool, [i64; DIGITS]) {
        let mut size = self.clone();
        size.carry();
        let negative = size.digits[DIGITS - 1] < 0;
        if negative {
            size.digits = size.digits.map(|digit| -digit);
            size.carry();
        }
        (negative, size.digits)
    }

    /// Brings every digit into `0..2^32`, except the last, which holds the sign.
    fn carry(&mut self) {
        for index in 0..DIGITS - 1 {
            self.digits[index + 1] += self.digits[index] >> DIGIT_BITS;
            self.digits[index] &= DIGIT_MASK;
        }
        assert!(
            self.digits[DIGITS - 1].abs() <= DIGIT_MASK,
            "`ExactSum` overflowed: its total passed 2^1134"
        );
        self.load = 1;
    }

    #[inline]
    fn add_load(&mut self, load: u32) {
        self.load += load;
        if self.load > MAX_LOAD {
            self.carry();
        }
    }

    #[inline]
    fn add_without_carry(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_finite += value;
            return;
        }
        let (mantissa, exponent) = decompose(value);
        let position = (exponent - LEAST_EXPONENT) as u32;
        // `position` is below 2048, so `% 64` changes no value. It shows the compiler that both indexes are in bounds.
        let (index, shift) = ((position / DIGIT_BITS) as usize % 64, position % DIGIT_BITS);
        self.digits[index] += (mantissa << shift) & DIGIT_MASK;
        self.digits[index + 1] += mantissa >> (DIGIT_BITS - shift);
    }
}

impl Semigroup for ExactSum {
    fn combine_assign(&mut self, later: Self) {
        for (digit, later) in self.digits.iter_mut().zip(later.digits) {
            *digit += later;
        }
        self.not_finite += later.not_finite;
        self.add_load(later.load);
    }
}

impl Monoid for ExactSum {
    #[inline]
    fn empty() -> Self {
        Self { digits: [0; DIGITS], load: 0, not_finite: 0.0 }
    }
}

impl<S: Input<f64, Role = Whole>> Aggregate<S> for ExactSum {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.add_without_carry(sample.to_value());
        self.add_load(1);
    }

    fn push_slice(&mut self, samples: &[S]) {
        for block in samples.chunks(MAX_LOAD as usize) {
            block.iter().for_each(|sample| self.add_without_carry(sample.to_value()));
            self.add_load(block.len() as u32);
        }
    }
}

impl Finish for ExactSum {
    type Output = f64;

    fn finish(self) -> f64 {
        self.value()
    }
}

/// Compares the true totals, not the rounded ones. NaN equals NaN.
impl PartialEq for ExactSum {
    fn eq(&self, other: &Self) -> bool {
        same_result(Some(self.not_finite), Some(other.not_finite))
            && (self.not_finite != 0.0 || self.sign_and_digits() == other.sign_and_digits())
    }
}

impl Eq for ExactSum {}

impl fmt::Debug for ExactSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ExactSum").field(&self.value()).finish()
    }
}

monoid_ops!([] ExactSum);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{DIGITS, ExactSum, Monoid};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        not_finite: f64,
        negative: bool,
        /// The number of low zero digits that are left out before the first of `digits`.
        skipped: u8,
        digits: Vec<u32>,
    }

    impl ExactSum {
        fn form(&self) -> Form {
            let (negative, digits) =
                if self.not_finite == 0.0 { self.sign_and_digits() } else { (false, [0; DIGITS]) };
            let end = digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1);
            let start = digits.iter().position(|&digit| digit != 0).unwrap_or(0);
            let digits = digits[start..end].iter().map(|&digit| digit as u32).collect();
            Form {
                not_finite: if self.not_finite == 0.0 { 0.0 } else { self.value() },
                negative,
                skipped: start as u8,
                digits,
            }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            require(
                form.not_finite == 0.0 || !form.not_finite.is_finite(),
                "its part that is not finite is finite",
            )?;
            let mut sum = Self { load: 1, not_finite: form.not_finite, ..Self::empty() };
            // The last digit is room for carries, which no real total reaches.
            let places = sum.digits[..DIGITS - 1]
                .get_mut(form.skipped.into()..)
                .and_then(|rest| rest.get_mut(..form.digits.len()));
            for (place, digit) in
                places.ok_or("it has too many digits")?.iter_mut().zip(form.digits)
            {
                *place = if form.negative { -i64::from(digit) } else { digit.into() };
            }
            Ok(sum)
        }
    }

    stored_as!(ExactSum, Form, ExactSum::empty);
}
