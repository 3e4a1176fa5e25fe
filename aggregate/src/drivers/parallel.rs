//! Aggregating on rayon's threads.

use std::hash::Hash;
use std::ops::Range;

use rayon::iter::ParallelIterator;

use super::iter::{Takes, ToGroup};
use super::ordered_tree;
use super::threads::par_map;
use crate::aggregators::Mapped;
use crate::lookup::tuple::{AsWhole, GroupKey};
use crate::traits::{Aggregate, Monoid, Semigroup};

/// Adds `par_from_samples` to every aggregate that can cross threads.
///
/// The work runs in the current rayon pool, and the order of the samples is kept.
pub trait ParallelAggregate<S: Sync>: Aggregate<S> + Monoid + Send {
    /// [`from_samples`](Aggregate::from_samples) with one partition for each thread.
    ///
    /// The same input and number of threads give the same bits on every run.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let numbers: Vec<i32> = (1..=1000).collect();
    /// let (total, last) = <(Sum, Nullable<Last<i32>>)>::par_from_samples(&numbers).finish();
    /// assert_eq!((total, last), (500_500, Some(1000)));
    /// ```
    #[must_use]
    fn par_from_samples(samples: &[S]) -> Self {
        Self::par_from_partitions(samples, rayon::current_num_threads())
    }

    /// Cuts the samples into `partitions` even runs, aggregates those in parallel, and merges them
    /// in a fixed tree. The bits of a float result then do not depend on the number of threads.
    ///
    /// # Panics
    ///
    /// If `partitions` is 0.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let mean = Mean::par_from_partitions(&[1.0, 2.0, 6.0], 16);
    /// assert_eq!(mean.value(), Some(3.0));
    /// ```
    #[must_use]
    #[track_caller]
    fn par_from_partitions(samples: &[S], partitions: usize) -> Self {
        assert!(
            partitions > 0,
            "`par_from_partitions` needs at least 1 partition, and was given 0"
        );
        let count = partitions.min(samples.len()).max(1);
        merge_tree(
            0..count,
            &|index| Self::from_samples(partition(samples, index, count)),
            &Self::combine,
        )
    }
}

impl<A: Aggregate<S> + Monoid + Send, S: Sync> ParallelAggregate<S> for A {}

/// The `index`-th of `count` even runs of `samples`.
pub(crate) fn partition<S>(samples: &[S], index: usize, count: usize) -> &[S] {
    let run = super::even_run(samples.len() as u64, index, count);
    &samples[run.start as usize..run.end as usize]
}

/// Runs `leaf` on each index of a range that is not empty, and merges in a balanced tree.
fn merge_tree<T: Send>(
    indices: Range<usize>,
    leaf: &(impl Fn(usize) -> T + Sync),
    merge: &(impl Fn(T, T) -> T + Sync),
) -> T {
    if indices.len() == 1 {
        return leaf(indices.start);
    }
    let middle = indices.start + indices.len() / 2;
    let halves = [indices.start..middle, middle..indices.end];
    let mut results = par_map(2, |half| merge_tree(halves[half].clone(), leaf, merge));
    let later = results.remove(1);
    merge(results.remove(0), later)
}

/// Adds `.aggregate()` to rayon's parallel iterators.
///
/// The items may be samples or references to them, as with
/// [`AggregateIterator`](crate::AggregateIterator).
pub trait AggregateParallelIterator<How>: ParallelIterator {
    /// Aggregates the items in parallel, keeping their order.
    ///
    /// Where rayon knows the iterator's length, the same input and number of threads give the
    /// same bits on every run. For `par_lines`, or after `filter` or `flat_map`, it does not, and the
    /// last bits of a float result follow rayon's scheduling; filter with `when` or `?` to keep them fixed.
    /// `par_bridge` hands out its items in no order, so there is none to keep.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// use rayon::prelude::*;
    ///
    /// let squares: Sum = (1..=100).into_par_iter().map(|n| n * n).aggregate();
    /// assert_eq!(squares, Sum(338_350));
    /// ```
    #[must_use]
    fn aggregate<A: Monoid + Send + Takes<Self::Item, How>>(self) -> A {
        in_order(self, |total: &mut A, item| total.take(&item))
    }

    /// As [`aggregate_by`](crate::AggregateIterator::aggregate_by) on an iterator, in parallel.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// use rayon::prelude::*;
    ///
    /// let totals: Mapped<bool, Sum> = (1..=4).into_par_iter().aggregate_by(|n| n % 2 == 0);
    /// assert_eq!(totals[&true], Sum(6));
    /// ```
    #[must_use]
    fn aggregate_by<K, A, Q, Way>(self, key: impl Fn(&Self::Item) -> Q + Sync) -> Mapped<K, A>
    where
        K: Eq + Hash + Send,
        A: Semigroup + Send + Takes<Self::Item, How>,
        Q: GroupKey<K, Way>,
    {
        in_order(self, |groups, item| key(&item).lend(ToGroup::<_, _, _, How>::new(groups, &item)))
    }

    /// As [`aggregate_by_owned`](crate::AggregateIterator::aggregate_by_owned) on an iterator, in parallel.
    #[must_use]
    fn aggregate_by_owned<K, A>(self, key: impl Fn(&Self::Item) -> K + Sync) -> Mapped<K, A>
    where
        K: Clone + Eq + Hash + Send,
        A: Semigroup + Send + Takes<Self::Item, How>,
    {
        AggregateParallelIterator::<How>::aggregate_by::<K, A, K, AsWhole>(self, key)
    }
}

fn in_order<I: ParallelIterator, A: Monoid + Send>(
    items: I,
    push: impl Fn(&mut A, I::Item) + Sync,
) -> A {
    match items.opt_len() {
        Some(len) => ordered_tree::aggregate(items, len, &push),
        None => items
            .fold(A::empty, |mut total, item| {
                push(&mut total, item);
                total
            })
            .reduce(A::empty, Semigroup::combine),
    }
}

impl<I: ParallelIterator, How> AggregateParallelIterator<How> for I {}
