//! `Sum` and `Product` of the numbers of `num-bigint` and `rust_decimal`.

use super::sum::Addend;
use crate::input::{Input, Whole};

/// Lets primitive integers feed an aggregator of `$wide`.
macro_rules! from_integers {
    ($wide:ty: $($narrow:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Input<$wide> for $narrow {
            type Role = Whole;

            #[inline]
            fn to_value(&self) -> $wide {
                (*self).into()
            }
        }
    )*};
}

#[cfg(feature = "num-bigint")]
mod bigint {
    use num_bigint::{BigInt, BigUint};

    use super::{Addend, Input, Whole};
    use crate::aggregators::product::Factor;

    macro_rules! unbounded {
        ($($type:ty)*) => {$(
            impl Addend for $type {
                fn zero() -> Self {
                    Self::ZERO
                }

                fn try_add_assign(&mut self, other: &Self) -> bool {
                    *self += other;
                    true
                }
            }

            impl Factor for $type {
                fn one() -> Self {
                    1_u8.into()
                }

                fn try_mul_assign(&mut self, other: &Self) -> bool {
                    *self *= other;
                    true
                }
            }
        )*};
    }

    unbounded!(BigInt BigUint);
    from_integers!(BigInt: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    from_integers!(BigUint: u8 u16 u32 u64 u128 usize);
}

#[cfg(feature = "rust_decimal")]
mod decimal {
    use rust_decimal::Decimal;

    use super::{Addend, Input, Whole};
    use crate::aggregators::bounded::Bounded;

    /// A total may be rounded past this many decimal places. Some rounding has to be allowed, because quotients such as
    /// 100 / 3 already fill all 28 digits.
    const PLACES_NEVER_ROUNDED: u32 = 12;

    /// A total that needs more than a `Decimal`'s 28 digits is rounded, as by `+`, but only past the 12th decimal
    /// place. A total that would lose any other digit is an overflow.
    impl Addend for Decimal {
        const OVERFLOW_MESSAGE: &'static str =
            "overflowed its 28 digits: use `round_dp` or a larger unit";

        fn zero() -> Self {
            Self::ZERO
        }

        #[inline]
        fn try_add_assign(&mut self, other: &Self) -> bool {
            let (digits, scale) = (self.mantissa() + other.mantissa(), self.scale());
            let size = digits.unsigned_abs();
            if scale != other.scale() || size >> 96 != 0 {
                return rescaled_sum(self, other).map(|total| *self = total).is_some();
            }
            let [low, middle, high] = [0, 32, 64].map(|shift| (size >> shift) as u32);
            *self = Self::from_parts(low, middle, high, digits < 0, scale);
            true
        }
    }

    #[inline(never)]
    fn rescaled_sum(a: &Decimal, b: &Decimal) -> Option<Decimal> {
        // `checked_add` silently drops decimal places to make a total fit. Its result is accepted if it kept enough
        // places, or if the dropped parts add up to something that the remaining places hold exactly.
        a.checked_add(*b).filter(|total| {
            let dropped =
                |part: &Decimal| part - part.trunc_with_scale(total.scale().min(part.scale()));
            total.scale() >= a.scale().max(b.scale()).min(PLACES_NEVER_ROUNDED)
                || (dropped(a) + dropped(b)).normalize().scale() <= total.scale()
        })
    }

    impl Bounded for Decimal {
        const LEAST: Self = Self::MIN;
        const GREATEST: Self = Self::MAX;
    }

    from_integers!(Decimal: i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
}
