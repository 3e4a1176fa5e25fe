//! Iterators that run a fold as they go.

use std::iter::once;

use super::adaptors::repeat::start_open;
use super::feed::Feed;
use super::{Fold, Running, Status};

/// The output after each item. Made by [`Fold::scan`].
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct Scan<F: Fold, I> {
    running: Running<F>,
    items: I,
}

impl<F: Fold, I> Scan<F, I> {
    pub(super) fn new(running: Running<F>, items: I) -> Self {
        Self { running, items }
    }
}

impl<F: Fold<State: Clone>, I: Iterator<Item: Feed<F::Item>>> Iterator for Scan<F, I> {
    type Item = F::Output;

    #[inline]
    fn next(&mut self) -> Option<F::Output> {
        let item = self.running.status().is_open().then(|| self.items.next())??;
        self.running.push(item.item());
        Some(self.running.peek())
    }
}

/// Items that a fold reads on their way past. Made by [`Running::tap`].
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct Tap<'a, F: Fold, I> {
    running: &'a mut Running<F>,
    items: I,
}

impl<'a, F: Fold, I> Tap<'a, F, I> {
    pub(super) fn new(running: &'a mut Running<F>, items: I) -> Self {
        Self { running, items }
    }
}

impl<F: Fold, I: Iterator<Item: Feed<F::Item>>> Iterator for Tap<'_, F, I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        let item = (self.running.status() != Status::Failed).then(|| self.items.next())??;
        self.running.push(item.item());
        Some(item)
    }
}

/// The outputs of a fold that starts again and again. Made by [`Fold::runs`].
#[must_use = "iterators are lazy"]
pub struct Runs<F: Fold, I> {
    fold: F,
    items: I,
    /// The first run's state, made early to refuse a fold that reads nothing.
    first: Option<F::State>,
    ended: bool,
}

impl<F: Fold, I> Runs<F, I> {
    #[track_caller]
    pub(super) fn new(fold: F, items: I) -> Self {
        Self { first: Some(start_open(&fold)), fold, items, ended: false }
    }
}

impl<F: Fold, I: Iterator<Item: Feed<F::Item>>> Iterator for Runs<F, I> {
    type Item = F::Output;

    fn next(&mut self) -> Option<F::Output> {
        let item = (!self.ended).then(|| self.items.next())??;
        let mut state = self.first.take().unwrap_or_else(|| start_open(&self.fold));
        self.fold.step_all(&mut state, once(item).chain(&mut self.items));
        self.ended = self.fold.status(&state) != Status::Done;
        Some(self.fold.finish(state))
    }
}

opaque_debug!([F: Fold, I] Runs<F, I>);
