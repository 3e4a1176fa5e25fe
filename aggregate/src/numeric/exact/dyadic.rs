//! An integer of any size times a power of two, as every sum or product of floats is.

use std::ops::{Add, Mul, Sub};

use num_bigint::{BigInt, BigUint, Sign};

use crate::numeric::real::{LEAST_EXPONENT, scale};

/// Bits of a quotient or a root that are worked out: more than a float has, and few enough for a `u128`.
const WORKING_BITS: i64 = 64;

/// `digits * 2^exponent`. The digits are odd, or both are 0, so equal numbers look alike.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dyadic {
    pub(super) digits: BigInt,
    pub(super) exponent: i64,
}

impl Dyadic {
    pub(super) fn new(digits: BigInt, exponent: i64) -> Self {
        match digits.trailing_zeros() {
            Some(zeros) => Self { digits: digits >> zeros, exponent: exponent + zeros as i64 },
            None => Self { digits, exponent: 0 },
        }
    }

    pub(crate) fn sign(&self) -> Sign {
        self.digits.sign()
    }

    /// The float nearest to `self / divisor`, for a positive divisor.
    pub(crate) fn over(&self, divisor: &Self) -> f64 {
        let (quotient, exponent, is_exact) = self.quotient(divisor, WORKING_BITS);
        let size = rounded(&quotient, exponent, is_exact);
        if self.sign() == Sign::Minus { -size } else { size }
    }

    /// The float nearest to the square root of that, which must not be negative.
    pub(crate) fn root_over(&self, divisor: &Self) -> f64 {
        let (square, exponent, is_exact) = self.quotient(divisor, 2 * WORKING_BITS);
        let root = square.sqrt();
        rounded(&root, exponent / 2, is_exact && &root * &root == square)
    }

    /// The size of the quotient, cut to about `bits` bits, with an even exponent, and whether it is exact.
    fn quotient(&self, divisor: &Self, bits: i64) -> (BigUint, i64, bool) {
        let (top, bottom) = (self.digits.magnitude(), divisor.digits.magnitude());
        let whole_exponent = self.exponent - divisor.exponent;
        let exponent = (whole_exponent + top.bits() as i64 - bottom.bits() as i64 - bits) & !1;
        let shift = whole_exponent - exponent;
        let (top, bottom) = (top << shift.max(0), bottom << (-shift).max(0));
        let quotient = &top / &bottom;
        let is_exact = &quotient * bottom == top;
        (quotient, exponent, is_exact)
    }

    fn aligned(self, other: Self) -> (BigInt, BigInt, i64) {
        let exponent = self.exponent.min(other.exponent);
        (
            self.digits << (self.exponent - exponent),
            other.digits << (other.exponent - exponent),
            exponent,
        )
    }
}

/// The float nearest to `digits * 2^exponent`, or to a little more if that is not exact. Ties go to even.
fn rounded(digits: &BigUint, exponent: i64, is_exact: bool) -> f64 {
    let last_bit = (exponent + digits.bits() as i64 - 53).max(LEAST_EXPONENT.into());
    let digits = u128::try_from(digits).expect("it has about `WORKING_BITS` bits");
    if digits == 0 {
        return 0.0;
    }
    let dropped = (last_bit - exponent).min(127) as u32;
    let (kept, rest, half) = (digits >> dropped, digits & ((1 << dropped) - 1), 1 << (dropped - 1));
    let goes_up = rest > half || (rest == half && (!is_exact || kept % 2 == 1));
    scale((kept + u128::from(goes_up)) as f64, last_bit as i32)
}

impl From<u64> for Dyadic {
    fn from(integer: u64) -> Self {
        Self::new(integer.into(), 0)
    }
}

impl Add for Dyadic {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (a, b, exponent) = self.aligned(other);
        Self::new(a + b, exponent)
    }
}

impl Sub for Dyadic {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let (a, b, exponent) = self.aligned(other);
        Self::new(a - b, exponent)
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.digits * &other.digits, self.exponent + other.exponent)
    }
}

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    use super::{BigInt, Dyadic, LEAST_EXPONENT, Sign};

    /// Past the sum of 2^64 squares of `f64::MAX`.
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
            let (sign, digits) = self.digits.to_u32_digits();
            Form { negative: sign == Sign::Minus, digits, exponent: self.exponent as i32 }
                .serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Dyadic {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Form { negative, digits, exponent } = Form::deserialize(deserializer)?;
            let sign = if negative { Sign::Minus } else { Sign::Plus };
            let sum = Self::new(BigInt::new(sign, digits), exponent.into());
            let is_in_range = sum.exponent >= (2 * LEAST_EXPONENT).into()
                && sum.exponent + sum.digits.bits() as i64 <= MAX_BITS;
            is_in_range
                .then_some(sum)
                .ok_or_else(|| D::Error::custom("no floats add up to this exact sum"))
        }
    }
}
