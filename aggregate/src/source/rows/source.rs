use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::format::go_on_if;
use super::task::{Derived, Folded, Grouped, Parameterized, ParamsOf, Stepper};
use super::{BadRows, Faults, Feed, Format, Progress, ReadError, Run, Task, Watcher};
use crate::__support::{Rows, TakesRows};
use crate::aggregators::Mapped;
use crate::fold::{AggregateFold, Fold, MergeFold};
use crate::lookup::KeyInput;
use crate::traits::{Aggregate, Monoid};

/// An input of rows in the format `F`, and how to read it. The [module](crate::source) lists the formats.
#[must_use = "a source reads nothing until it is run"]
pub struct Source<'a, F> {
    pub(crate) format: F,
    run: Run<'a>,
    bad_rows: Option<&'a mut BadRows>,
}

impl<'a, F: Format> Source<'a, F> {
    pub(crate) fn new(format: F) -> Self {
        Self { format, run: Run::new(), bad_rows: None }
    }

    /// Leaves out the rows that do not fit, and adds them to `skipped`. A fault of the whole input,
    /// such as a missing column or an ambiguous date, is still an error.
    pub fn skip_bad_rows(mut self, skipped: &'a mut BadRows) -> Self {
        (self.run.skips_bad_rows, self.bad_rows) = (true, Some(skipped));
        self
    }

    /// Calls `watch` after each block of input, from any thread but one at a time. It may use rayon.
    pub fn on_progress(mut self, watch: impl FnMut(Progress) + Send + 'a) -> Self {
        self.run.on_progress = Watcher::new(watch);
        self
    }

    /// Builds a derived struct from all the rows, in their order, on the threads of the current
    /// rayon pool. Its `sample` is the row type, and may borrow from the input.
    ///
    /// The same input and number of threads give the same bits on every run.
    ///
    /// # Errors
    ///
    /// The first fault in the order of the input, whichever thread met it.
    pub fn aggregate<A>(self) -> Result<A, ReadError>
    where
        A: Monoid + Send + for<'b> TakesRows<'b, F::Block<'b>>,
    {
        self.read(&Derived(PhantomData))
    }

    /// As [`aggregate`](Self::aggregate), for a derived struct with `params`.
    ///
    /// # Errors
    ///
    /// The first fault in the order of the input, whichever thread met it.
    pub fn aggregate_with<A: Monoid + Send>(
        self,
        params: &(impl ParamsOf<A, F> + ?Sized),
    ) -> Result<A, ReadError> {
        self.read(&Parameterized(params, PhantomData))
    }

    /// Adds the rows to a derived struct that may have some already, on this thread. Nothing is
    /// merged, so this suits many small inputs, such as batches that come one by one.
    ///
    /// # Errors
    ///
    /// The first fault in the input. The rows before it have been added.
    pub fn push_to<A>(self, aggregate: &mut A) -> Result<(), ReadError>
    where
        A: for<'b> TakesRows<'b, F::Block<'b>>,
    {
        self.each_block(&mut |block: F::Block<'_>| {
            aggregate.take_rows(block);
            ControlFlow::Continue(())
        })
    }

    /// Names a row type that borrows nothing, for a fold or an aggregator that is not derived.
    pub fn rows<T>(self) -> RowsOf<'a, F, T>
    where
        for<'b> F::Block<'b>: Rows<'b, T>,
    {
        RowsOf(self, PhantomData)
    }

    fn each_block(self, feed: Feed<'_, F>) -> Result<(), ReadError> {
        conclude(self.format.read_sequentially(feed, &self.run), true, self.bad_rows)
    }

    fn read<T: Task<F>>(self, task: &T) -> Result<T::State, ReadError> {
        let part = self.format.read_in_parallel(task, &self.run);
        conclude(part.faults, task.is_open(&part.state), self.bad_rows).map(|()| part.state)
    }
}

#[cfg(feature = "timely")]
impl<F> Source<'_, F> {
    pub(crate) fn portion(mut self, index: usize, count: usize) -> Self {
        self.run.share = super::Shard { index, count };
        self
    }
}

/// A fold that is no longer open would not have come to the fault.
fn conclude(
    faults: Faults,
    is_open: bool,
    bad_rows: Option<&mut BadRows>,
) -> Result<(), ReadError> {
    if let Some(bad_rows) = bad_rows {
        bad_rows.append(faults.skipped);
    }
    faults.stop.filter(|_| is_open).map_or(Ok(()), Err)
}

/// A source whose rows are `T`s. Made by [`Source::rows`].
#[must_use = "a source reads nothing until it is run"]
pub struct RowsOf<'a, F, T>(Source<'a, F>, PhantomData<fn() -> T>);

impl<F: Format, T> RowsOf<'_, F, T>
where
    for<'b> F::Block<'b>: Rows<'b, T>,
{
    /// As [`Source::aggregate`], for any aggregate of `T`.
    ///
    /// # Errors
    ///
    /// The first fault in the order of the input.
    pub fn aggregate<A: Aggregate<T> + Monoid + Send>(self) -> Result<A, ReadError> {
        self.par_run(&A::fold())
    }

    /// Aggregates the rows of each key apart. `key` lends a field of the row; for a key that is
    /// worked out or has several members, or a row that borrows, use `by` in a derived struct.
    ///
    /// # Errors
    ///
    /// The first fault in the order of the input.
    pub fn aggregate_by<K, A, Q>(
        self,
        key: impl Fn(&T) -> &Q + Sync,
    ) -> Result<Mapped<K, A>, ReadError>
    where
        K: Eq + Hash + Send,
        A: Aggregate<T> + Send,
        Q: KeyInput<K> + ?Sized,
    {
        self.0.read(&Grouped(
            |groups: &mut Mapped<K, A>, rows: &[T]| groups.push_pairs(rows, |row| (key(row), row)),
            PhantomData,
        ))
    }

    /// As [`Source::push_to`], for any aggregate of `T`.
    ///
    /// # Errors
    ///
    /// The first fault in the input. The rows before it have been added.
    pub fn push_to<A: Aggregate<T>>(self, aggregate: &mut A) -> Result<(), ReadError> {
        self.0.each_block(&mut |block: F::Block<'_>| {
            block.give(&mut *aggregate);
            ControlFlow::Continue(())
        })
    }

    /// Runs a fold in parts, on the threads of the current rayon pool, and merges them in order.
    ///
    /// # Errors
    ///
    /// The first fault in the order of the input, unless the fold is done before it.
    pub fn par_run<G: MergeFold<Item = T, State: Send> + Sync>(
        self,
        fold: &G,
    ) -> Result<G::Output, ReadError> {
        self.0.read(&Folded(fold)).map(|state| fold.finish(state))
    }

    /// Runs any fold, on this thread. Once it is done, no further block is read.
    ///
    /// # Errors
    ///
    /// The first fault in the input, unless the fold is done before it. The fold is finished all
    /// the same, so that a writer in it is flushed.
    pub fn run<G: Fold<Item = T>>(self, fold: &G) -> Result<G::Output, ReadError> {
        let (Source { format, run, bad_rows }, mut state) = (self.0, fold.start());
        let faults = format.read_sequentially(
            &mut |block: F::Block<'_>| {
                block.give(Stepper(fold, &mut state));
                go_on_if(fold.status(&state).is_open())
            },
            &run,
        );
        let is_open = fold.status(&state).is_open();
        let output = fold.finish(state);
        conclude(faults, is_open, bad_rows).map(|()| output)
    }
}

opaque_debug!([F] Source<'_, F>, [F, T] RowsOf<'_, F, T>);
