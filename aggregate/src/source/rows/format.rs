//! The two sides of a run: a format makes blocks of input, and a task aggregates them.

use std::ops::{ControlFlow, Range};

use super::{PartErrors, Run};
use crate::drivers::threads::run_parts;

/// Takes a block, and says whether it wants more.
pub(crate) type BlockFeed<'f, F> = &'f mut dyn TakesBlocks<F>;

/// With this in place of the closure's own trait, a `BlockFeed` implies that its format outlives it.
pub trait TakesBlocks<F: Format>: for<'b> FnMut(F::Block<'b>) -> ControlFlow<()> {}

impl<F: Format, G: for<'b> FnMut(F::Block<'b>) -> ControlFlow<()>> TakesBlocks<F> for G {}

pub(crate) fn go_on_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// An input in some format, with its options.
pub trait Format: Sized {
    /// A part of the input that is in memory.
    type Block<'b>;

    /// Starts to read it in order, on this thread.
    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r;

    /// Reads it all, in parts on the threads of the current pool.
    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State>;

    /// Reads it all, on this thread.
    fn read_sequentially(self, feed: BlockFeed<'_, Self>, run: &Run<'_>) -> PartErrors {
        let (mut cursor, mut errors) = (self.into_cursor(run), run.errors());
        while cursor.advance(run, &mut errors, feed).is_continue() {}
        errors
    }
}

/// A format whose columns have names, and whose rows are read by serde.
pub trait SerdeFormat: Format {}

/// A place in an input, from which its blocks are pulled.
pub trait Cursor<F: Format> {
    /// Feeds the next few thousand rows. It breaks at the end, at an error that ends the run, and
    /// when `feed` does. It must not be called after that.
    fn advance(
        &mut self,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, F>,
    ) -> ControlFlow<()>;
}

/// What is to be made of the blocks of a format.
pub trait Task<F: Format>: Sync {
    /// What it has made of some.
    type State: Send;

    /// The state before any block.
    fn start(&self) -> Self::State;

    /// Adds a block.
    fn add(&self, state: &mut Self::State, block: F::Block<'_>);

    /// Merges in the state of the blocks that came later.
    fn merge(&self, state: &mut Self::State, later: Self::State);

    /// About how many lookups it would take to merge a state.
    fn keys(&self, _: &Self::State) -> usize {
        0
    }

    /// Whether it wants another block.
    fn is_open(&self, _: &Self::State) -> bool {
        true
    }
}

/// What came of one part of the input.
#[derive(Debug)]
pub struct PartResult<S> {
    pub(crate) state: S,
    pub(crate) errors: PartErrors,
}

impl<S> PartResult<S> {
    pub(crate) fn new<F: Format>(task: &impl Task<F, State = S>, run: &Run<'_>) -> Self {
        Self { state: task.start(), errors: run.errors() }
    }

    /// Of some parts, in their order.
    pub(crate) fn merged<F: Format>(
        mut parts: impl Iterator<Item = Self>,
        task: &impl Task<F, State = S>,
        run: &Run<'_>,
    ) -> Self {
        let mut total = parts.next().unwrap_or_else(|| Self::new(task, run));
        parts.for_each(|part| total.append(task, part));
        total
    }

    /// Whether what follows this part still matters.
    pub(crate) fn is_open<F: Format>(&self, task: &impl Task<F, State = S>) -> bool {
        self.errors.stop.is_none() && task.is_open(&self.state)
    }

    /// Gives `read` the errors of this part, and a feed that adds to its state.
    pub(crate) fn feed<F: Format, R>(
        &mut self,
        task: &impl Task<F, State = S>,
        read: impl FnOnce(&mut PartErrors, BlockFeed<'_, F>) -> R,
    ) -> R {
        read(&mut self.errors, &mut |block: F::Block<'_>| {
            task.add(&mut self.state, block);
            go_on_if(task.is_open(&self.state))
        })
    }

    pub(crate) fn append<F: Format>(&mut self, task: &impl Task<F, State = S>, later: Self) {
        if self.is_open(task) {
            task.merge(&mut self.state, later.state);
            self.errors.skipped.append(later.errors.skipped);
            self.errors.stop = later.errors.stop;
            self.errors.saw_other_bytes |= later.errors.saw_other_bytes;
        }
    }
}

/// Reads `count` parts of an input, each from its own cursor, and merges them in order.
pub(crate) fn in_parallel<F: Format, T: Task<F>, C: Cursor<F>>(
    count: usize,
    cursor: impl Fn(usize) -> C + Sync,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State> {
    let parts =
        run_parts(count, |index, is_needed| {
            let (mut cursor, mut part) = (cursor(index), PartResult::new(task, run));
            part.feed(task, |errors, feed| {
                while is_needed() && cursor.advance(run, errors, feed).is_continue() {}
            });
            if part.is_open(task) { ControlFlow::Continue(part) } else { ControlFlow::Break(part) }
        });
    PartResult::merged(parts, task, run)
}

/// One run of files for each thread, unless some run would be well over its share of the bytes.
pub(crate) fn even_runs(lens: &[u64], threads: usize) -> Option<Vec<Range<usize>>> {
    let share = lens.iter().sum::<u64>() / threads as u64;
    let (mut runs, mut start, mut before) = (Vec::<Range<usize>>::new(), 0, 0);
    for (index, len) in lens.iter().enumerate() {
        if before + len / 2 > share * (runs.len() as u64 + 1) && runs.len() + 1 < threads {
            runs.push(std::mem::replace(&mut start, index)..index);
        }
        before += len;
    }
    runs.push(start..lens.len());
    let is_even = |run: &Range<usize>| lens[run.clone()].iter().sum::<u64>() <= share + share / 4;
    runs.iter().all(is_even).then_some(runs)
}
