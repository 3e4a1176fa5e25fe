//! Windows of one width, at even steps.

use std::collections::BTreeMap;
use std::hash::Hash;

use super::by_key::ByKey;
use super::driven::{Driven, Outcome};
use super::timed::{Cut, OneClock, step};
use crate::fold::{Feed, Fold};

/// What [`Fold::time_windows`] yields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WindowEvent<O, T> {
    /// A window has closed. They close in order, and one with no items is left out unless
    /// [`keep_empty`](TimeWindows::keep_empty) is set.
    Closed {
        /// The first timestamp of the window, or `i64::MIN` if it starts before that.
        start: i64,
        /// What the fold made of its items.
        output: O,
    },
    /// An item came after its windows had closed, and is in no output.
    Late(T),
}

/// Windows by the items' timestamps. Made by [`Fold::time_windows`], and for a stream by
/// `stream::time_windows`.
///
/// ```
/// # use aggregate::{fold::{self, WindowEvent}, prelude::*};
/// // Weeks that start on Monday, from days since Thursday 1 January 1970.
/// let weeks = fold::count().time_windows(7, |&day| day, [3, 4, 10, 18]).offset(4).keep_empty();
/// let expected = [(-3, 1), (4, 2), (11, 0), (18, 1)];
/// assert!(weeks.eq(expected.map(|(start, output)| WindowEvent::Closed { start, output })));
/// ```
///
/// # Panics
///
/// Every method except `allow_lateness` panics if it is called after the first event has been asked for.
#[must_use = "iterators are lazy"]
pub struct TimeWindows<F: Fold, G, I>(pub(super) Driven<OneClock<F, G, EvenWindows>, I>);

impl<F: Fold, G, I> TimeWindows<F, G, I> {
    #[track_caller]
    pub(crate) fn new(fold: F, width: u64, timestamp: G, items: I) -> Self {
        assert!(width > 0, "a window's width must be at least 1, and was 0");
        let cut = EvenWindows {
            width: width.into(),
            step: width.into(),
            offset: 0,
            lateness: 0,
            keeps_empty: false,
        };
        Self(Driven::new(OneClock::new(fold, timestamp, cut), items))
    }

    /// Keeps each window open until an item arrives that is `lateness` or more past its end.
    pub fn allow_lateness(mut self, lateness: u64) -> Self {
        self.0.machine.recipe.cut.lateness = lateness.into();
        self
    }

    /// Makes one window start at `offset`, and not at 0.
    #[track_caller]
    pub fn offset(self, offset: i64) -> Self {
        Self(self.0.rebuild(|clock| clock.with_cut(|cut| cut.offset = offset.into())))
    }

    /// Starts a window every `step`, so that the windows overlap. An item is folded into each of its windows that
    /// is still open, and is late if none is. Each window has a state of its own, so a fold that keeps its items
    /// holds each of them up to `width / step` times. A [`TimeWindow`](crate::live::TimeWindow) avoids that by
    /// sharing its steps between windows.
    ///
    /// # Panics
    ///
    /// If `step` is 0, or is more than the width, since items between windows would be lost.
    #[track_caller]
    pub fn every(self, step: u64) -> Self {
        let (step, width) = (i128::from(step), self.0.machine.recipe.cut.width);
        assert!(
            (1..=width).contains(&step),
            "a window's step must be from 1 to its width, {width}, and was {step}"
        );
        Self(self.0.rebuild(|clock| clock.with_cut(|cut| cut.step = step)))
    }

    /// Also yields the empty windows that lie between two windows with items. They take no memory, but a timestamp
    /// far ahead yields very many of them.
    #[track_caller]
    pub fn keep_empty(self) -> Self {
        Self(self.0.rebuild(|clock| clock.with_cut(|cut| cut.keeps_empty = true)))
    }

    /// Gives each key its own windows and its own clock. See [`ByKey`].
    #[track_caller]
    pub fn by_key<H: Fn(&F::Item) -> K, K: Clone + Eq + Hash>(
        self,
        key: H,
    ) -> ByKey<F, G, EvenWindows, H, K, I> {
        ByKey::new(self.0, key)
    }
}

impl<F: Fold, G: Fn(&F::Item) -> i64, I: Iterator<Item: Feed<F::Item>>> Iterator
    for TimeWindows<F, G, I>
{
    type Item = WindowEvent<F::Output, I::Item>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

opaque_debug!([F: Fold, G, I] TimeWindows<F, G, I>);

/// Cuts time into windows of one width.
#[derive(Debug)]
pub struct EvenWindows {
    width: i128,
    step: i128,
    offset: i128,
    lateness: i128,
    keeps_empty: bool,
}

/// The open windows of one clock.
#[derive(Debug)]
pub struct OpenWindows<S> {
    by_start: BTreeMap<i128, S>,
    /// Every window that ends at or before this has closed.
    watermark: i128,
    /// If empty windows are kept, the start of the window that follows the last one closed.
    next_start: Option<i128>,
}

impl<S> Default for OpenWindows<S> {
    fn default() -> Self {
        Self { by_start: BTreeMap::new(), watermark: i128::MIN, next_start: None }
    }
}

impl<F: Fold> Cut<F> for EvenWindows {
    type Open = OpenWindows<F::State>;
    type Event<T> = WindowEvent<F::Output, T>;

    fn add(&self, fold: &F, open: &mut Self::Open, time: i128, item: &F::Item) -> Outcome<()> {
        let (mut start, mut outcome) =
            (time - (time - self.offset).rem_euclid(self.step), Outcome::Late(()));
        // This walks back from the latest window that holds the item, until a window ends too early to hold it or
        // has closed. If the body never runs, the item is late.
        while start + self.width > time.max(open.watermark) && !matches!(outcome, Outcome::Failed) {
            outcome = step(fold, open.by_start.entry(start).or_insert_with(|| fold.start()), item);
            start -= self.step;
        }
        open.watermark = open.watermark.max(time - self.lateness);
        outcome
    }

    fn close_first<T>(
        &self,
        fold: &F,
        open: &mut Self::Open,
        has_ended: bool,
    ) -> Option<Self::Event<T>> {
        // With no window open nothing is yielded, so an empty window appears only before one with items.
        let first = open.by_start.first_entry()?;
        let start = open.next_start.unwrap_or(*first.key());
        if !has_ended && start + self.width > open.watermark {
            return None;
        }
        let state = if start == *first.key() { first.remove() } else { fold.start() };
        open.next_start = self.keeps_empty.then_some(start + self.step);
        Some(WindowEvent::Closed {
            start: i64::try_from(start).unwrap_or(i64::MIN),
            output: fold.finish(state),
        })
    }

    fn late<T>(item: T) -> Self::Event<T> {
        WindowEvent::Late(item)
    }
}
