//! Iterators that run a fold as they go.

use std::iter::once;
#[cfg(feature = "stream")]
use std::task::{Poll, ready};

use super::adaptors::repeat::start_open;
use super::feed::Feed;
use super::{Fold, Running, Status};

/// The output after each item. Made by [`Fold::scan`], and for a stream by `stream::scan`.
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct Scan<F: Fold, I> {
    running: Running<F>,
    items: I,
}

impl<F: Fold, I> Scan<F, I> {
    pub(crate) fn new(running: Running<F>, items: I) -> Self {
        Self { running, items }
    }

    /// `next`, with items that may not be ready.
    #[cfg(feature = "stream")]
    pub(crate) fn poll<T: Feed<F::Item>>(
        &mut self,
        mut pull: impl FnMut(&mut I) -> Poll<Option<T>>,
    ) -> Poll<Option<F::Output>>
    where
        F::State: Clone,
    {
        let item =
            if self.running.status().is_open() { ready!(pull(&mut self.items)) } else { None };
        Poll::Ready(item.map(|item| {
            self.running.push(item.item());
            self.running.peek()
        }))
    }
}

// No field of these is ever pinned: a stream is pinned in a box of its own.
impl<F: Fold, I> Unpin for Scan<F, I> {}
impl<F: Fold, I> Unpin for Runs<F, I> {}

impl<F: Fold<State: Clone>, I: Iterator<Item: Feed<F::Item>>> Iterator for Scan<F, I> {
    type Item = F::Output;

    #[inline]
    fn next(&mut self) -> Option<F::Output> {
        let item = self.running.status().is_open().then(|| self.items.next())??;
        self.running.push(item.item());
        Some(self.running.peek())
    }
}

/// The outputs of a fold that starts again and again. Made by [`Fold::runs`], and for a stream
/// by `stream::runs`.
#[must_use = "iterators are lazy"]
pub struct Runs<F: Fold, I> {
    fold: F,
    items: I,
    /// The first run's state. It is made early, so that a fold that is done before any item is refused at once.
    first: Option<F::State>,
    /// The state of a run that has had an item, and is waiting for the stream's next item.
    #[cfg(feature = "stream")]
    waiting: Option<F::State>,
    ended: bool,
}

impl<F: Fold, I> Runs<F, I> {
    #[track_caller]
    pub(crate) fn new(fold: F, items: I) -> Self {
        Self {
            first: Some(start_open(&fold)),
            fold,
            items,
            #[cfg(feature = "stream")]
            waiting: None,
            ended: false,
        }
    }

    /// `next`, with items that may not be ready.
    #[cfg(feature = "stream")]
    pub(crate) fn poll<T: Feed<F::Item>>(
        &mut self,
        mut pull: impl FnMut(&mut I) -> Poll<Option<T>>,
    ) -> Poll<Option<F::Output>> {
        let Self { fold, items, first, waiting, ended } = self;
        while !*ended && waiting.as_ref().is_none_or(|state| fold.status(state).is_open()) {
            let Some(item) = ready!(pull(items)) else { break };
            let start = || first.take().unwrap_or_else(|| start_open(fold));
            fold.step_all(waiting.get_or_insert_with(start), once(item));
        }
        // Only a run that is done is followed by another. An open one ran out of items, and a failure ends all.
        *ended = waiting.as_ref().is_none_or(|state| fold.status(state) != Status::Done);
        Poll::Ready(waiting.take().map(|state| fold.finish(state)))
    }
}

impl<F: Fold, I: Iterator<Item: Feed<F::Item>>> Iterator for Runs<F, I> {
    type Item = F::Output;

    fn next(&mut self) -> Option<F::Output> {
        let item = (!self.ended).then(|| self.items.next())??;
        let mut state = self.first.take().unwrap_or_else(|| start_open(&self.fold));
        self.fold.step_all(&mut state, once(item).chain(&mut self.items));
        // Only a run that is done is followed by another. An open one ran out of items, and a failure ends all.
        self.ended = self.fold.status(&state) != Status::Done;
        Some(self.fold.finish(state))
    }
}

opaque_debug!([F: Fold, I] Runs<F, I>);
