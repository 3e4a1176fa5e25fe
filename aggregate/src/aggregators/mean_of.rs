use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use super::{Addend, Count, Sum};
use crate::input::{Input, Whole};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The mean of `Duration`s or `Decimal`s, in their own type.
///
/// The total is exact, and is divided once, as by the type's own `/`. A total of `Decimal`s has
/// the limits of a [`Sum`].
///
/// ```
/// # use aggregate::prelude::*;
/// use std::time::Duration;
///
/// let waits = [100, 200].map(Duration::from_millis);
/// assert_eq!(MeanOf::<Duration>::from_samples(&waits).finish(), Some(Duration::from_millis(150)));
/// ```
#[derive(Clone, Copy)]
pub struct MeanOf<T> {
    count: Count,
    /// The bits of a `T::Total`. Naming that type here would need a bound on `T`. A field with an unsupported `T` would
    /// then give one compiler error for each place where a derive writes its type.
    total: u128,
    of: PhantomData<T>,
}

/// A type whose mean has the same type.
#[diagnostic::on_unimplemented(
    message = "`MeanOf` takes `Duration` or `Decimal`, not `{Self}`",
    note = "for a primitive number use `Mean`; `Decimal` needs the feature `rust_decimal`"
)]
pub trait Averaged: Copy {
    /// The type in which values are added up.
    type Total: Addend + Copy + Eq;

    /// This one value as a total.
    fn to_total(self) -> Self::Total;

    /// The bits of a total.
    fn to_bits(total: Self::Total) -> u128;

    /// The total that `to_bits` turned into `bits`.
    fn from_bits(bits: u128) -> Self::Total;

    /// The mean, unless the count is 0 or the type cannot hold it.
    fn mean(total: Self::Total, count: u64) -> Option<Self>;
}

/// The total is in nanoseconds, so that it may be more than a `Duration` holds.
impl Averaged for Duration {
    type Total = u128;

    #[inline]
    fn to_total(self) -> u128 {
        self.as_nanos()
    }

    #[inline]
    fn to_bits(total: u128) -> u128 {
        total
    }

    #[inline]
    fn from_bits(bits: u128) -> u128 {
        bits
    }

    fn mean(total: u128, count: u64) -> Option<Self> {
        const SECOND: u128 = 1_000_000_000;
        let nanos = total.checked_div(count.into())?;
        Some(Self::new((nanos / SECOND).try_into().ok()?, (nanos % SECOND) as u32))
    }
}

#[cfg(feature = "rust_decimal")]
impl Averaged for rust_decimal::Decimal {
    type Total = Self;

    #[inline]
    fn to_total(self) -> Self {
        self
    }

    #[inline]
    fn to_bits(total: Self) -> u128 {
        u128::from_le_bytes(total.serialize())
    }

    #[inline]
    fn from_bits(bits: u128) -> Self {
        Self::deserialize(bits.to_le_bytes())
    }

    fn mean(total: Self, count: u64) -> Option<Self> {
        total.checked_div(count.into())
    }
}

impl<T: Averaged> MeanOf<T> {
    #[inline]
    fn new(count: Count, total: Sum<T::Total>) -> Self {
        Self { count, total: T::to_bits(total.0), of: PhantomData }
    }

    #[inline]
    fn total(&self) -> Sum<T::Total> {
        Sum(T::from_bits(self.total))
    }

    /// The number of samples.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count.0
    }

    /// The mean, or `None` with no samples.
    #[must_use]
    pub fn value(&self) -> Option<T> {
        T::mean(self.total().0, self.count.0)
    }
}

impl<T: Averaged> Semigroup for MeanOf<T> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        *self = Self::new(self.count + later.count, self.total() + later.total());
    }
}

impl<T: Averaged> Monoid for MeanOf<T> {
    fn empty() -> Self {
        Self::new(Count(0), Sum::empty())
    }
}

impl<T: Averaged, S: Input<T, Role = Whole>> Aggregate<S> for MeanOf<T> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self::new(Count(1), Sum(sample.to_value().to_total()))
    }
}

impl<T: Averaged> Finish for MeanOf<T> {
    type Output = Option<T>;

    fn finish(self) -> Option<T> {
        self.value()
    }
}

impl<T: Averaged> PartialEq for MeanOf<T> {
    fn eq(&self, other: &Self) -> bool {
        (self.count, self.total()) == (other.count, other.total())
    }
}

impl<T: Averaged> Eq for MeanOf<T> {}

impl<T: Averaged + fmt::Debug> fmt::Debug for MeanOf<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MeanOf")
            .field("count", &self.count())
            .field("value", &self.value())
            .finish()
    }
}

monoid_ops!([T: Averaged] MeanOf<T>);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Averaged, Count, MeanOf, Monoid, Sum};
    use crate::stored_form::{Lossless, require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form<T> {
        count: u64,
        total: T,
    }

    stored_as! {
        MeanOf<T>,
        holds: Lossless<T::Total>,
        placeholder: Self::empty,
        write: [T: Averaged<Total: Serialize>] |own| Form { count: own.count.0, total: own.total() },
        read: [T: Averaged<Total: Deserialize<'de>>] |Form { count, total }: Form<Sum<T::Total>>| {
            let mean = Self::new(Count(count), total);
            require(
                mean.value().is_some() || (count, total) == (0, Sum::empty()),
                "its count cannot give its total",
            )?;
            Ok(mean)
        },
    }
}
