//! An integer of any size times a power of two, as every sum or product of floats is.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use super::natural::Natural;
use crate::numeric::real::{LEAST_EXPONENT, scale};

/// The bits of a quotient or a root that are computed. They exceed a float's 53, so that the result can be rounded
/// correctly, and twice as many still fit a `u128`, as the square under a root must.
const WORKING_BITS: i64 = 60;

/// `digits * 2^exponent`, with a sign. The digits are odd, except that zero has the default in every field. So each
/// number has one representation, and the derived `==` is right.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Dyadic {
    pub(super) is_negative: bool,
    pub(super) digits: Natural,
    pub(super) exponent: i64,
}

impl Dyadic {
    pub(super) fn new(is_negative: bool, digits: &Natural, exponent: i64) -> Self {
        let odd = |zeros: i64| Self {
            is_negative,
            digits: digits.shifted(-zeros),
            exponent: exponent + zeros,
        };
        digits.trailing_zeros().map(odd).unwrap_or_default()
    }

    /// How the number compares with 0.
    pub(crate) fn sign(&self) -> Ordering {
        if self.is_negative { Ordering::Less } else { self.digits.bits().cmp(&0) }
    }

    /// The float nearest to `self / divisor`, for a positive divisor.
    pub(crate) fn over(&self, divisor: &Self) -> f64 {
        let (quotient, exponent, is_exact) = self.quotient(divisor, WORKING_BITS);
        let size = rounded(quotient, exponent, is_exact);
        if self.is_negative { -size } else { size }
    }

    /// The float nearest to the square root of `self / divisor`, which must not be negative.
    pub(crate) fn root_over(&self, divisor: &Self) -> f64 {
        let (square, exponent, is_exact) = self.quotient(divisor, 2 * WORKING_BITS);
        let root = square.isqrt();
        rounded(root, exponent / 2, is_exact && root * root == square)
    }

    /// The magnitude of the quotient as `(digits, exponent, is_exact)`, truncated to about `bits` bits. The
    /// exponent is even, so that a square root can halve it.
    fn quotient(&self, divisor: &Self, bits: i64) -> (u128, i64, bool) {
        let (top, bottom) = (&self.digits, &divisor.digits);
        let whole_exponent = self.exponent - divisor.exponent;
        let exponent = (whole_exponent + top.bits() - bottom.bits() - bits) & !1;
        let shift = whole_exponent - exponent;
        let (quotient, is_exact) = top.shifted(shift.max(0)).over(&bottom.shifted((-shift).max(0)));
        (quotient, exponent, is_exact)
    }
}

/// The float nearest to `digits * 2^exponent`, with ties to even. Unless `is_exact`, the true value is slightly
/// greater than that, so what looks like a tie rounds up.
fn rounded(digits: u128, exponent: i64, is_exact: bool) -> f64 {
    let Some(top_bit) = digits.checked_ilog2() else { return 0.0 };
    // A subnormal has fewer than 53 bits. Rounding to its last bit here keeps `scale` from rounding a second time.
    let last_bit = (exponent + i64::from(top_bit) - 52).max(LEAST_EXPONENT.into());
    let dropped = (last_bit - exponent).min(127) as u32;
    let (kept, rest, half) = (digits >> dropped, digits & ((1 << dropped) - 1), 1 << (dropped - 1));
    let goes_up = rest > half || (rest == half && (!is_exact || kept % 2 == 1));
    scale((kept + u128::from(goes_up)) as f64, last_bit as i32)
}

impl From<u64> for Dyadic {
    fn from(integer: u64) -> Self {
        Self::new(false, &Natural::of(integer.into()), 0)
    }
}

impl Add for Dyadic {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl)] // Exponents are subtracted.
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let [a, b] = [&self, &other].map(|term| term.digits.shifted(term.exponent - exponent));
        if self.is_negative == other.is_negative {
            Self::new(self.is_negative, &a.plus(&b), exponent)
        } else if a.compare(&b).is_ge() {
            Self::new(self.is_negative, &a.minus(&b), exponent)
        } else {
            Self::new(other.is_negative, &b.minus(&a), exponent)
        }
    }
}

impl Sub for Dyadic {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { is_negative: !other.is_negative, ..other }
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(
            self.is_negative != other.is_negative,
            &self.digits.times(&other.digits),
            self.exponent + other.exponent,
        )
    }
}

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    use super::{Dyadic, LEAST_EXPONENT, Natural};

    /// The sum of 2^64 squares of `f64::MAX` is below 2 to this power.
    const MAX_BITS: i64 = 2 * 1024 + 64;

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        negative: bool,
        digits: Vec<u32>,
        exponent: i32,
    }

    impl Serialize for Dyadic {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let digits = self.digits.words().to_vec();
            Form { negative: self.is_negative, digits, exponent: self.exponent as i32 }
                .serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Dyadic {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Form { negative, digits, exponent } = Form::deserialize(deserializer)?;

            let sum = Self::new(negative, &Natural::new(digits), exponent.into());
            // An addition shifts by the difference of the exponents, so an unchecked one could take any amount of
            // memory.
            let is_in_range = sum.exponent >= (2 * LEAST_EXPONENT).into()
                && sum.exponent + sum.digits.bits() <= MAX_BITS;
            is_in_range
                .then_some(sum)
                .ok_or_else(|| D::Error::custom("no floats add up to this exact sum"))
        }
    }
}
