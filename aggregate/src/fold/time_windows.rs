use std::collections::BTreeMap;

use super::feed::{Feed, step_if_open};
use super::{Fold, Status};

/// What [`Fold::time_windows`] yields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WindowEvent<O, T> {
    /// A window has closed. They close in order, and one with no items is left out.
    Closed {
        /// The first timestamp of the window.
        start: i64,
        /// What the fold made of its items.
        output: O,
    },
    /// An item came after its window had closed, and is in no output.
    Late(T),
}

/// Tumbling windows by the items' timestamps. Made by [`Fold::time_windows`].
#[must_use = "iterators are lazy"]
pub struct TimeWindows<F: Fold, G, I> {
    fold: F,
    timestamp: G,
    /// `None` once the items have ended or a window has failed.
    items: Option<I>,
    // Times are `i128`, so that no width or timestamp can overflow them.
    width: i128,
    lateness: i128,
    /// Every window that ends at or before this has closed.
    watermark: i128,
    open: BTreeMap<i128, F::State>,
}

impl<F: Fold, G, I> TimeWindows<F, G, I> {
    #[track_caller]
    pub(super) fn new(fold: F, width: u64, timestamp: G, items: I) -> Self {
        assert!(width > 0, "a window's width must be at least 1, and was 0");
        let (width, open) = (width.into(), BTreeMap::new());
        Self { fold, timestamp, items: Some(items), width, lateness: 0, watermark: i128::MIN, open }
    }

    /// Keeps each window open until an item arrives that is `lateness` or more past its end.
    pub fn allow_lateness(self, lateness: u64) -> Self {
        Self { lateness: lateness.into(), ..self }
    }
}

impl<F: Fold, G: Fn(&F::Item) -> i64, I: Iterator<Item: Feed<F::Item>>> Iterator
    for TimeWindows<F, G, I>
{
    type Item = WindowEvent<F::Output, I::Item>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(oldest) = self.open.first_entry()
                && (self.items.is_none() || oldest.key() + self.width <= self.watermark)
            {
                let (start, state) = oldest.remove_entry();
                let start = i64::try_from(start).unwrap_or(i64::MIN);
                return Some(WindowEvent::Closed { start, output: self.fold.finish(state) });
            }
            let Some(item) = self.items.as_mut()?.next() else {
                self.items = None;
                continue;
            };
            let time = i128::from((self.timestamp)(item.item()));
            let start = time - time.rem_euclid(self.width);
            if start + self.width <= self.watermark {
                return Some(WindowEvent::Late(item));
            }
            self.watermark = self.watermark.max(time - self.lateness);
            let state = self.open.entry(start).or_insert_with(|| self.fold.start());
            step_if_open(&self.fold, state, item.item());
            if self.fold.status(state) == Status::Failed {
                self.items = None;
            }
        }
    }
}

opaque_debug!([F: Fold, G, I] TimeWindows<F, G, I>);
