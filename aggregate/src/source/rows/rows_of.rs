//! A source whose row type is named, and so can be filtered, mapped, grouped and iterated.

use std::hash::Hash;
use std::ops::ControlFlow;

use super::format::go_on_if;
use super::iter::RowIter;
use super::source::conclude;
use super::steps::{BoxedSteps, FilterMap, FilterStep, ReadStep};
use super::task::{Combined, Folded};
use super::{Format, ReadError, Source};
use crate::__support::{Derived, Rows};
use crate::aggregators::Mapped;
use crate::fold::{Fold, MergeFold};
use crate::lookup::KeyInput;
use crate::traits::{Aggregate, Monoid};

/// A source whose rows are `T`s. Made by [`Source::rows`].
///
/// ```
/// # #[cfg(feature = "csv")] {
/// use aggregate::{prelude::*, source};
///
/// let text = "word,uses\nan,3\nof,4\nthe,9\n";
/// let words = || source::csv(source::reader("words", text.as_bytes())).rows::<(String, i64)>();
///
/// let short: Sum = words().filter(|(word, _)| word.len() < 3).map(|(_, uses)| uses).aggregate()?;
/// assert_eq!(short, Sum(7));
/// for row in words() {
///     let (word, uses) = row?;
///     println!("{word}: {uses}");
/// }
/// # }
/// # Ok::<(), aggregate::source::ReadError>(())
/// ```
///
/// The closures should have no side effects. They run on any thread, and may be called twice for the same row.
#[must_use = "a source reads nothing until it is run"]
pub struct RowsOf<'a, F, T> {
    source: Source<'a, F>,
    steps: BoxedSteps<'a, F, T>,
}

impl<'a, F: Format> Source<'a, F> {
    /// Names a row type that borrows nothing. The rows can then be filtered, mapped, grouped and
    /// iterated, and go to a fold or to an aggregator that is not derived.
    pub fn rows<T>(self) -> RowsOf<'a, F, T>
    where
        for<'b> F::Block<'b>: Rows<'b, T>,
    {
        RowsOf { source: self, steps: Box::new(ReadStep) }
    }
}

impl<'a, F: Format, T> RowsOf<'a, F, T> {
    /// Keeps the rows that pass. A row that cannot be read is a bad row, whatever `keep` would say.
    pub fn filter(self, keep: impl Fn(&T) -> bool + Send + Sync + 'a) -> Self
    where
        F: 'a,
        T: 'a,
    {
        Self { source: self.source, steps: Box::new(FilterStep(self.steps, keep)) }
    }

    /// Changes each row.
    pub fn map<U>(self, change: impl Fn(T) -> U + Send + Sync + 'a) -> RowsOf<'a, F, U>
    where
        F: 'a,
        T: 'a,
    {
        self.filter_map(move |row| Some(change(row)))
    }

    /// Changes each row, and leaves out those that give `None`.
    pub fn filter_map<U>(
        self,
        change: impl Fn(T) -> Option<U> + Send + Sync + 'a,
    ) -> RowsOf<'a, F, U>
    where
        F: 'a,
        T: 'a,
    {
        RowsOf { source: self.source, steps: Box::new(FilterMap(self.steps, change)) }
    }

    /// As [`Source::aggregate`], for any aggregate of `T`.
    ///
    /// # Errors
    ///
    /// The first error in the order of the input.
    pub fn aggregate<A: Aggregate<T> + Monoid + Send>(self) -> Result<A, ReadError> {
        self.build(A::push_slice)
    }

    /// As [`Source::aggregate_with`].
    ///
    /// # Errors
    ///
    /// The first error in the order of the input.
    pub fn aggregate_with<A: Derived<T, P> + Monoid + Send, P: Sync + ?Sized>(
        self,
        params: &P,
    ) -> Result<A, ReadError> {
        self.build(|aggregate: &mut A, rows| aggregate.push_slice_with(rows, params))
    }

    /// Groups the rows by key, and aggregates each group. `key` returns a reference to a field of the row. For a key
    /// that is computed or has several members, use [`aggregate_by_owned`](Self::aggregate_by_owned).
    ///
    /// # Errors
    ///
    /// The first error in the order of the input.
    pub fn aggregate_by<K, A, Q>(
        self,
        key: impl Fn(&T) -> &Q + Sync,
    ) -> Result<Mapped<K, A>, ReadError>
    where
        K: Eq + Hash + Send,
        A: Aggregate<T> + Send,
        Q: KeyInput<K> + ?Sized,
    {
        self.build(|groups: &mut Mapped<K, A>, rows| groups.push_pairs(rows, |row| (key(row), row)))
    }

    /// As [`aggregate_by`](Self::aggregate_by), with a key that is made for each row, as in
    /// `|sale| (sale.region.clone(), sale.date.month())`.
    ///
    /// # Errors
    ///
    /// The first error in the order of the input.
    pub fn aggregate_by_owned<K, A>(
        self,
        key: impl Fn(&T) -> K + Sync,
    ) -> Result<Mapped<K, A>, ReadError>
    where
        K: Clone + Eq + Hash + Send,
        A: Aggregate<T> + Send,
    {
        self.build(|groups: &mut Mapped<K, A>, rows| {
            let keyed: Vec<(K, &T)> = rows.iter().map(|row| (key(row), row)).collect();
            groups.push_pairs(&keyed, |(key, row)| (key, *row));
        })
    }

    /// As [`Source::push_to`], for any aggregate of `T`.
    ///
    /// # Errors
    ///
    /// The first error in the input. The rows before it have been added.
    pub fn push_to<A: Aggregate<T>>(self, aggregate: &mut A) -> Result<(), ReadError> {
        self.each_slice(|rows| aggregate.push_slice(rows))
    }

    /// As [`Source::push_to_with`].
    ///
    /// # Errors
    ///
    /// The first error in the input. The rows before it have been added.
    pub fn push_to_with<A: Derived<T, P>, P: ?Sized>(
        self,
        aggregate: &mut A,
        params: &P,
    ) -> Result<(), ReadError> {
        self.each_slice(|rows| aggregate.push_slice_with(rows, params))
    }

    /// Runs a fold in parts, on the threads of the current rayon pool, and merges them in order.
    ///
    /// # Errors
    ///
    /// The first error in the order of the input, unless the fold is done before it.
    pub fn par_run<G: MergeFold<Item = T, State: Send> + Sync>(
        self,
        fold: &G,
    ) -> Result<G::Output, ReadError> {
        let add = |state: &mut G::State, block: F::Block<'_>| {
            self.steps.give(block, &mut |rows| step_slice_if_open(fold, state, rows));
        };
        self.source.read(&Folded(fold, &add)).map(|state| fold.finish(state))
    }

    /// Runs any fold, on this thread. Once the fold is done, no further block is read.
    ///
    /// # Errors
    ///
    /// The first error in the input, unless the fold is done before it. The fold is finished all
    /// the same, so that a writer in it is flushed.
    pub fn run<G: Fold<Item = T>>(self, fold: &G) -> Result<G::Output, ReadError> {
        let (Source { format, run, bad_rows }, mut state) = (self.source, fold.start());
        let errors = format.read_sequentially(
            &mut |block: F::Block<'_>| {
                self.steps.give(block, &mut |rows| step_slice_if_open(fold, &mut state, rows));
                go_on_if(fold.status(&state).is_open())
            },
            &run,
        );
        let is_open = fold.status(&state).is_open();
        let output = fold.finish(state);
        conclude(errors, is_open, bad_rows).map(|()| output)
    }

    fn build<A: Monoid + Send>(self, add: impl Fn(&mut A, &[T]) + Sync) -> Result<A, ReadError> {
        self.source.read(&Combined(&|aggregate: &mut A, block: F::Block<'_>| {
            self.steps.give(block, &mut |rows| add(aggregate, rows));
        }))
    }

    fn each_slice(self, mut add: impl FnMut(&[T])) -> Result<(), ReadError> {
        self.source.each_block(&mut |block: F::Block<'_>| {
            self.steps.give(block, &mut |rows| add(rows));
            ControlFlow::Continue(())
        })
    }
}

fn step_slice_if_open<G: Fold<Item = T>, T>(fold: &G, state: &mut G::State, rows: &[T]) {
    if fold.status(state).is_open() {
        fold.step_slice(state, rows);
    }
}

impl<'a, F: Format + 'a, T> IntoIterator for RowsOf<'a, F, T> {
    type Item = Result<T, ReadError>;
    type IntoIter = RowIter<'a, F, T>;

    fn into_iter(self) -> RowIter<'a, F, T> {
        RowIter::new(self.source, self.steps)
    }
}

opaque_debug!([F, T] RowsOf<'_, F, T>);
