use crate::numeric::real::add_counts;
use crate::traits::{Aggregate, Monoid, Semigroup};

/// The number of samples, of any type.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Count::from_samples(&["a", "b"]), Count(2));
/// ```
///
/// # Panics
///
/// Past `u64::MAX`, in every build profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Count(pub u64);

impl Semigroup for Count {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.0 = add_counts(self.0, later.0);
    }
}

impl Monoid for Count {
    #[inline]
    fn empty() -> Self {
        Self(0)
    }
}

impl<S: ?Sized> Aggregate<S> for Count {
    #[inline]
    fn from_sample(_: &S) -> Self {
        Self(1)
    }

    #[inline]
    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        self.combine_assign(Self(samples.len() as u64));
    }
}

finish_as_field!([] Count => u64);
monoid_ops!([] Count);
