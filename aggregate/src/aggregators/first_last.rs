use crate::input::{Input, Whole};
use crate::traits::{Aggregate, Semigroup};

/// The earliest sample. It has no empty value: a field is usually `Nullable<First<T>>`.
///
/// ```
/// # use aggregate::prelude::*;
/// let first = Nullable::<First<String>>::from_samples(&["a", "b"]);
/// assert_eq!(first.finish().as_deref(), Some("a"));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct First<T>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

impl<T> Semigroup for First<T> {
    #[inline]
    fn combine_assign(&mut self, _: Self) {}
}

impl<T, S: Input<T, Role = Whole>> Aggregate<S> for First<T> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self(sample.to_value())
    }

    #[inline]
    fn push(&mut self, _: &S) {}
}

/// The latest sample. It has no empty value: a field is usually `Nullable<Last<T>>`.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Nullable::<Last<char>>::from_samples(&['a', 'b']).finish(), Some('b'));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct Last<T>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

impl<T> Semigroup for Last<T> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        *self = later;
    }
}

impl<T, S: Input<T, Role = Whole>> Aggregate<S> for Last<T> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self(sample.to_value())
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        sample.assign_to(&mut self.0);
    }

    #[inline]
    fn push_slice(&mut self, samples: &[S]) {
        if let Some(last) = samples.last() {
            self.push(last);
        }
    }
}

finish_as_field!([T] First<T> => T);
finish_as_field!([T] Last<T> => T);
semigroup_ops!([T] First<T>);
semigroup_ops!([T] Last<T>);
