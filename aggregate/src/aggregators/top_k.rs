use std::fmt;

use super::ranking::Ranking;
use crate::input::{OrdInput, Whole};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The `K` greatest samples, greatest first, repeats included.
///
/// Of equal samples the earlier comes first, and NaN ranks ahead of everything. To carry a value
/// along, use [`TopKBy`](crate::TopKBy). It holds at most `2 * K` samples.
///
/// These are the greatest values. For the most frequent ones, use
/// [`Frequencies::largest`](crate::Frequencies::largest).
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(TopK::<i32, 3>::from_samples(&[3, 9, 4, 9, 5]).finish(), [9, 9, 5]);
/// ```
#[derive(Clone)]
pub struct TopK<T, const K: usize>(Ranking<T, K, true>);

/// The `K` least samples, least first. In other respects it behaves like [`TopK`].
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(BottomK::<String, 2>::from_samples(&["c", "a", "b"]).finish(), ["a", "b"]);
/// ```
#[derive(Clone)]
pub struct BottomK<T, const K: usize>(Ranking<T, K, false>);

macro_rules! ranking {
    ($type:ident) => {
        impl<T: PartialOrd, const K: usize> $type<T, K> {
            /// The samples kept so far, best first. This sorts them, on each call.
            pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
                self.0.ranked().into_iter()
            }
        }

        impl<T: PartialOrd, const K: usize> Semigroup for $type<T, K> {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                self.0.merge(later.0);
            }

            #[inline(always)]
            fn prefetch_for_push(&self) {
                crate::cpu::prefetch(self.0.0.as_ptr().wrapping_add(K.saturating_sub(1)));
            }
        }

        impl<T: PartialOrd, const K: usize> Monoid for $type<T, K> {
            #[inline]
            fn empty() -> Self {
                Self(Ranking(Vec::new()))
            }
        }

        impl<T: PartialOrd, const K: usize, S: OrdInput<T, Role = Whole>> Aggregate<S> for $type<T, K> {
            #[inline]
            fn from_sample(sample: &S) -> Self {
                let mut one = Self::empty();
                one.0.offer(sample);
                one
            }

            #[inline]
            fn push(&mut self, sample: &S) {
                self.0.offer(sample);
            }

            fn push_slice(&mut self, samples: &[S]) {
                self.0.offer_slice(samples);
            }
        }

        impl<T: PartialOrd, const K: usize> Finish for $type<T, K> {
            type Output = Vec<T>;

            fn finish(mut self) -> Vec<T> {
                self.0.settle();
                self.0.0
            }
        }

        impl<T: PartialOrd, const K: usize> PartialEq for $type<T, K> {
            fn eq(&self, other: &Self) -> bool {
                self.iter().eq(other.iter())
            }
        }

        impl<T: Ord, const K: usize> Eq for $type<T, K> {}

        impl<T: PartialOrd + fmt::Debug, const K: usize> fmt::Debug for $type<T, K> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($type)).field(&self.0.ranked()).finish()
            }
        }

        monoid_ops!([T, const K: usize] $type<T, K>);
    };
}

ranking!(TopK);
ranking!(BottomK);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{BottomK, Monoid, Ranking, TopK};
    use crate::stored_form::{Lossless, stored_as};

    macro_rules! stored {
        ($type:ident) => {
            stored_as! {
                $type<T, K>,
                holds: Lossless<T>,
                parameters: format!(" {K}"),
                placeholder: Self::empty,
                write: [T: Serialize + PartialOrd, const K: usize] |own| Lossless::<_>(own.0.ranked()),
                read: [T: Deserialize<'de> + PartialOrd, const K: usize] |items: Lossless<Vec<T>>| {
                    Ranking::checked(items.0).map(Self)
                },
            }
        };
    }

    stored!(TopK);
    stored!(BottomK);
}
