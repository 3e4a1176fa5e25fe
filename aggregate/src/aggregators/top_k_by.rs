use std::cmp::Ordering;
use std::fmt;

use super::ranking::Ranking;
use crate::input::{Borrowed, Input, OrdInput};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The `N` pairs of `(key, value)` with the greatest keys, greatest first.
///
/// Only keys are compared: of equal ones the earlier comes first, and NaN ranks ahead of everything.
/// A value is cloned only if its key may be among the best `N`. It holds at most `2 * N` pairs.
///
/// ```
/// # use aggregate::prelude::*;
/// let slowest = TopKBy::<u32, String, 2>::from_samples(&[(30_u32, "/a"), (90, "/b"), (30, "/c")]);
/// assert_eq!(slowest.finish(), [(90, "/b".to_owned()), (30, "/a".to_owned())]);
/// ```
#[derive(Clone)]
pub struct TopKBy<K, V, const N: usize>(Ranking<RankedByKey<K, V>, N, true>);

/// The `N` pairs with the least keys, least first. In other respects it behaves like [`TopKBy`].
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(BottomKBy::<f64, char, 1>::from_samples(&[(2.5, 'a'), (0.5, 'b')]).finish(), [(0.5, 'b')]);
/// ```
#[derive(Clone)]
pub struct BottomKBy<K, V, const N: usize>(Ranking<RankedByKey<K, V>, N, false>);

#[derive(Clone)]
struct RankedByKey<K, V>(K, V);

impl<K: PartialEq, V> PartialEq for RankedByKey<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: PartialOrd, V> PartialOrd for RankedByKey<K, V> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

macro_rules! ranking_by {
    ($type:ident) => {
        impl<K: PartialOrd, V, const N: usize> $type<K, V, N> {
            /// The pairs kept so far, best first. This sorts them, on each call.
            pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + ExactSizeIterator {
                self.0.ranked().into_iter().map(|pair| (&pair.0, &pair.1))
            }
        }

        impl<K: PartialOrd, V, const N: usize> Semigroup for $type<K, V, N> {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                self.0.merge(later.0);
            }
        }

        impl<K: PartialOrd, V, const N: usize> Monoid for $type<K, V, N> {
            #[inline]
            fn empty() -> Self {
                Self(Ranking(Vec::new()))
            }
        }

        impl<K: PartialOrd, V, const N: usize, Q, W> Aggregate<Borrowed<(&Q, &W)>> for $type<K, V, N>
        where
            Q: OrdInput<K> + ?Sized,
            W: Input<V> + ?Sized,
        {
            fn from_sample(pair: &Borrowed<(&Q, &W)>) -> Self {
                Self::from_samples(std::slice::from_ref(pair))
            }

            #[inline]
            fn push(&mut self, &Borrowed((key, value)): &Borrowed<(&Q, &W)>) {
                if self.0.admits(|last| Q::compare(key, &last.0), || Q::is_nan(key)) {
                    self.0.admit(RankedByKey(Q::to_value(key), W::to_value(value)));
                }
            }
        }

        impl<K: PartialOrd, V, const N: usize, Q: OrdInput<K>, W: Input<V>> Aggregate<(Q, W)> for $type<K, V, N> {
            fn from_sample((key, value): &(Q, W)) -> Self {
                Self::from_sample(&Borrowed((key, value)))
            }

            #[inline]
            fn push(&mut self, (key, value): &(Q, W)) {
                self.push(&Borrowed((key, value)));
            }
        }

        impl<K: PartialOrd, V, const N: usize> Finish for $type<K, V, N> {
            type Output = Vec<(K, V)>;

            fn finish(mut self) -> Vec<(K, V)> {
                self.0.settle();
                self.0.0.into_iter().map(|RankedByKey(key, value)| (key, value)).collect()
            }
        }

        impl<K: PartialOrd, V: PartialEq, const N: usize> PartialEq for $type<K, V, N> {
            fn eq(&self, other: &Self) -> bool {
                self.iter().eq(other.iter())
            }
        }

        impl<K: Ord, V: Eq, const N: usize> Eq for $type<K, V, N> {}

        impl<K: PartialOrd + fmt::Debug, V: fmt::Debug, const N: usize> fmt::Debug for $type<K, V, N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($type)).field(&Vec::from_iter(self.iter())).finish()
            }
        }

        monoid_ops!([K, V, const N: usize] $type<K, V, N>);
    };
}

ranking_by!(TopKBy);
ranking_by!(BottomKBy);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{BottomKBy, Monoid, RankedByKey, Ranking, TopKBy};
    use crate::stored_form::{Lossless, stored_as};

    macro_rules! stored {
        ($type:ident) => {
            stored_as! {
                $type<K, V, N>,
                holds: Lossless<(K, V)>,
                parameters: format!(" {N}"),
                placeholder: Self::empty,
                write: [K: Serialize + PartialOrd, V: Serialize, const N: usize] |own| {
                    Vec::from_iter(own.iter().map(|(key, value)| (Lossless::<_>(key), Lossless::<_>(value))))
                },
                read: [K: Deserialize<'de> + PartialOrd, V: Deserialize<'de>, const N: usize] |pairs: Lossless<Vec<(K, V)>>| {
                    let pairs = pairs.0.into_iter().map(|(key, value)| RankedByKey(key, value));
                    Ranking::checked(pairs.collect()).map(Self)
                },
            }
        };
    }

    stored!(TopKBy);
    stored!(BottomKBy);
}
