//! Primitive numbers as `f64`, and exact operations on floats.

use std::time::Duration;

/// What a statistic takes: a primitive number, or a `Duration`, which stands for its seconds.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a primitive number nor a `Duration`",
    note = "for the mean of `Decimal`s, use `MeanOf<Decimal>`",
    note = "otherwise convert it, as in `of = sample.price.to_f64()?`"
)]
pub trait Real: Copy + Default {
    /// The nearest `f64`.
    fn to_f64(self) -> f64;

    /// The rounding error of [`to_f64`](Self::to_f64), if this is an integer of magnitude 2^53 or more. The two
    /// floats together hold 106 bits.
    fn rest(self) -> Option<f64>;

    /// The same number as an `i64`, if it has an integer type and fits.
    fn to_integer(self) -> Option<i64>;

    /// The greatest `f64` that does not exceed the number. Unlike the nearest one, it cannot round up onto a
    /// histogram's edge, and so into the next bucket.
    #[inline(always)]
    fn to_f64_down(self) -> f64 {
        match self.rest() {
            Some(rest) if rest < 0.0 => self.to_f64().next_down(),
            _ => self.to_f64(),
        }
    }
}

/// A member of a pair: a [`Real`], or a reference to one.
#[diagnostic::on_unimplemented(message = "`{Self}` is neither a primitive number nor a `Duration`")]
pub trait RealPart {
    /// The type of the number.
    type Real: Real;

    /// The number.
    fn real(&self) -> Self::Real;
}

impl<T: RealPart> RealPart for &T {
    type Real = T::Real;

    #[inline(always)]
    fn real(&self) -> T::Real {
        T::real(self)
    }
}

macro_rules! reals {
    ($float:expr, $rest:expr, $integer:expr; $($type:ty)*) => {$(
        impl Real for $type {
            #[inline(always)]
            fn to_f64(self) -> f64 {
                $float(self)
            }

            #[inline(always)]
            fn rest(self) -> Option<f64> {
                $rest(self)
            }

            #[inline(always)]
            fn to_integer(self) -> Option<i64> {
                $integer(self)
            }
        }

        impl RealPart for $type {
            type Real = Self;

            #[inline(always)]
            fn real(&self) -> Self {
                *self
            }
        }
    )*};
}

reals!(|n| n as f64, |n| rest_of_signed(n as i128), to_integer; i8 i16 i32 i64 isize);
reals!(|n| n as f64, rest_of_signed, to_integer; i128);
reals!(|n| n as f64, |n| rest_of_unsigned(n as u128), to_integer; u8 u16 u32 u64 usize);
reals!(|n| n as f64, rest_of_unsigned, to_integer; u128);
reals!(f64::from, |_| None, |_| None; f32 f64);
reals!(seconds, |_| None, |_| None; Duration);

/// `as_secs_f64` rounds twice, so that 1.14 s would miss a histogram's edge at 1.14.
#[inline]
fn seconds(time: Duration) -> f64 {
    u64::try_from(time.as_nanos()).map_or_else(|_| time.as_secs_f64(), |nanos| nanos as f64 / 1e9)
}

#[inline(always)]
fn to_integer(integer: impl TryInto<i64>) -> Option<i64> {
    integer.try_into().ok()
}

#[inline(always)]
fn rest_of_signed(integer: i128) -> Option<f64> {
    (!(-1 << 53..1 << 53).contains(&integer)).then(|| {
        let rest = lost_in_rounding(integer.unsigned_abs());
        if integer < 0 { -rest } else { rest }
    })
}

#[inline(always)]
fn rest_of_unsigned(integer: u128) -> Option<f64> {
    (integer >= 1 << 53).then(|| lost_in_rounding(integer))
}

/// `size - size as f64`, for a size of 2^53 or more. A tie rounds to the even side, as `as` does.
#[inline]
fn lost_in_rounding(size: u128) -> f64 {
    let last_bit: u128 = 1 << (size.ilog2() - 52);
    let dropped = size & (last_bit - 1);
    let rounds_up = 2 * dropped + u128::from(size & last_bit != 0) > last_bit;
    let rest = dropped as i128 - if rounds_up { last_bit as i128 } else { 0 };
    // Converting an `i128` to a float is a library call. The error of a 64-bit integer always fits an `i64`.
    i64::try_from(rest).map_or_else(|_| rest as f64, |rest| rest as f64)
}

/// Whether `to_f64` is exact for all of these, as a vector kernel needs. For floats it costs nothing.
#[inline(always)]
pub(crate) fn all_exact<S: Real>(numbers: impl Iterator<Item = S>) -> bool {
    numbers.fold(true, |exact, number| exact & number.rest().is_none())
}

/// 2 to the power `exponent`, which must be in `-1022..=1023`.
pub(crate) const fn pow2(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `value * 2^exponent`, for any exponent.
pub(crate) fn scale(mut value: f64, exponent: i32) -> f64 {
    // Past this, every finite value has overflowed or vanished.
    let mut left = exponent.clamp(-2200, 2200);
    // `pow2` cannot represent every factor, so the scaling goes in steps.
    while left != 0 {
        let step = left.clamp(-1000, 1000);
        value *= pow2(step);
        left -= step;
    }
    value
}

/// The `e` with `2^e <= |value| < 2^(e + 1)`, for a finite value other than zero.
pub(crate) fn exponent_of(value: f64) -> i32 {
    let (mantissa, exponent) = decompose(value);
    mantissa.unsigned_abs().max(1).ilog2() as i32 + exponent
}

/// Every finite `f64` is a multiple of 2 to this power.
pub(crate) const LEAST_EXPONENT: i32 = -1074;

/// The `(m, e)` with `value == m * 2^e`, where `2^e` is the last bit of a finite `value`.
#[inline(always)]
pub(crate) fn decompose(value: f64) -> (i64, i32) {
    let bits = value.to_bits() as i64;
    let (sign, biased) = (bits >> 63, (bits >> 52) as i32 & 0x7ff);
    let size = (bits & ((1 << 52) - 1)) | (i64::from(biased != 0) << 52);
    ((size ^ sign) - sign, biased.max(1) - 1 + LEAST_EXPONENT)
}

/// The rounded sum, and exactly what the rounding lost.
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_kept = sum - a;
    (sum, (a - (sum - b_kept)) + (b - b_kept))
}

/// Equality of two results, under which NaN equals NaN.
pub(crate) fn same_result(a: Option<f64>, b: Option<f64>) -> bool {
    a == b || (a.is_some_and(f64::is_nan) && b.is_some_and(f64::is_nan))
}

/// Adds two counts of samples.
#[inline]
pub(crate) fn add_counts(a: u64, b: u64) -> u64 {
    a.checked_add(b).unwrap_or_else(|| count_overflow())
}

/// Counts one more sample. Storing first and checking afterwards lets the increment be a single instruction.
#[inline(always)]
pub(crate) fn increment(count: &mut u64) {
    *count = count.wrapping_add(1);
    if *count == 0 {
        *count = u64::MAX;
        count_overflow();
    }
}

#[cold]
fn count_overflow() -> ! {
    panic!(
        "a `Count` of samples overflowed `u64`: count with `Sum<u128>`, `Wrapping` or `Saturating`"
    )
}
