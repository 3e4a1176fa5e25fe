//! The folds that others are built from.

use std::cmp::Ordering;
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;

use super::Fold;
use super::adaptors::group::{Hashed, PerKey};
use super::adaptors::{
    Aggregated, Best, Binned, ConcatMap, Constant, Filter, Finished, FirstItem, ForEach, GroupBy,
    Map, Position, Skip, Steps, TrySteps, Until, WriteTo,
};
use crate::aggregators::{
    Addend, Bins, Count, Edges, Factor, Last, Max, Mean, Min, Nullable, Product, Sum, Variance,
};
use crate::numeric::real::Real;
use crate::traits::{Aggregate, Monoid};

/// Adds `fold()` to every aggregate.
pub trait AggregateFold<S: ?Sized>: Aggregate<S> + Monoid {
    /// This aggregate as a fold that merges. Its output is the aggregate itself.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let lengths = Variance::fold().map_input(str::len);
    /// assert_eq!(lengths.run("a bbb".split(' ')).mean(), Some(2.0));
    /// ```
    fn fold() -> Aggregated<Self, S> {
        Aggregated::new()
    }
}

impl<A: Aggregate<S> + Monoid, S: ?Sized> AggregateFold<S> for A {}

/// A fold from a first state and a step. Its output is the state, which [`map`](Fold::map) finishes.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// let rolling_hash = fold::new(0_u64, |hash, byte: &u8| *hash = hash.wrapping_mul(31).wrapping_add((*byte).into()));
/// assert_eq!(rolling_hash.run(b"ab"), 97 * 31 + 98);
/// ```
pub fn new<S: Clone, T: ?Sized, G: Fn(&mut S, &T)>(start: S, step: G) -> Steps<S, G, (), T> {
    Steps::new(start, step, ())
}

/// As [`new`], with a step that says when it is done.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// use std::ops::ControlFlow::{Break, Continue};
///
/// let fill = fold::until(0, |total, n: &i32| {
///     *total += n;
///     if *total >= 10 { Break(()) } else { Continue(()) }
/// });
/// assert_eq!(fill.run(1..), 10);
/// ```
pub fn until<S: Clone, T: ?Sized, G: Fn(&mut S, &T) -> ControlFlow<()>>(
    start: S,
    step: G,
) -> Until<S, G, T> {
    Until::new(start, step)
}

/// A fold whose start, step and finish can each fail. The first error stops the run and is the
/// output. Once `start` has succeeded, `finish` is always called.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// let checked_sum = fold::try_new(
///     || Ok(0_u8),
///     |total, n: &u8| total.checked_add(*n).map(|sum| *total = sum).ok_or("too large"),
///     Ok,
/// );
/// assert_eq!(checked_sum.run([200, 100]), Err("too large"));
/// ```
pub fn try_new<S, T: ?Sized, O, E, B, G, H>(start: B, step: G, finish: H) -> TrySteps<B, G, H, T>
where
    B: Fn() -> Result<S, E>,
    G: Fn(&mut S, &T) -> Result<(), E>,
    H: Fn(S) -> Result<O, E>,
{
    TrySteps::new(start, step, finish)
}

/// Reads nothing and gives `value`: a number for arithmetic on folds.
pub fn constant<O: Clone, T: ?Sized>(value: O) -> Constant<O, T> {
    Constant::new(value)
}

/// Maps each item to a monoid, and combines the results in order.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// assert_eq!(fold::concat_map(|&n| (Count(1), Max(n))).run([3, 9]), (Count(2), Max(9)));
/// ```
pub fn concat_map<T: ?Sized, A: Monoid, G: Fn(&T) -> A>(map: G) -> ConcatMap<G, T> {
    ConcatMap::new(map)
}

/// The number of items.
pub fn count<T: ?Sized>() -> Finished<Aggregated<Count, T>> {
    Count::fold().finished()
}

/// The [`Sum`] of the items, in their own type.
pub fn sum<T: Addend + Clone>() -> Finished<Aggregated<Sum<T>, T>> {
    Sum::<T>::fold().finished()
}

/// The [`Product`] of the items, in their own type.
pub fn product<T: Factor + Clone>() -> Finished<Aggregated<Product<T>, T>> {
    Product::<T>::fold().finished()
}

/// The least item, as [`Min`] finds it, or `None`.
pub fn min<T: PartialOrd + Clone>() -> Finished<Aggregated<Nullable<Min<T>>, T>> {
    Nullable::<Min<T>>::fold().finished()
}

/// The greatest item, as [`Max`] finds it, or `None`.
pub fn max<T: PartialOrd + Clone>() -> Finished<Aggregated<Nullable<Max<T>>, T>> {
    Nullable::<Max<T>>::fold().finished()
}

/// The least item by `compare`, or `None`. On a tie the earlier stays.
pub fn min_by<T: Clone, G: Fn(&T, &T) -> Ordering>(compare: G) -> Best<G, T> {
    Best::new(compare, Ordering::Less)
}

/// The greatest item by `compare`, or `None`. On a tie the earlier stays.
pub fn max_by<T: Clone, G: Fn(&T, &T) -> Ordering>(compare: G) -> Best<G, T> {
    Best::new(compare, Ordering::Greater)
}

/// The [`Mean`] of primitive numbers, or `None`.
pub fn mean<T: Real>() -> Finished<Aggregated<Mean, T>> {
    Mean::fold().finished()
}

/// The count, mean, [`Variance`] and deviation of primitive numbers.
pub fn variance<T: Real>() -> Finished<Aggregated<Variance, T>> {
    Variance::fold().finished()
}

/// A histogram of primitive numbers, with edges that are known only at run time.
///
/// ```
/// # use aggregate::{Edges, fold, prelude::*};
/// let histogram = fold::histogram(&Edges::try_even(0.0, 10.0, 2)?);
/// assert_eq!(histogram.run([1, 7, 10]).counts(), [1, 2]);
/// # Ok::<(), aggregate::InvalidEdges>(())
/// ```
pub fn histogram<T: Real>(edges: &Edges) -> Binned<T> {
    Binned::new(Bins::new(edges))
}

/// The items, cloned, in order.
pub fn to_vec<T: Clone>() -> Aggregated<Vec<T>, T> {
    Vec::<T>::fold()
}

/// The last item, or `None`.
pub fn last<T: Clone>() -> Finished<Aggregated<Nullable<Last<T>>, T>> {
    Nullable::<Last<T>>::fold().finished()
}

/// The first item, or `None`. It is done after one.
pub fn first<T: Clone>() -> FirstItem<T> {
    FirstItem::new()
}

/// The item at `index`, counting from 0, or `None`. It is done there, and cannot merge.
pub fn nth<T: Clone>(index: usize) -> Skip<FirstItem<T>> {
    first().skip(index)
}

/// The first item that passes `test`, or `None`. It is done there.
pub fn find<T: Clone, G: Fn(&T) -> bool>(test: G) -> Filter<FirstItem<T>, G> {
    first().filter(test)
}

/// The index of the first item that passes `test`, or `None`. It is done there.
pub fn position<T: ?Sized, G: Fn(&T) -> bool>(test: G) -> Position<G, T> {
    Position::new(test, true)
}

/// Turns the result of a search into a yes or a no.
type Decide = fn(Option<usize>) -> bool;

/// Whether any item passes `test`. It is done at the first that does.
pub fn any<T: ?Sized, G: Fn(&T) -> bool>(test: G) -> Map<Position<G, T>, Decide> {
    Map::new(Position::new(test, true), |passed| passed.is_some())
}

/// Whether every item passes `test`. It is done at the first that does not.
pub fn all<T: ?Sized, G: Fn(&T) -> bool>(test: G) -> Map<Position<G, T>, Decide> {
    Map::new(Position::new(test, false), |failed| failed.is_none())
}

/// Runs a fold for each key, chosen by `choose` when the key is first seen, and gives a `HashMap`.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// let by_parity = fold::demux(
///     |n: &i32| n % 2,
///     |parity| match parity {
///         0 => fold::sum().boxed(),
///         _ => fold::product().boxed(),
///     },
/// );
/// assert_eq!(by_parity.run(1..=5), [(0, 6), (1, 15)].into());
/// ```
pub fn demux<F: Fold, K: Eq + Hash, G, C>(key: G, choose: C) -> GroupBy<PerKey<C>, G, Hashed, K>
where
    G: Fn(&F::Item) -> K,
    C: Fn(&K) -> F,
{
    GroupBy::new(PerKey(choose), key)
}

/// Calls `action` on each item, in order. Zip it with another fold to observe that fold's input.
pub fn for_each<T: ?Sized, G: FnMut(&T)>(action: G) -> ForEach<G, T> {
    ForEach::new(Mutex::new(action))
}

/// Writes each item with `write`, and flushes at the end, even if the run was stopped by an error.
/// Its output is the first error in writing or flushing, and an error in writing stops the run.
///
/// ```
/// # use aggregate::{fold, prelude::*};
/// use std::io::Write;
///
/// let mut log = Vec::new();
/// let (written, total) = (fold::write_to(&mut log, |log, n| writeln!(log, "{n}")), fold::sum()).run(1..=2);
/// written?;
/// assert_eq!((log.as_slice(), total), (&b"1\n2\n"[..], 3));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_to<W: Write, T: ?Sized, G: Fn(&mut W, &T) -> io::Result<()>>(
    writer: W,
    write: G,
) -> WriteTo<W, G, T> {
    WriteTo::new(Mutex::new(writer), write)
}
