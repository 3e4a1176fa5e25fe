use std::cmp::Ordering;

use super::bounded::Bounded;
use crate::input::{OrdInput, Whole};
use crate::numeric::lanes::vectorized;
use crate::operations::{AddsSample, CombinesRef, Duplicates, Expects, HasEmpty, Operation};
use crate::traits::Monoid;

/// The greatest sample. On a tie the earlier stays, and the first NaN beats everything.
///
/// It is a [`Monoid`] where `T` is [`Bounded`]. For other types, and to tell "no samples" from
/// the bound, use `Nullable<Max<T>>`. Values other than NaN must be comparable with each other.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Max::<i64>::from_samples(&[-7, -3]), Max(-3));
/// assert!(Max::<f64>::from_samples(&[1.0, f64::NAN, 2.0]).0.is_nan());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct Max<T>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

/// The least sample. On a tie the earlier stays, and the first NaN beats everything.
///
/// It is a [`Monoid`] where `T` is [`Bounded`]. For other types, and to tell "no samples" from
/// the bound, use `Nullable<Min<T>>`. Values other than NaN must be comparable with each other.
///
/// ```
/// # use aggregate::prelude::*;
/// let least = Nullable::<Min<String>>::from_samples(&["pear", "fig"]);
/// assert_eq!(least.finish().as_deref(), Some("fig"));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))
)]
pub struct Min<T>(
    #[cfg_attr(feature = "serde", serde(with = "crate::stored_form::lossless"))] pub T,
);

/// Whether a later value replaces `best`. `ordering` compares the later value with `best`, and `wins` is the ordering
/// that replaces it. The first NaN replaces any other value, and then stays.
#[inline]
pub(super) fn replaces<T: PartialOrd>(
    best: &T,
    ordering: Option<Ordering>,
    later_is_nan: impl FnOnce() -> bool,
    wins: Ordering,
) -> bool {
    ordering == Some(wins) || (later_is_nan() && !is_nan(best))
}

#[inline]
pub(super) fn is_nan<T: PartialOrd>(value: &T) -> bool {
    value.partial_cmp(value).is_none()
}

/// The number of samples that the vector scan tests at once. One new record costs a plain pass over this many.
const RUN: usize = 64;

/// Whether comparing a `T` is cheap enough to do twice.
const fn is_scalar<T>() -> bool {
    !std::mem::needs_drop::<T>() && size_of::<T>() <= 8
}

/// The operation `max`.
#[derive(Debug)]
pub struct Greatest;

/// The operation `min`.
#[derive(Debug)]
pub struct Least;

macro_rules! extreme {
    ($type:ident, $operation:ident, $wins:expr, $empty:ident) => {
        impl<T: PartialOrd> Operation<T> for $operation {
            #[inline]
            fn combine(best: &mut T, later: T) {
                if replaces(best, later.partial_cmp(best), || is_nan(&later), $wins) {
                    *best = later;
                }
            }
        }

        impl<T: Bounded> HasEmpty<T> for $operation {
            #[inline]
            fn empty() -> T {
                T::$empty
            }
        }

        impl<T: PartialOrd + Clone> CombinesRef<T> for $operation {
            #[inline]
            fn combine_ref(best: &mut T, later: &T) {
                offer(best, later, $wins);
            }
        }

        impl<T: PartialOrd + Clone> Duplicates<T> for $operation {
            #[inline]
            fn copy(later: &T) -> T {
                later.clone()
            }
        }

        impl<T: PartialOrd, S: OrdInput<T, Role = Whole>> AddsSample<T, S> for $operation {
            #[inline]
            fn start(sample: &S) -> T {
                sample.to_value()
            }

            #[inline]
            fn push(best: &mut T, sample: &S) {
                offer(best, sample, $wins);
            }

            #[inline]
            fn push_slice(best: &mut T, mut samples: &[S]) {
                while !samples.is_empty() {
                    let (run, rest) = next_contenders::<T, S, { $wins.is_gt() }>(samples, Some(best));
                    offer_each(best, run, $wins);
                    samples = rest;
                }
            }
        }

        impl<T> Expects<T, T> for $operation {}

        impl<T: Bounded> Monoid for $type<T> {
            #[inline]
            fn empty() -> Self {
                Self($operation::empty())
            }
        }

        typed_twin!([T: PartialOrd] $type<T> = $operation, taking S: OrdInput<T, Role = Whole>);
        finish_as_field!([T] $type<T> => T);
        monoid_ops!([T] $type<T>);
    };
}

extreme!(Max, Greatest, Ordering::Greater, LEAST);
extreme!(Min, Least, Ordering::Less, GREATEST);

#[inline]
fn offer<T: PartialOrd, S: OrdInput<T>>(best: &mut T, sample: &S, wins: Ordering) {
    if replaces(best, sample.compare(best), || sample.is_nan(), wins) {
        sample.assign_to(best);
    }
}

/// Skips, with a vector scan, the runs of samples in which none beats `record`. Returns the next
/// run and what follows it. That run takes the plain path, so ties and NaN need no second treatment.
#[inline]
pub(super) fn next_contenders<'a, T: PartialOrd, S: OrdInput<T>, const GREATEST: bool>(
    samples: &'a [S],
    record: Option<&T>,
) -> (&'a [S], &'a [S]) {
    let mut skipped = 0;
    if let Some(record) = record.filter(|_| is_scalar::<T>() && samples.len() >= RUN) {
        // Any comparison with NaN is false, so a NaN never loses, and its run goes to the plain path.
        let loses = |value: T| if GREATEST { value <= *record } else { value >= *record };
        skipped = vectorized(
            #[inline(always)]
            || {
                let mut skipped = 0;
                for run in samples.as_chunks::<RUN>().0 {
                    // `all` would stop early, and that branch would keep the loop from being vectorized.
                    if !run.iter().fold(true, |all, sample| all & loses(sample.to_value())) {
                        break;
                    }
                    skipped += RUN;
                }
                skipped
            },
        );
    }
    let rest = &samples[skipped..];
    rest.split_at(rest.len().min(RUN))
}

/// This is a separate function so that the compiler knows `best` aliases nothing, and keeps it in a register.
#[inline]
fn offer_each<T: PartialOrd, S: OrdInput<T>>(best: &mut T, samples: &[S], wins: Ordering) {
    for sample in samples {
        offer(best, sample, wins);
    }
}
