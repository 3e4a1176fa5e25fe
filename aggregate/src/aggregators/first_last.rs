use crate::input::{Input, Whole};
use crate::operations::{AddsSample, Duplicates, Expects, Operation, combines_clones};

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

/// The operation `first`.
#[derive(Debug)]
pub struct Earliest;

/// The operation `last`.
#[derive(Debug)]
pub struct Latest;

impl<T> Operation<T> for Earliest {
    #[inline]
    fn combine(_: &mut T, _: T) {}
}

impl<T, S: Input<T, Role = Whole>> AddsSample<T, S> for Earliest {
    #[inline]
    fn start(sample: &S) -> T {
        sample.to_value()
    }

    #[inline]
    fn push(_: &mut T, _: &S) {}
}

impl<T> Operation<T> for Latest {
    #[inline]
    fn combine(last: &mut T, later: T) {
        *last = later;
    }
}

impl<T, S: Input<T, Role = Whole>> AddsSample<T, S> for Latest {
    #[inline]
    fn start(sample: &S) -> T {
        sample.to_value()
    }

    #[inline]
    fn push(last: &mut T, sample: &S) {
        sample.assign_to(last);
    }

    #[inline]
    fn push_slice(last: &mut T, samples: &[S]) {
        if let Some(sample) = samples.last() {
            sample.assign_to(last);
        }
    }
}

macro_rules! end {
    ($type:ident, $operation:ident) => {
        impl<T: Clone> Duplicates<T> for $operation {
            #[inline]
            fn copy(later: &T) -> T {
                later.clone()
            }
        }

        impl<T> Expects<T, T> for $operation {}

        combines_clones!([] $operation);
        typed_twin!([T] $type<T> = $operation, taking S: Input<T, Role = Whole>);
        finish_as_field!([T] $type<T> => T);
        semigroup_ops!([T] $type<T>);
    };
}

end!(First, Earliest);
end!(Last, Latest);
