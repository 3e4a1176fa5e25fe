//! A fold together with its state.

use std::fmt;

use super::feed::{Feed, step_if_open};
use super::parts::merge_parts;
use super::{Fold, MergeFold, Status};

/// A run that is stepped by hand. Made by [`Fold::begin`].
#[must_use = "only `finish` gives the output, and flushes a writer"]
pub struct Running<F: Fold> {
    fold: F,
    state: F::State,
}

impl<F: Fold> Running<F> {
    pub(super) fn new(fold: F) -> Self {
        Self { state: fold.start(), fold }
    }

    /// Reads one item, unless the fold has stopped.
    #[inline]
    pub fn push(&mut self, item: &F::Item) {
        step_if_open(&self.fold, &mut self.state, item);
    }

    /// Reads items, or references to them, until they end or the fold stops.
    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item: Feed<F::Item>>) {
        self.fold.step_all(&mut self.state, items.into_iter());
    }

    /// An iterator that hands on `items` unchanged, and reads each as it passes. It goes on when
    /// the fold is done, and ends when the fold fails.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let mut total = fold::sum().begin();
    /// let text: Vec<String> = total.tap(1..=3).map(|n| n.to_string()).collect();
    /// assert_eq!((text.concat().as_str(), total.finish()), ("123", 6));
    /// ```
    pub fn tap<I: IntoIterator<Item: Feed<F::Item>>>(
        &mut self,
        items: I,
    ) -> Tap<'_, F, I::IntoIter> {
        Tap { running: self, items: items.into_iter() }
    }

    /// Whether the fold wants another item.
    #[inline]
    pub fn status(&self) -> Status {
        self.fold.status(&self.state)
    }

    /// The output so far. The run can go on.
    #[inline]
    pub fn peek(&self) -> F::Output
    where
        F::State: Clone,
    {
        self.fold.finish(self.state.clone())
    }

    /// Merges in a run of the same fold over later items. If the later run failed, it replaces this one.
    pub fn merge(&mut self, later: Self)
    where
        F: MergeFold,
    {
        merge_parts(&self.fold, &mut self.state, later.state);
    }

    /// Ends the run.
    pub fn finish(self) -> F::Output {
        self.fold.finish(self.state)
    }
}

impl<F: Fold<State: Clone> + Clone> Clone for Running<F> {
    fn clone(&self) -> Self {
        Self { fold: self.fold.clone(), state: self.state.clone() }
    }
}

impl<F: Fold> fmt::Debug for Running<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Running").field("status", &self.status()).finish_non_exhaustive()
    }
}

/// Items that a fold reads on their way past. Made by [`Running::tap`].
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct Tap<'a, F: Fold, I> {
    running: &'a mut Running<F>,
    items: I,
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

/// Where the closure of [`Fold::unpack`] puts its items.
pub struct Sink<'a, F: Fold> {
    pub(super) fold: &'a F,
    pub(super) state: &'a mut F::State,
}

impl<F: Fold> Sink<'_, F> {
    /// Gives one item, unless the fold has stopped.
    #[inline]
    pub fn push(&mut self, item: &F::Item) {
        step_if_open(self.fold, self.state, item);
    }

    /// Gives items, or references to them, until they end or the fold stops.
    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item: Feed<F::Item>>) {
        self.fold.step_all(self.state, items.into_iter());
    }
}

opaque_debug!([F: Fold] Sink<'_, F>);
