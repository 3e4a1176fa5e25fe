use crate::operations::copied::on_copies;
use crate::traits::{Aggregate, Monoid, Semigroup};

/// Whether any sample is true. Empty is `false`.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Any::from_samples(&[false, true]), Any(true));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Any(pub bool);

/// Whether every sample is true. Empty is `true`.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(All::from_samples(&[false, true]), All(false));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct All(pub bool);

macro_rules! boolean {
    ($type:ident, $empty:literal, $operator:tt) => {
        impl Semigroup for $type {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                self.0 $operator later.0;
            }
        }

        impl Monoid for $type {
            #[inline]
            fn empty() -> Self {
                Self($empty)
            }
        }

        impl Aggregate<bool> for $type {
            #[inline]
            fn from_sample(sample: &bool) -> Self {
                Self(*sample)
            }
        }

        // The aggregator also names the operation of a plain field: `or` or `and`.
        on_copies!([] $type: bool, $type::empty().0, |a, b| $type(a).combine($type(b)).0);
        finish_as_field!([] $type => bool);
        monoid_ops!([] $type);
    };
}

boolean!(Any, false, |=);
boolean!(All, true, &=);
