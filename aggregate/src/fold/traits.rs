//! The two traits, with the documentation of every combinator.

use std::hash::Hash;

use super::adaptors::group::{Hashed, Ordered, Same};
use super::adaptors::output::Finishing;
use super::adaptors::{
    Boxed, Filter, FilterMap, Finished, GroupBy, Map, MapInput, Partition, Pipe, Project, Repeat,
    Skip, SkipWhile, SpanBy, Take, TakeWhile, TryMapInput, Unpack,
};
use super::feed::Feed;
use super::{Interrupted, Running, Runs, Scan, Sessions, Sink, TimeWindows, TryItems};
use crate::traits::Finish;

/// Whether a fold wants another item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The fold wants another item.
    Open,
    /// The fold has its answer. Folds that run beside it go on.
    Done,
    /// The fold met an error, which its output holds. The whole run stops.
    Failed,
}

impl Status {
    /// Whether this is [`Open`](Self::Open).
    #[inline]
    #[must_use]
    pub fn is_open(self) -> bool {
        self == Self::Open
    }

    /// The status of two folds that run side by side.
    #[inline]
    pub(crate) fn beside(self, other: Self) -> Self {
        match (self, other) {
            (Self::Failed, _) | (_, Self::Failed) => Self::Failed,
            (Self::Done, Self::Done) => Self::Done,
            _ => Self::Open,
        }
    }

    #[inline]
    pub(crate) fn done_if(self, done: bool) -> Self {
        if done && self.is_open() { Self::Done } else { self }
    }

    #[inline]
    pub(crate) fn failed_if(self, failed: bool) -> Self {
        if failed { Self::Failed } else { self }
    }
}

/// A recipe that turns items into an output: a start, a step and a finish.
///
/// A fold holds no state of its own, so one value can be run many times. The [module](super)
/// has the folds to start from, and [`new`](super::new) makes one from a closure.
#[must_use = "a fold does nothing until it is run"]
pub trait Fold: Sized {
    /// What it reads.
    type Item: ?Sized;
    /// What it remembers between items.
    type State;
    /// What it gives.
    type Output;

    /// The state before any item.
    fn start(&self) -> Self::State;

    /// Reads one item. It is called only while the [`status`](Self::status) is open.
    fn step(&self, state: &mut Self::State, item: &Self::Item);

    /// Whether it wants another item. Unless this is overridden, it always does.
    #[inline]
    fn status(&self, _state: &Self::State) -> Status {
        Status::Open
    }

    /// The output. It is called after a failure too, so that writers can flush.
    fn finish(&self, state: Self::State) -> Self::Output;

    /// `false` promises that the status is always open, so that items may be read ahead in blocks.
    #[doc(hidden)]
    #[inline]
    fn may_stop(&self) -> bool {
        true
    }

    /// `step`, for a caller that has no further use for the item.
    #[doc(hidden)]
    #[inline]
    fn step_owned(&self, state: &mut Self::State, item: Self::Item)
    where
        Self::Item: Sized,
    {
        self.step(state, &item);
    }

    /// `step` on each item while the status is open.
    #[doc(hidden)]
    #[inline]
    fn step_all<I: Iterator<Item: Feed<Self::Item>>>(&self, state: &mut Self::State, items: I) {
        super::feed::step_each(self, state, items);
    }

    /// `step` on each item while the status is open.
    #[doc(hidden)]
    #[inline]
    fn step_slice(&self, state: &mut Self::State, items: &[Self::Item])
    where
        Self::Item: Sized,
    {
        self.step_all(state, items.iter());
    }

    /// Whether the item passes the filters that this fold starts with.
    #[doc(hidden)]
    #[inline]
    fn admits(&self, _item: &Self::Item) -> bool {
        true
    }

    /// `step_slice`, for items that `admits` has let through.
    #[doc(hidden)]
    #[inline]
    fn step_admitted(&self, state: &mut Self::State, items: &[Self::Item])
    where
        Self::Item: Sized,
    {
        self.step_slice(state, items);
    }

    /// Runs over items, or references to them. Once the fold is done, no further item is pulled.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let mut numbers = 1..;
    /// assert_eq!(fold::sum().take(3).run(&mut numbers), 6);
    /// assert_eq!(numbers.next(), Some(4));
    /// ```
    #[inline]
    fn run(&self, items: impl IntoIterator<Item: Feed<Self::Item>>) -> Self::Output {
        let mut state = self.start();
        self.step_all(&mut state, items.into_iter());
        self.finish(state)
    }

    /// Runs over a slice, where aggregates can use their vector kernels.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert_eq!((fold::count(), fold::max()).run_slice(&[3, 9, 4]), (3, Some(9)));
    /// ```
    #[inline]
    fn run_slice(&self, items: &[Self::Item]) -> Self::Output
    where
        Self::Item: Sized,
    {
        let mut state = self.start();
        self.step_slice(&mut state, items);
        self.finish(state)
    }

    /// Runs over `Result`s.
    ///
    /// # Errors
    ///
    /// The first error, along with the fold's output up to it.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let stopped = fold::sum().try_run(["1", "2", "x", "4"].map(str::parse::<i32>)).unwrap_err();
    /// assert_eq!(stopped.partial, 3);
    /// ```
    fn try_run<T: Feed<Self::Item>, E>(
        &self,
        items: impl IntoIterator<Item = Result<T, E>>,
    ) -> Result<Self::Output, Interrupted<E, Self::Output>> {
        let mut error: Option<E> = None;
        let output = self.run(
            items.into_iter().map_while(|item| item.map_err(|found| error = Some(found)).ok()),
        );
        Interrupted::check(error, output)
    }

    /// Runs over a slice with one part for each of rayon's threads, and merges the parts in order.
    ///
    /// If any part fails, the output comes from the first failed part alone.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert_eq!(fold::position(|&n| n > 3).par_run(&[3, 9, 4]), Some(1));
    /// ```
    ///
    /// A fold that cannot merge is refused by the compiler:
    ///
    /// ```compile_fail,E0277
    /// # use aggregate::{fold, prelude::*};
    /// fold::sum().take(2).par_run(&[3, 9, 4]);
    /// ```
    #[cfg(feature = "rayon")]
    fn par_run<T>(&self, items: &[T]) -> Self::Output
    where
        Self: Fold<Item = T, State: Send> + Sync,
        T: super::parallel::InParallelBy<Self>,
    {
        self.finish(T::run_in_parallel(self, items))
    }

    /// Starts a run that is stepped by hand, and can be left and resumed.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let mut total = fold::sum().begin();
    /// total.push(&1);
    /// total.extend([2, 3]);
    /// assert_eq!(total.finish(), 6);
    /// ```
    fn begin(self) -> Running<Self> {
        Running::new(self)
    }

    /// An iterator of the output after each item.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert!(fold::sum().scan(1..=4).eq([1, 3, 6, 10]));
    /// ```
    fn scan<I: IntoIterator<Item: Feed<Self::Item>>>(self, items: I) -> Scan<Self, I::IntoIter>
    where
        Self::State: Clone,
    {
        Scan::new(self.begin(), items.into_iter())
    }

    /// An iterator of outputs: each time the fold is done, it starts again on the items left.
    ///
    /// With [`take`](Self::take) this gives tumbling windows by count, of which the last may be
    /// short. It ends after an output that failed.
    ///
    /// # Panics
    ///
    /// If the fold is done before it has read anything, as a window of width 0 is.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert!(fold::sum().take(2).runs(1..=5).eq([3, 7, 5]));
    /// ```
    #[track_caller]
    fn runs<I: IntoIterator<Item: Feed<Self::Item>>>(self, items: I) -> Runs<Self, I::IntoIter> {
        Runs::new(self, items.into_iter())
    }

    /// An iterator of tumbling windows by the items' own `timestamp`, in any unit.
    ///
    /// Windows start at the multiples of `width`. One closes when an item at or past its end
    /// arrives, or the items end. An item whose window has closed is given back as late. The
    /// methods of [`TimeWindows`] give an offset, overlapping or empty windows, and windows by key.
    ///
    /// # Panics
    ///
    /// If `width` is 0.
    ///
    /// ```
    /// # use aggregate::{fold::{self, WindowEvent}, prelude::*};
    /// let events: Vec<_> = fold::count().time_windows(10, |&time| time, [1, 9, 12, 4]).collect();
    /// let closed = |start, output| WindowEvent::Closed { start, output };
    /// assert_eq!(events, [closed(0, 2), WindowEvent::Late(4), closed(10, 1)]);
    /// ```
    #[track_caller]
    fn time_windows<G, I>(
        self,
        width: u64,
        timestamp: G,
        items: I,
    ) -> TimeWindows<Self, G, I::IntoIter>
    where
        G: Fn(&Self::Item) -> i64,
        I: IntoIterator<Item: Feed<Self::Item>>,
    {
        TimeWindows::new(self, width, timestamp, items.into_iter())
    }

    /// An iterator of sessions: runs of items whose timestamps are less than `gap` apart.
    ///
    /// One closes when an item `gap` or more after its last arrives, or the items end. An item that
    /// belongs to or before a closed session is given back as late.
    ///
    /// # Panics
    ///
    /// If `gap` is 0.
    ///
    /// ```
    /// # use aggregate::{fold::{self, SessionEvent}, prelude::*};
    /// let events: Vec<_> = fold::count().sessions(10, |&time| time, [1, 9, 18, 40, 5]).collect();
    /// let closed = |start, last, output| SessionEvent::Closed { start, last, output };
    /// assert_eq!(events, [closed(1, 18, 3), SessionEvent::Late(5), closed(40, 40, 1)]);
    /// ```
    #[track_caller]
    fn sessions<G, I>(self, gap: u64, timestamp: G, items: I) -> Sessions<Self, G, I::IntoIter>
    where
        G: Fn(&Self::Item) -> i64,
        I: IntoIterator<Item: Feed<Self::Item>>,
    {
        Sessions::new(self, gap, timestamp, items.into_iter())
    }

    /// As [`time_windows`](Self::time_windows), over `Result`s such as the rows of a file.
    ///
    /// The first error is the last event. The windows that are still open then are not yielded, since
    /// they may lack items.
    ///
    /// # Panics
    ///
    /// If `width` is 0.
    ///
    /// ```
    /// # use aggregate::{fold::{self, WindowEvent}, prelude::*};
    /// let times = [Ok(1), Ok(12), Err("unreadable"), Ok(13)];
    /// let events: Vec<_> = fold::count().try_time_windows(10, |&time| time, times).collect();
    /// assert_eq!(events, [Ok(WindowEvent::Closed { start: 0, output: 1 }), Err("unreadable")]);
    /// ```
    #[track_caller]
    fn try_time_windows<G, I, T, E>(
        self,
        width: u64,
        timestamp: G,
        items: I,
    ) -> TimeWindows<Self, G, TryItems<I::IntoIter>>
    where
        G: Fn(&Self::Item) -> i64,
        I: IntoIterator<Item = Result<T, E>>,
        T: Feed<Self::Item>,
    {
        TimeWindows::new(self, width, timestamp, TryItems(items.into_iter()))
    }

    /// As [`sessions`](Self::sessions), over `Result`s. An error ends them as it ends
    /// [`try_time_windows`](Self::try_time_windows).
    ///
    /// # Panics
    ///
    /// If `gap` is 0.
    #[track_caller]
    fn try_sessions<G, I, T, E>(
        self,
        gap: u64,
        timestamp: G,
        items: I,
    ) -> Sessions<Self, G, TryItems<I::IntoIter>>
    where
        G: Fn(&Self::Item) -> i64,
        I: IntoIterator<Item = Result<T, E>>,
        T: Feed<Self::Item>,
    {
        Sessions::new(self, gap, timestamp, TryItems(items.into_iter()))
    }

    /// Changes the output: `fold.map(f).run(xs) == f(fold.run(xs))`.
    fn map<G: Fn(Self::Output) -> O, O>(self, map: G) -> Map<Self, G> {
        Map::new(self, map)
    }

    /// [Finishes](Finish) an output that is an aggregate.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// assert_eq!(TopK::<i32, 2>::fold().finished().run([3, 9, 4]), [9, 4]);
    /// ```
    fn finished(self) -> Finished<Self>
    where
        Self::Output: Finish,
    {
        Map::new(self, Finishing)
    }

    /// Runs two folds in one pass: `a.zip(b).run(xs) == (a.run(xs), b.run(xs))`.
    ///
    /// The pair is done when both are, and fails when either does. Longer tuples, arrays and
    /// `Vec`s of folds work the same way.
    fn zip<G: Fold<Item = Self::Item>>(self, other: G) -> (Self, G) {
        (self, other)
    }

    /// Changes each item first: `fold.map_input(f).run(xs) == fold.run(xs.map(f))`.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert_eq!(fold::sum().map_input(str::len).run("to be".split(' ')), 4);
    /// ```
    fn map_input<T: ?Sized, G: Fn(&T) -> Self::Item>(self, map: G) -> MapInput<Self, G, T>
    where
        Self::Item: Sized,
    {
        MapInput::new(self, map)
    }

    /// As [`map_input`](Self::map_input), for a part that is borrowed from the item.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let last_name = fold::last().project(|row: &(u8, String)| &row.1);
    /// assert_eq!(last_name.run([(1, "a".to_owned())]).as_deref(), Some("a"));
    /// ```
    fn project<T: ?Sized, G: Fn(&T) -> &Self::Item>(self, project: G) -> Project<Self, G, T> {
        Project::new(self, project)
    }

    /// As [`map_input`](Self::map_input), where an error stops the run and is the output.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let total = fold::sum().try_map_input(str::parse::<i32>);
    /// assert_eq!(total.run("1 2".split(' ')), Ok(3));
    /// assert_eq!(total.run("1 x 2".split(' ')).unwrap_err().partial, 1);
    /// ```
    fn try_map_input<T: ?Sized, E, G>(self, map: G) -> TryMapInput<Self, G, T>
    where
        Self::Item: Sized,
        G: Fn(&T) -> Result<Self::Item, E>,
    {
        TryMapInput::new(self, map)
    }

    /// Reads only the items that pass: `fold.filter(p).run(xs) == fold.run(xs.filter(p))`.
    fn filter<G: Fn(&Self::Item) -> bool>(self, keep: G) -> Filter<Self, G> {
        Filter::new(self, keep)
    }

    /// Maps each item, and skips those that give `None`.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let lookup = fold::first().filter_map(|&(key, value)| (key == 'b').then_some(value));
    /// assert_eq!(lookup.run([('a', 1), ('b', 2)]), Some(2));
    /// ```
    fn filter_map<T: ?Sized, G: Fn(&T) -> Option<Self::Item>>(self, map: G) -> FilterMap<Self, G, T>
    where
        Self::Item: Sized,
    {
        FilterMap::new(self, map)
    }

    /// Turns each item into any number of them, which may borrow from it.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let words = fold::count::<str>().unpack(|line: &str, sink| sink.extend(line.split(' ')));
    /// assert_eq!(words.run("to be\nor".lines()), 3);
    /// ```
    fn unpack<T: ?Sized, G: Fn(&T, &mut Sink<'_, Self>)>(self, unpack: G) -> Unpack<Self, G, T> {
        Unpack::new(self, unpack)
    }

    /// Makes the fold done after `count` items. It cannot merge, since a part does not know its position.
    fn take(self, count: usize) -> Take<Self> {
        Take::new(self, count)
    }

    /// Makes the fold done at the first item that fails `keep`. That item is pulled, but is not folded.
    fn take_while<G: Fn(&Self::Item) -> bool>(self, keep: G) -> TakeWhile<Self, G> {
        TakeWhile::new(self, keep)
    }

    /// Passes over the first `count` items. It cannot merge.
    fn skip(self, count: usize) -> Skip<Self> {
        Skip::new(self, count)
    }

    /// Passes over items until one fails `skip`, and folds from that one on. It cannot merge.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let small = |n: &i32| *n < 3;
    /// let span = (fold::to_vec().take_while(small), fold::to_vec().skip_while(small));
    /// assert_eq!(span.run([1, 2, 3, 1]), (vec![1, 2], vec![3, 1]));
    /// ```
    fn skip_while<G: Fn(&Self::Item) -> bool>(self, skip: G) -> SkipWhile<Self, G> {
        SkipWhile::new(self, skip)
    }

    /// Folds items for as long as each is `related` to the one before, and the others with `rest`.
    /// It cannot merge.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let rising = fold::to_vec().span_by(|before, next| before < next, fold::count());
    /// assert_eq!(rising.run([1, 4, 2, 9]), (vec![1, 4], 2));
    /// ```
    fn span_by<G, R>(self, related: G, rest: R) -> SpanBy<Self, G, R>
    where
        Self::Item: Clone,
        G: Fn(&Self::Item, &Self::Item) -> bool,
        R: Fold<Item = Self::Item>,
    {
        SpanBy::new(self, related, rest)
    }

    /// Folds the items that pass `test`, and the others with `rest`.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert_eq!(fold::sum().partition(|&n| n > 2, fold::count()).run(1..=4), (7, 2));
    /// ```
    fn partition<G, R>(self, test: G, rest: R) -> Partition<Self, G, R>
    where
        G: Fn(&Self::Item) -> bool,
        R: Fold<Item = Self::Item>,
    {
        Partition::new(self, test, rest)
    }

    /// Runs once for each key, and gives a `HashMap` of the outputs.
    ///
    /// The key is made for every item. To look up a borrowed one, fold a [`Mapped`](crate::Mapped).
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// assert_eq!(fold::sum().group_by(|n: &i32| n % 2).run(1..=4)[&0], 6);
    /// ```
    fn group_by<G: Fn(&Self::Item) -> K, K: Eq + Hash>(
        self,
        key: G,
    ) -> GroupBy<Same<Self>, G, Hashed, K> {
        GroupBy::new(Same(self), key)
    }

    /// As [`group_by`](Self::group_by), with a `BTreeMap`.
    fn group_by_ordered<G: Fn(&Self::Item) -> K, K: Ord>(
        self,
        key: G,
    ) -> GroupBy<Same<Self>, G, Ordered, K> {
        GroupBy::new(Same(self), key)
    }

    /// Gives `outputs` the output after each item. It cannot merge.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let lowest_balance = fold::sum().pipe(fold::min());
    /// assert_eq!(lowest_balance.run([5, -8, 4]), Some(-3));
    /// ```
    fn pipe<G: Fold<Item = Self::Output>>(self, outputs: G) -> Pipe<Self, G>
    where
        Self::State: Clone,
    {
        Pipe::new(self, outputs)
    }

    /// Starts again each time it is done, and gives `outputs` each output: [`runs`](Self::runs)
    /// as a fold. It cannot merge.
    ///
    /// # Panics
    ///
    /// When it is started, if the fold is done before it has read anything.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let best_pair = fold::sum().take(2).repeat(fold::max());
    /// assert_eq!(best_pair.run(1..=5), Some(7));
    /// ```
    fn repeat<G: Fold<Item = Self::Output>>(self, outputs: G) -> Repeat<Self, G> {
        Repeat::new(self, outputs)
    }

    /// Hides the fold's type, so that different folds can share a list or the arms of a `match`.
    fn boxed<'a>(self) -> Boxed<'a, Self::Item, Self::Output, false>
    where
        Self: Fold<State: Send + 'static> + Send + Sync + 'a,
    {
        Boxed::new(self, None)
    }
}

/// A [`Fold`] whose states merge, so that it can run on parts of the input at once.
///
/// # Law
///
/// Merging the state of some items with the state of those that follow gives the state of all.
#[diagnostic::on_unimplemented(
    message = "this fold cannot merge, so it cannot run in parts",
    label = "`{Self}` needs to see every item in turn",
    note = "`take`, `skip`, `pipe`, `repeat` and folds with effects do not merge; run it with `run` instead",
    note = "a fold from `fold::new` merges once it is given `.with_merge(..)`"
)]
pub trait MergeFold: Fold {
    /// Merges in the state of the items that came `later`. It is called only while `state` is open,
    /// and never with a `later` that failed.
    fn merge(&self, state: &mut Self::State, later: Self::State);

    /// As [`boxed`](Fold::boxed), and the result still merges.
    fn boxed_mergeable<'a>(self) -> Boxed<'a, Self::Item, Self::Output, true>
    where
        Self: Fold<State: Send + 'static> + Send + Sync + 'a,
    {
        Boxed::new(self, Some(Self::merge))
    }
}
