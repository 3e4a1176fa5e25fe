use std::any::type_name;
use std::num::{Saturating, Wrapping};
use std::time::Duration;

use crate::input::{Input, Whole};
use crate::numeric::lanes::{KERNEL_BLOCK, sums, vectorized};
use crate::operations::containers::Throughout;
use crate::operations::{AddsSample, CombinesRef, Duplicates, Expects, HasEmpty, Operation};
use crate::traits::Monoid;

/// The total of the samples. Narrower numbers widen to `T`.
///
/// A float total is associative only up to rounding, and NaN spreads through it.
///
/// ```
/// # use aggregate::prelude::*;
/// let total: Sum = Sum::from_samples(&[i32::MAX, i32::MAX]);
/// assert_eq!(total, Sum(4_294_967_294));
/// ```
///
/// # Panics
///
/// When a running total overflows `T`, in every build profile. `Sum<i128>`, `Sum<Wrapping<i64>>`
/// and `Sum<Saturating<u64>>` take the same samples as the plain types. A saturating total of
/// values of both signs depends on how the input is split.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct Sum<T = i64>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

/// A type that [`Sum`] and a plain field's `sum` can add up. For a struct of one field,
/// [derive it](derive@crate::Addend). For any other quantity of your own, implement it.
///
/// ```
/// use aggregate::{Addend, prelude::*};
///
/// #[derive(Clone)]
/// struct Cents(i64);
///
/// impl Addend for Cents {
///     fn zero() -> Self {
///         Cents(0)
///     }
///     fn try_add_assign(&mut self, other: &Self) -> bool {
///         self.0.checked_add(other.0).map(|total| self.0 = total).is_some()
///     }
/// }
///
/// let Sum(Cents(total)) = Sum::from_samples(&[Cents(5), Cents(7)]);
/// assert_eq!(total, 12);
/// ```
#[diagnostic::on_unimplemented(
    message = "`Sum` cannot add up values of type `{Self}`",
    note = "use a primitive number or `Duration`, or derive or implement `aggregate::Addend`"
)]
pub trait Addend: Sized {
    /// What the panic says after `Sum<T>`, when a total cannot be represented.
    const OVERFLOW_MESSAGE: &'static str = "overflowed: use a wider type or a larger unit";

    /// The total of no values.
    fn zero() -> Self;

    /// Adds `other`, or returns `false` if the total cannot be represented.
    #[must_use]
    fn try_add_assign(&mut self, other: &Self) -> bool;

    /// Adds a whole block with a vector kernel, or changes nothing and returns `false`.
    #[doc(hidden)]
    #[inline]
    fn try_add_block<S: Input<Self>>(&mut self, _block: &[S]) -> bool {
        false
    }
}

/// The operation `sum`.
#[derive(Debug)]
pub enum Adding {}

pub(crate) type Adder = Throughout<Adding, false>;

impl<T: Addend, const L: bool> Operation<T> for Throughout<Adding, L> {
    #[inline]
    fn combine(total: &mut T, later: T) {
        Self::combine_ref(total, &later);
    }
}

impl<T: Addend, const L: bool> HasEmpty<T> for Throughout<Adding, L> {
    #[inline]
    fn empty() -> T {
        T::zero()
    }
}

impl<T: Addend, const L: bool> CombinesRef<T> for Throughout<Adding, L> {
    #[inline]
    fn combine_ref(total: &mut T, later: &T) {
        if !total.try_add_assign(later) {
            overflow(type_name::<T>(), T::OVERFLOW_MESSAGE);
        }
    }
}

#[cold]
fn overflow(number: &str, message: &str) -> ! {
    panic!("`Sum<{number}>` {message}")
}

impl<T: Addend, const L: bool> Duplicates<T> for Throughout<Adding, L> {
    #[inline]
    fn copy(later: &T) -> T {
        let mut total: T = T::zero();
        Self::combine_ref(&mut total, later);
        total
    }
}

impl<T: Addend, S, const L: bool> AddsSample<T, S> for Throughout<Adding, L>
where
    S: Input<T, Role = Whole>,
{
    #[inline]
    fn start(sample: &S) -> T {
        sample.to_value()
    }

    #[inline]
    fn push(total: &mut T, sample: &S) {
        sample.with_value(|value| Self::combine_ref(total, value));
    }

    fn push_slice(total: &mut T, samples: &[S]) {
        for block in samples.chunks(KERNEL_BLOCK) {
            if !total.try_add_block(block) {
                block.iter().for_each(|sample| Self::push(total, sample));
            }
        }
    }
}

impl<T: Addend, const L: bool> Expects<T, T> for Throughout<Adding, L> {}

typed_twin!([T: Addend] Sum<T> = Adder, taking S: Input<T, Role = Whole>);

impl<T: Addend> Monoid for Sum<T> {
    #[inline]
    fn empty() -> Self {
        Self(Adder::empty())
    }
}

finish_as_field!([T] Sum<T> => T);
monoid_ops!([T] Sum<T>);

macro_rules! integers {
    ($($type:ty: $unsigned:ty, $add_room:ident, $sub_room:expr;)*) => {$(
        impl Addend for $type {
            const OVERFLOW_MESSAGE: &'static str = "overflowed: use a wider type such as `Sum<i128>`, \
                or choose what overflow does with `Wrapping`, `Saturating` or a plain field's `saturating_sum`";

            #[inline]
            fn zero() -> Self {
                0
            }

            #[inline]
            fn try_add_assign(&mut self, other: &Self) -> bool {
                self.checked_add(*other).map(|total| *self = total).is_some()
            }

            // Succeeds only if no running total can overflow, so that the kernel and the plain
            // loop panic on the same inputs.
            #[inline]
            fn try_add_block<S: Input<Self>>(&mut self, block: &[S]) -> bool {
                let (total, largest) = vectorized(
                    #[inline(always)]
                    || {
                        block.iter().map(S::to_value).fold((0, 0), |(total, bits): (Self, $unsigned), value| {
                            (total.wrapping_add(value), bits | value.abs_diff(0))
                        })
                    },
                );
                // `largest` is the OR of the magnitudes, and so at least the greatest of them. No running total can
                // therefore be further than `reach` from the starting one.
                let reach = <$unsigned>::try_from(block.len()).ok().and_then(|len| len.checked_mul(largest));
                let fits = reach.is_some_and(|reach| {
                    self.$add_room(reach).is_some() && $sub_room(*self, reach).is_some()
                });
                if fits {
                    *self = self.wrapping_add(total);
                }
                fits
            }
        }

        infallible!(Wrapping<$type> = Wrapping(0));
        infallible!(Saturating<$type> = Saturating(0));
    )*};
}

macro_rules! infallible {
    ($type:ty = $zero:expr $(, $kernel:item)?) => {
        impl Addend for $type {
            #[inline]
            fn zero() -> Self {
                $zero
            }

            #[inline]
            fn try_add_assign(&mut self, other: &Self) -> bool {
                *self += *other;
                true
            }

            $($kernel)?
        }
    };
}

macro_rules! signed_and_unsigned {
    ($($signed:ty, $unsigned:ty;)*) => {$(
        integers! {
            $signed: $unsigned, checked_add_unsigned, <$signed>::checked_sub_unsigned;
            $unsigned: $unsigned, checked_add, |total, _| Some(total);
        }
    )*};
}

signed_and_unsigned! {
    i8, u8;
    i16, u16;
    i32, u32;
    i64, u64;
    i128, u128;
    isize, usize;
}

macro_rules! floats {
    ($($type:ty)*) => {$(
        infallible!($type = 0.0,
            // The vector lanes add in another order, and can overflow where the plain loop does not. So a total that is
            // not finite is discarded, and the plain loop adds the block.
            #[inline]
            fn try_add_block<S: Input<Self>>(&mut self, block: &[S]) -> bool {
                let [sum] = vectorized(
                    #[inline(always)]
                    || sums(block, |sample| [sample.to_value()]),
                );
                let total = *self + sum;
                if total.is_finite() {
                    *self = total;
                }
                total.is_finite()
            }
        );
    )*};
}

floats!(f32 f64);

impl Addend for Duration {
    #[inline]
    fn zero() -> Self {
        Self::ZERO
    }

    #[inline]
    fn try_add_assign(&mut self, other: &Self) -> bool {
        self.checked_add(*other).map(|total| *self = total).is_some()
    }
}
