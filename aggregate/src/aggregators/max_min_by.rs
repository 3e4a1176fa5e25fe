use std::cmp::Ordering;

use super::max_min::{is_nan, replaces};
use crate::input::{Borrowed, Input, OrdInput};
use crate::traits::{Aggregate, Finish, Semigroup};

/// The `(key, value)` pair with the greatest key. Only keys are compared: on a tie the earlier
/// pair stays, and the first NaN key beats everything.
///
/// It has no empty value, so a field is usually `Nullable<MaxBy<K, V>>`. The value is cloned only
/// for a new record.
///
/// ```
/// # use aggregate::prelude::*;
/// let best = Nullable::<MaxBy<i32, String>>::from_samples(&[(3, "a"), (9, "b"), (9, "c")]);
/// assert_eq!(best.finish(), Some((9, "b".to_owned())));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "K: serde::Serialize, V: serde::Serialize",
        deserialize = "K: serde::Deserialize<'de>, V: serde::Deserialize<'de>"
    ))
)]
pub struct MaxBy<K, V>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub K,
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub V,
);

/// The `(key, value)` pair with the least key. In other respects it behaves like [`MaxBy`].
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(reduce([MinBy(2.5, 'a'), MinBy(0.5, 'b')]), Some(MinBy(0.5, 'b')));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "K: serde::Serialize, V: serde::Serialize",
        deserialize = "K: serde::Deserialize<'de>, V: serde::Deserialize<'de>"
    ))
)]
pub struct MinBy<K, V>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub K,
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub V,
);

macro_rules! extreme_by {
    ($type:ident, $wins:expr) => {
        impl<K: PartialOrd, V> Semigroup for $type<K, V> {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                if replaces(&self.0, later.0.partial_cmp(&self.0), || is_nan(&later.0), $wins) {
                    *self = later;
                }
            }
        }

        impl<K: PartialOrd, V, Q, W> Aggregate<Borrowed<(&Q, &W)>> for $type<K, V>
        where
            Q: OrdInput<K> + ?Sized,
            W: Input<V> + ?Sized,
        {
            #[inline]
            fn from_sample(&Borrowed((key, value)): &Borrowed<(&Q, &W)>) -> Self {
                Self(Q::to_value(key), W::to_value(value))
            }

            #[inline]
            fn push(&mut self, &Borrowed((key, value)): &Borrowed<(&Q, &W)>) {
                if replaces(&self.0, Q::compare(key, &self.0), || Q::is_nan(key), $wins) {
                    Q::assign_to(key, &mut self.0);
                    W::assign_to(value, &mut self.1);
                }
            }
        }

        impl<K: PartialOrd, V, Q: OrdInput<K>, W: Input<V>> Aggregate<(Q, W)> for $type<K, V> {
            #[inline]
            fn from_sample((key, value): &(Q, W)) -> Self {
                Self::from_sample(&Borrowed((key, value)))
            }

            #[inline]
            fn push(&mut self, (key, value): &(Q, W)) {
                self.push(&Borrowed((key, value)));
            }
        }

        impl<K, V> Finish for $type<K, V> {
            type Output = (K, V);

            fn finish(self) -> (K, V) {
                (self.0, self.1)
            }
        }

        semigroup_ops!([K, V] $type<K, V>);
    };
}

extreme_by!(MaxBy, Ordering::Greater);
extreme_by!(MinBy, Ordering::Less);
