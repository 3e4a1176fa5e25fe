use std::any::type_name;
use std::num::{Saturating, Wrapping};

use crate::input::{Input, Whole};
use crate::traits::{Aggregate, Monoid, Semigroup};

/// The product of the samples, multiplied in order. Narrower numbers widen to `T`.
///
/// ```
/// # use aggregate::prelude::*;
/// let product: Product = Product::from_samples(&[2, 3, 7]);
/// assert_eq!(product, Product(42));
/// ```
///
/// # Panics
///
/// When a running product overflows `T`, in every build profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct Product<T = i64>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

/// A type that [`Product`] can multiply.
#[diagnostic::on_unimplemented(
    message = "`Product` cannot multiply values of type `{Self}`",
    note = "use a primitive number, or implement `aggregate::Factor`"
)]
pub trait Factor: Sized {
    /// The product of no values.
    fn one() -> Self;

    /// Multiplies by `other` on the right, or returns `false` if the product cannot be represented.
    #[must_use]
    fn try_mul_assign(&mut self, other: &Self) -> bool;
}

#[cold]
fn overflow(number: &str) -> ! {
    panic!(
        "`Product<{number}>` overflowed: use a wider type such as `Product<i128>`, \
         or choose what overflow does with `Wrapping` or `Saturating`"
    )
}

impl<T: Factor> Semigroup for Product<T> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        if !self.0.try_mul_assign(&later.0) {
            overflow(type_name::<T>());
        }
    }
}

impl<T: Factor> Monoid for Product<T> {
    #[inline]
    fn empty() -> Self {
        Self(T::one())
    }
}

impl<T: Factor, S: Input<T, Role = Whole>> Aggregate<S> for Product<T> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self(sample.to_value())
    }
}

finish_as_field!([T] Product<T> => T);
monoid_ops!([T] Product<T>);

macro_rules! factor {
    ($type:ty = $one:expr, $multiply:expr) => {
        impl Factor for $type {
            #[inline]
            fn one() -> Self {
                $one
            }

            #[inline]
            fn try_mul_assign(&mut self, other: &Self) -> bool {
                $multiply(*self, *other).map(|product| *self = product).is_some()
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        factor!($type = 1, <$type>::checked_mul);
        factor!(Wrapping<$type> = Wrapping(1), |a, b| Some(a * b));
        factor!(Saturating<$type> = Saturating(1), |a, b| Some(a * b));
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
factor!(f32 = 1.0, |a, b| Some(a * b));
factor!(f64 = 1.0, |a, b| Some(a * b));
