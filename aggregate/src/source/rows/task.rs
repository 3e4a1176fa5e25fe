//! The two sides of a run: a format makes blocks of input, and a task aggregates them.

use std::marker::PhantomData;

use super::{Faults, Run};
use crate::__support::{Rows, Sink, TakesRows, TakesRowsWith};
use crate::fold::parts::merge_parts;
use crate::fold::{Fold, MergeFold};
use crate::traits::Monoid;

/// Rows that are read before any is aggregated. Enough to pay for the start of a `push_slice`, and
/// few enough to stay in the cache.
const ROWS_AT_ONCE: usize = 4096;

/// Takes a block, and says whether it wants more.
pub trait Feed<F: Format>: for<'b> FnMut(F::Block<'b>) -> bool {}

impl<F: Format, G: for<'b> FnMut(F::Block<'b>) -> bool> Feed<F> for G {}

/// An input in some format, with its options.
pub trait Format: Sized {
    /// A part of the input that is in memory.
    type Block<'b>;

    /// Reads it all, in parts on the threads of the current pool.
    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State>;

    /// Reads it in order, on this thread.
    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults;
}

/// What is to be made of the blocks of a format.
pub trait Task<F: Format>: Sync {
    /// What it has made of some.
    type State: Send;

    /// The state before any block.
    fn start(&self) -> Self::State;

    /// Adds a block.
    fn add(&self, state: &mut Self::State, block: F::Block<'_>);

    /// Adds a block, and says whether it wants more.
    fn feed(&self, state: &mut Self::State, block: F::Block<'_>) -> bool {
        self.add(state, block);
        self.is_open(state)
    }

    /// Merges in the state of the blocks that came later.
    fn merge(&self, state: &mut Self::State, later: Self::State);

    /// Whether it wants another block.
    fn is_open(&self, _: &Self::State) -> bool {
        true
    }
}

/// What came of one part of the input.
#[derive(Debug)]
pub struct Part<S> {
    pub(crate) state: S,
    pub(crate) faults: Faults,
}

impl<S> Part<S> {
    /// Whether what follows this part still matters.
    pub(crate) fn is_open<F: Format>(&self, task: &impl Task<F, State = S>) -> bool {
        self.faults.stop.is_none() && task.is_open(&self.state)
    }

    pub(crate) fn append<F: Format>(&mut self, task: &impl Task<F, State = S>, later: Self) {
        if self.is_open(task) {
            task.merge(&mut self.state, later.state);
            self.faults.skipped.append(later.faults.skipped);
            self.faults.stop = later.faults.stop;
            self.faults.saw_other_bytes |= later.faults.saw_other_bytes;
        }
    }
}

/// Rows on their way to a sink.
pub(crate) struct Gathered<S, K> {
    rows: Vec<S>,
    sink: K,
}

impl<S, K: Sink<S>> Gathered<S, K> {
    /// For at most `most` rows.
    pub(crate) fn new(sink: K, most: usize) -> Self {
        Self { rows: Vec::with_capacity(most.min(ROWS_AT_ONCE)), sink }
    }

    /// Adds what `read` makes of each item. It returns `false` once `skip` refuses an error.
    #[inline(always)]
    pub(crate) fn extend<I: Copy, E>(
        &mut self,
        items: impl Iterator<Item = I>,
        mut read: impl FnMut(I) -> Result<S, E>,
        mut skip: impl FnMut(I, E) -> bool,
    ) -> bool {
        for item in items {
            if self.rows.len() == self.rows.capacity() {
                self.flush();
            }
            match read(item) {
                Ok(row) => self.rows.push(row),
                Err(error) => {
                    if !skip(item, error) {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// The rows so far, with room for `more`.
    #[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
    pub(crate) fn with_room(&mut self, more: usize) -> &mut Vec<S> {
        if self.rows.len() + more > ROWS_AT_ONCE {
            self.flush();
        }
        &mut self.rows
    }

    #[inline(never)]
    fn flush(&mut self) {
        self.sink.take(&self.rows);
        self.rows.clear();
    }

    pub(crate) fn finish(mut self) {
        self.flush();
    }
}

/// Builds a derived struct.
pub(super) struct Derived<A>(pub(super) PhantomData<fn() -> A>);

impl<F: Format, A: Monoid + Send + for<'b> TakesRows<'b, F::Block<'b>>> Task<F> for Derived<A> {
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        state.take_rows(block);
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

/// The `params` of the derived struct `A`, whose rows the format `F` can give.
#[diagnostic::on_unimplemented(
    message = "`{A}` cannot be built from this source with parameters of type `{Self}`",
    note = "it needs `#[aggregate(sample = Row<'_>, params = {Self})]`, and `serde::Deserialize` on the row"
)]
pub trait ParamsOf<A, F: Format>: Sync {
    /// Adds the rows of the block.
    fn add(&self, aggregate: &mut A, block: F::Block<'_>);
}

#[diagnostic::do_not_recommend]
impl<P: Sync + ?Sized, F: Format, A: for<'b> TakesRowsWith<'b, F::Block<'b>, P>> ParamsOf<A, F>
    for P
{
    fn add(&self, aggregate: &mut A, block: F::Block<'_>) {
        aggregate.take_rows_with(block, self);
    }
}

/// Builds a derived struct with `params`.
pub(super) struct Parameterized<'a, A, P: ?Sized>(
    pub(super) &'a P,
    pub(super) PhantomData<fn() -> A>,
);

impl<F: Format, A: Monoid + Send, P: ParamsOf<A, F> + ?Sized> Task<F> for Parameterized<'_, A, P> {
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        self.0.add(state, block);
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

/// Builds an `A` with a function that adds owned rows.
pub(super) struct Grouped<G, A, T>(pub(super) G, pub(super) PhantomData<fn(&T) -> A>);

impl<F: Format, G: Fn(&mut A, &[T]) + Sync, A: Monoid + Send, T> Task<F> for Grouped<G, A, T>
where
    for<'b> F::Block<'b>: Rows<'b, T>,
{
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        block.give(SinkFn(|rows: &[T]| self.0(state, rows)));
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

struct SinkFn<G>(G);

impl<G: FnMut(&[S]), S> Sink<S> for SinkFn<G> {
    fn take(&mut self, rows: &[S]) {
        self.0(rows);
    }
}

/// Runs a fold over owned rows.
pub(super) struct Folded<'a, G>(pub(super) &'a G);

impl<F: Format, G: MergeFold<State: Send, Item: Sized> + Sync> Task<F> for Folded<'_, G>
where
    for<'b> F::Block<'b>: Rows<'b, G::Item>,
{
    type State = G::State;

    fn start(&self) -> G::State {
        self.0.start()
    }

    fn add(&self, state: &mut G::State, block: F::Block<'_>) {
        block.give(Stepper(self.0, state));
    }

    fn merge(&self, state: &mut G::State, later: G::State) {
        merge_parts(self.0, state, later);
    }

    fn is_open(&self, state: &G::State) -> bool {
        self.0.status(state).is_open()
    }
}

/// Gives rows to a fold for as long as it is open.
pub(super) struct Stepper<'a, G: Fold>(pub(super) &'a G, pub(super) &'a mut G::State);

impl<G: Fold<Item = S>, S> Sink<S> for Stepper<'_, G> {
    fn take(&mut self, rows: &[S]) {
        if self.0.status(self.1).is_open() {
            self.0.step_slice(self.1, rows);
        }
    }
}
