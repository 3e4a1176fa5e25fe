//! Any mix of folds, chosen at run time and run in one pass.

use std::any::Any;
use std::error::Error;
use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

use super::adaptors::Boxed;
use super::adaptors::boxed::AnyState;
use super::adaptors::zip::ZIP_STRIDE;
use super::feed::{Feed, step_each};
use super::{Fold, MergeFold, Status};

type AnyOutput = Box<dyn Any + Send>;
type Member<'a, T> = Boxed<'a, T, AnyOutput, true>;

/// Folds that merge, added at run time and run in one pass. A batch is itself such a fold.
///
/// Each member is called once for a whole block of items. That needs items that the batch can hold on to: those of
/// a slice or an iterator, or the results of a `map_input`. Items that are only lent go one at a time. So do all
/// the items if a member can stop early, so that none is pulled in vain.
///
/// ```
/// use aggregate::fold::{self, Batch};
/// use aggregate::prelude::*;
///
/// let mut batch = Batch::new();
/// let total = batch.add(fold::sum());
/// let over: Vec<_> = [1, 5].map(|limit| batch.add(fold::count().filter(move |&n| n > limit))).into();
///
/// let results = batch.run_slice(&[3, 9, 4]);
/// assert_eq!(*results.get(total)?, 16);
/// assert_eq!((*results.get(over[0])?, *results.get(over[1])?), (3, 1));
/// # Ok::<(), fold::HandleError>(())
/// ```
#[must_use = "a fold does nothing until it is run"]
pub struct Batch<'a, T> {
    id: u64,
    members: Vec<Member<'a, T>>,
    may_stop: bool,
}

/// Identifies one result of a [`Batch`], whose type is `O`.
pub struct Handle<O> {
    batch: u64,
    index: usize,
    output: PhantomData<fn() -> O>,
}

/// The results of one run of a [`Batch`].
pub struct BatchResults {
    batch: u64,
    outputs: Vec<Option<AnyOutput>>,
}

/// Why a [`Handle`] has no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum HandleError {
    /// The handle is from another batch.
    OtherBatch,
    /// The handle's fold was added after this run.
    AddedLater,
    /// The result has been taken.
    Taken,
}

/// The members' states, and the items that wait to make up a block.
pub struct BatchState<T> {
    members: Vec<AnyState>,
    waiting: Vec<T>,
}

impl<'a, T> Batch<'a, T> {
    /// A batch with no folds.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), members: Vec::new(), may_stop: false }
    }

    /// Adds a fold, and gives the handle of its result.
    pub fn add<F>(&mut self, fold: F) -> Handle<F::Output>
    where
        F: MergeFold<Item = T, State: Send + 'static, Output: Send + 'static> + Send + Sync + 'a,
    {
        self.may_stop |= fold.may_stop();
        self.members.push(fold.map(|output| Box::new(output) as AnyOutput).boxed_mergeable());
        Handle { batch: self.id, index: self.members.len() - 1, output: PhantomData }
    }

    fn flush(&self, state: &mut BatchState<T>) {
        if !state.waiting.is_empty() {
            self.members.step_slice(&mut state.members, &state.waiting);
            state.waiting.clear();
        }
    }
}

impl<T> Fold for Batch<'_, T> {
    type Item = T;
    type State = BatchState<T>;
    type Output = BatchResults;

    fn start(&self) -> BatchState<T> {
        BatchState { members: self.members.start(), waiting: Vec::new() }
    }

    fn step(&self, state: &mut BatchState<T>, item: &T) {
        // Waiting items came earlier, so they must reach the members first.
        self.flush(state);
        self.members.step(&mut state.members, item);
    }

    #[inline]
    fn status(&self, state: &BatchState<T>) -> Status {
        if self.may_stop() { self.members.status(&state.members) } else { Status::Open }
    }

    fn finish(&self, mut state: BatchState<T>) -> BatchResults {
        self.flush(&mut state);
        BatchResults {
            batch: self.id,
            outputs: self.members.finish(state.members).into_iter().map(Some).collect(),
        }
    }

    #[inline]
    fn may_stop(&self) -> bool {
        self.may_stop || self.members.is_empty()
    }

    #[inline]
    fn step_owned(&self, state: &mut BatchState<T>, item: T) {
        state.waiting.push(item);
        if self.may_stop || state.waiting.len() == ZIP_STRIDE {
            self.flush(state);
        }
    }

    fn step_all<I: Iterator<Item: Feed<T>>>(&self, state: &mut BatchState<T>, items: I) {
        // Owned items are gathered into blocks by `step_owned`. Only references need the loop below.
        if I::Item::OWNED || self.may_stop() {
            return step_each(self, state, items);
        }
        self.flush(state);
        let mut items = items.fuse();
        loop {
            let references: Vec<I::Item> = items.by_ref().take(ZIP_STRIDE).collect();
            if references.is_empty() {
                return;
            }
            let block: Vec<&T> = references.iter().map(Feed::item).collect();
            for (fold, state) in self.members.iter().zip(&mut state.members) {
                fold.step_block(state, &block);
            }
        }
    }

    fn step_slice(&self, state: &mut BatchState<T>, items: &[T]) {
        self.flush(state);
        self.members.step_slice(&mut state.members, items);
    }
}

impl<T> MergeFold for Batch<'_, T> {
    fn merge(&self, state: &mut BatchState<T>, later: BatchState<T>) {
        self.flush(state);
        self.members.merge(&mut state.members, later.members);
        // The later part's waiting items follow everything that was merged, so they can go on waiting.
        state.waiting = later.waiting;
    }
}

impl BatchResults {
    /// The result of `handle`'s fold.
    ///
    /// # Errors
    ///
    /// If that fold was not part of this run, or its result has been taken.
    pub fn get<O: 'static>(&self, handle: Handle<O>) -> Result<&O, HandleError> {
        let output = self.outputs[self.index(handle)?].as_ref().ok_or(HandleError::Taken)?;
        output.downcast_ref().ok_or(HandleError::OtherBatch)
    }

    /// Moves out the result of `handle`'s fold.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub fn take<O: 'static>(&mut self, handle: Handle<O>) -> Result<O, HandleError> {
        let index = self.index(handle)?;
        let output = self.outputs[index].take().ok_or(HandleError::Taken)?;
        output.downcast().map(|output| *output).map_err(|_| HandleError::OtherBatch)
    }

    fn index<O>(&self, handle: Handle<O>) -> Result<usize, HandleError> {
        match handle {
            Handle { batch, .. } if batch != self.batch => Err(HandleError::OtherBatch),
            Handle { index, .. } if index >= self.outputs.len() => Err(HandleError::AddedLater),
            Handle { index, .. } => Ok(index),
        }
    }
}

impl fmt::Display for HandleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherBatch => "this handle belongs to another batch",
            Self::AddedLater => "this handle's fold was added after the batch was run",
            Self::Taken => "this handle's result has already been taken",
        })
    }
}

impl Error for HandleError {}

impl<T> Default for Batch<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<O> Clone for Handle<O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> Copy for Handle<O> {}

opaque_debug!([T] Batch<'_, T>, [O] Handle<O>, [] BatchResults, [T] BatchState<T>);
