//! A float sum with about twice the digits of `f64`, which cannot overflow.

use super::lanes::{LANES, fold_lanes};
use super::real::{Real, exponent_of, pow2, scale, two_sum};

/// Sums from `SMALL` to `LARGE` need no exponent of their own.
const LARGE: f64 = pow2(1000);
const SMALL: f64 = pow2(-900);

/// The value `(high + low) * 2^exponent`. After an infinity or a NaN, `high` alone is the value.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct WideSum {
    pub(crate) high: f64,
    pub(crate) low: f64,
    pub(crate) exponent: i32,
}

impl WideSum {
    #[inline]
    pub(crate) fn of(value: f64) -> Self {
        Self { high: value, low: 0.0, exponent: 0 }
    }

    #[inline]
    pub(crate) fn of_number(number: impl Real) -> Self {
        Self { high: number.to_f64(), low: number.rest().unwrap_or(0.0), exponent: 0 }
    }

    /// The exact product.
    #[inline]
    pub(crate) fn of_product(a: f64, b: f64) -> Self {
        let high = a * b;
        if (SMALL..LARGE).contains(&high.abs()) {
            // The fused multiply-add gives exactly what the rounded product lost.
            Self { high, low: a.mul_add(b, -high), exponent: 0 }
        } else if a == 0.0 || b == 0.0 || !(a.is_finite() && b.is_finite()) {
            Self::of(high)
        } else {
            Self::of_far_product(a, b)
        }
    }

    /// The product of factors whose plain product would overflow, or lose digits to underflow.
    #[cold]
    fn of_far_product(a: f64, b: f64) -> Self {
        let (a, b) = (Self::of(a).normalized(), Self::of(b).normalized());
        Self { exponent: a.exponent + b.exponent, ..Self::of_product(a.high, b.high) }
    }

    /// Whether a sum that was read from storage could have come from these methods.
    #[cfg(feature = "serde")]
    pub(crate) fn is_valid(self) -> bool {
        (-5000..5000).contains(&self.exponent)
            && if self.high.is_finite() {
                (self.high + self.low).is_finite()
            } else {
                self.low == 0.0
            }
    }

    pub(crate) fn is_zero(self) -> bool {
        self.high + self.low == 0.0
    }

    /// Sums one term of each sample in lanes. `None` if the sum is not finite.
    #[inline(always)]
    pub(crate) fn of_block<S>(block: &[S], term: impl Fn(&S) -> f64) -> Option<Self> {
        let ([mut highs, mut lows], [high, low]) = fold_lanes(
            block,
            #[inline(always)]
            |[high, low], sample| {
                let (sum, lost) = two_sum(high, term(sample));
                [sum, low + lost]
            },
        );
        let mut width = LANES;
        while width > 1 {
            width /= 2;
            for lane in 0..width {
                let (sum, lost) = two_sum(highs[lane], highs[lane + width]);
                highs[lane] = sum;
                lows[lane] += lows[lane + width] + lost;
            }
        }
        let sum = Self { high: highs[0], low: lows[0], exponent: 0 }.plus_aligned(Self {
            high,
            low,
            exponent: 0,
        });
        (sum.high + sum.low).is_finite().then_some(sum)
    }

    #[inline]
    pub(crate) fn add_value(&mut self, value: f64) {
        let (sum, lost) = two_sum(self.high, value);
        if self.exponent == 0 && self.high.abs() + value.abs() < LARGE {
            self.high = sum;
            self.low += lost;
        } else {
            self.add_rare_value(value);
        }
    }

    #[cold]
    #[inline(never)]
    fn add_rare_value(&mut self, value: f64) {
        *self = self.plus_rescaled(Self::of(value));
    }

    pub(crate) fn add_integer(&mut self, integer: i64) {
        // An `i64` may not be exact as a float, but its high and its low 32 bits each are.
        let low = integer & 0xffff_ffff;
        for half in [integer - low, low].into_iter().filter(|&half| half != 0) {
            self.add_value(half as f64);
        }
        if integer != 0 && self.high.is_finite() && self.exponent == 0 {
            // This moves `low` into `high`. Otherwise errors that all have one sign would grow until `low` itself
            // rounds.
            (self.high, self.low) = two_sum(self.high, self.low);
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, other: Self) {
        let sum = self.plus_aligned(other);
        *self = if (self.exponent | other.exponent) == 0 && sum.high.abs() + sum.low.abs() < LARGE {
            sum
        } else {
            self.plus_rescaled(other)
        };
    }

    #[inline]
    fn plus_aligned(self, other: Self) -> Self {
        let (high, lost) = two_sum(self.high, other.high);
        Self { high, low: self.low + other.low + lost, exponent: self.exponent }
    }

    /// The slow addition, for operands that are not finite, have exponents of their own, or are near overflow.
    #[cold]
    fn plus_rescaled(self, other: Self) -> Self {
        if !(self.high.is_finite() && other.high.is_finite()) {
            return Self::of(self.high + other.high);
        }
        let Some(top) = self.magnitude().max(other.magnitude()) else {
            return Self::default();
        };
        // The larger operand is scaled as near to overflow as is safe, so that the smaller loses the fewest digits.
        let exponent = top - 1019;
        let sum = self.with_exponent(exponent).plus_aligned(other.with_exponent(exponent));
        let (high, low) = two_sum(sum.high, sum.low);
        let sum = Self { high, low, exponent };
        // A sum that is back in the plain range drops its exponent, so that later additions take the fast path.
        if high == 0.0 || (SMALL..LARGE).contains(&scale(high.abs(), exponent)) {
            sum.with_exponent(0)
        } else {
            sum
        }
    }

    /// The binary exponent of the larger word, unless both are zero.
    fn magnitude(self) -> Option<i32> {
        let larger = self.high.abs().max(self.low.abs());
        (larger != 0.0).then(|| exponent_of(larger) + self.exponent)
    }

    fn with_exponent(self, exponent: i32) -> Self {
        let shift = self.exponent - exponent;
        Self { high: scale(self.high, shift), low: scale(self.low, shift), exponent }
    }

    /// The same value, with `high` near 1 and `low` below its last digit.
    fn normalized(self) -> Self {
        let near_one = self.with_exponent(self.magnitude().unwrap_or(0));
        let (high, low) = two_sum(near_one.high, near_one.low);
        Self { high, low, ..near_one }
    }

    /// The quotient, right to within rounding: `n` equal values divided by `n` give that value.
    pub(crate) fn over(self, divisor: Self) -> f64 {
        if !(self.high.is_finite() && divisor.high.is_finite()) {
            return self.high / (divisor.high + divisor.low);
        }
        // With both near 1, nothing below can overflow. The remainder of a first quotient then corrects it.
        let (top, bottom) = (self.normalized(), divisor.normalized());
        let rough = top.high / bottom.high;
        let left_over = (-rough).mul_add(bottom.high, top.high) + (top.low - rough * bottom.low);
        scale(rough + left_over / bottom.high, top.exponent - bottom.exponent)
    }
}

#[cfg(test)]
mod tests {
    use crate::numeric::lanes::assert_portable;

    #[test]
    fn vector_and_portable_kernels_agree() {
        assert_portable!(|block| super::WideSum::of_block(block, |x| *x));
    }
}
