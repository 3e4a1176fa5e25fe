//! The four traits that everything else is written against.

use std::borrow::Borrow;

/// A value that merges with another of its type.
///
/// # Law
///
/// Grouping does not matter: `a.combine(b).combine(c) == a.combine(b.combine(c))`.
/// Order may matter, and every driver in this crate keeps it.
///
/// ```
/// use aggregate::prelude::*;
///
/// assert_eq!(Sum(2).combine(Sum(3)), Sum(5));
/// assert_eq!(First('a').combine(First('b')), First('a'));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say how two of its values combine",
    label = "not an aggregator",
    note = "a field's type names its operation: wrap a plain value in `Sum`, `Max`, `Min`, `First` or `Last`",
    note = "for a struct of your own, derive `Aggregate` or implement `Semigroup`"
)]
pub trait Semigroup: Sized {
    /// Merges in `later`, whose samples came after those of `self`.
    fn combine_assign(&mut self, later: Self);

    /// Returns the aggregate of the samples of `self`, followed by those of `later`.
    #[inline]
    #[must_use = "this returns the merged value; `combine_assign` merges in place"]
    fn combine(mut self, later: Self) -> Self {
        self.combine_assign(later);
        self
    }

    // The hidden methods of these traits are hints for speed. They never change a result, and need no override.

    /// Starts loading the heap memory that the next `push` will touch. A map calls it some rows ahead.
    ///
    /// Without it, 100,000 groups of `TopK` take 2.6 times as long, and a million of `Median` 1.4 times.
    #[doc(hidden)]
    #[inline(always)]
    fn prefetch_for_push(&self) {}

    /// About how many lookups it would take to merge this into another. `source/text/pipeline.rs` says what for.
    #[doc(hidden)]
    #[inline]
    fn __keys(&self) -> usize {
        0
    }
}

/// A [`Semigroup`] with a value for "no samples".
///
/// # Law
///
/// `empty().combine(a) == a` and `a.combine(empty()) == a`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no value for \"no samples\"",
    label = "needs an empty value",
    note = "wrap the aggregator in `Nullable<..>`, which is empty until its first sample",
    note = "for a struct of your own, derive `Monoid`; or merge its values with `reduce`, which needs no empty value"
)]
pub trait Monoid: Semigroup {
    /// The aggregate of no samples.
    #[must_use]
    fn empty() -> Self;
}

/// A [`Semigroup`] that is built from samples of type `S`.
///
/// Only [`from_sample`](Self::from_sample) is required. The other methods are faster spellings
/// of `combine_assign(from_sample(..))`, and an override must mean nothing else.
///
/// ```
/// use aggregate::prelude::*;
///
/// /// The bits set in any sample.
/// struct Flags(u8);
///
/// impl Semigroup for Flags {
///     fn combine_assign(&mut self, later: Self) {
///         self.0 |= later.0;
///     }
/// }
/// impl Monoid for Flags {
///     fn empty() -> Self {
///         Flags(0)
///     }
/// }
/// impl Aggregate<u8> for Flags {
///     fn from_sample(sample: &u8) -> Self {
///         Flags(*sample)
///     }
/// }
///
/// assert_eq!(Flags::from_samples(&[0b001, 0b100]).0, 0b101);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot aggregate samples of type `{S}`",
    note = "a derived struct takes the type in its `#[aggregate(sample = ..)]`, and none without that"
)]
pub trait Aggregate<S: ?Sized>: Semigroup {
    /// The aggregate of one sample.
    #[must_use]
    fn from_sample(sample: &S) -> Self;

    /// Adds one sample.
    #[inline]
    fn push(&mut self, sample: &S) {
        self.combine_assign(Self::from_sample(sample));
    }

    /// Adds samples in order. Numeric aggregators run this in vector kernels.
    #[inline]
    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        push_each(self, samples);
    }

    /// The aggregate of a slice, by [`push_slice`](Self::push_slice).
    #[inline]
    #[must_use]
    fn from_samples(samples: &[S]) -> Self
    where
        S: Sized,
        Self: Monoid,
    {
        let mut aggregate = Self::empty();
        aggregate.push_slice(samples);
        aggregate
    }

    /// Adds the items of an iterator. An override may work by blocks only where no caller can tell.
    ///
    /// Without it, `.aggregate()` takes twice as long for a `Variance`, and three times as long for a struct with a
    /// map over the iterator of a slice. Like the other two hidden methods, it can go once Rust has specialisation.
    #[doc(hidden)]
    #[inline]
    fn __push_all(&mut self, items: impl Items<S>) {
        push_items(self, items);
    }
}

/// An iterator of samples, or of references to them.
pub trait Items<S: ?Sized>: Iterator<Item: Borrow<S>> {}

impl<I: Iterator<Item: Borrow<S>>, S: ?Sized> Items<S> for I {}

/// Turns a mergeable state into the plain value that it stands for.
///
/// ```
/// use aggregate::prelude::*;
///
/// let (total, mean) = <(Sum, Mean)>::from_samples(&[1, 2, 6]).finish();
/// assert_eq!((total, mean), (9, Some(3.0)));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no finished form",
    note = "give a derived struct `#[aggregate(table)]`, or `#[aggregate(output = Name)]` if it is for no table; or implement `Finish`"
)]
pub trait Finish {
    /// The plain value.
    type Output;

    /// Ends the aggregation.
    #[must_use]
    fn finish(self) -> Self::Output;
}

/// The definition of `push_slice`, on which every kernel falls back.
#[inline]
pub(crate) fn push_each<A: Aggregate<S>, S>(aggregate: &mut A, samples: &[S]) {
    for sample in samples {
        aggregate.push(sample);
    }
}

/// The definition of `__push_all`.
#[inline]
pub(crate) fn push_items<A: Aggregate<S>, S: ?Sized>(aggregate: &mut A, items: impl Items<S>) {
    items.for_each(|item| aggregate.push(item.borrow()));
}
