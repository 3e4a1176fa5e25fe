//! Windows by the items' own timestamps, on one clock.

use super::driven::{Machine, Outcome};
use crate::fold::{Feed, Fold, Status, step_if_open};

/// A way to cut items into windows. Times are `i128`, so that no width or timestamp overflows them.
pub trait Cut<F: Fold> {
    /// The open windows of one clock.
    type Open: Default;
    /// A closed window, or a late `T`.
    type Event<T>;

    /// Puts an item in its windows.
    fn add(&self, fold: &F, open: &mut Self::Open, time: i128, item: &F::Item) -> Outcome<()>;

    /// Closes the first window if it is due, or if no item is to come.
    fn close_first<T>(
        &self,
        fold: &F,
        open: &mut Self::Open,
        has_ended: bool,
    ) -> Option<Self::Event<T>>;

    /// The event of a late item.
    fn late<T>(item: T) -> Self::Event<T>;
}

pub(super) fn step<F: Fold>(fold: &F, state: &mut F::State, item: &F::Item) -> Outcome<()> {
    step_if_open(fold, state, item);
    if fold.status(state) == Status::Failed { Outcome::Failed } else { Outcome::Taken }
}

/// The settings of windows, which all clocks share: everything but the open windows themselves.
pub(super) struct Recipe<F, G, C> {
    pub(super) fold: F,
    pub(super) timestamp: G,
    pub(super) cut: C,
}

pub(super) struct OneClock<F: Fold, G, C: Cut<F>> {
    pub(super) recipe: Recipe<F, G, C>,
    open: C::Open,
}

impl<F: Fold, G, C: Cut<F>> OneClock<F, G, C> {
    pub(super) fn new(fold: F, timestamp: G, cut: C) -> Self {
        Self { recipe: Recipe { fold, timestamp, cut }, open: C::Open::default() }
    }

    pub(super) fn with_cut(mut self, change: impl FnOnce(&mut C)) -> Self {
        change(&mut self.recipe.cut);
        self
    }
}

impl<F: Fold, G: Fn(&F::Item) -> i64, C: Cut<F>, T: Feed<F::Item>> Machine<T>
    for OneClock<F, G, C>
{
    type Event = C::Event<T>;

    fn offer(&mut self, item: T) -> Outcome<Self::Event> {
        let Recipe { fold, timestamp, cut } = &self.recipe;
        cut.add(fold, &mut self.open, timestamp(item.item()).into(), item.item())
            .or_late(|| C::late(item))
    }

    fn close_next(&mut self, has_ended: bool) -> Option<Self::Event> {
        self.recipe.cut.close_first(&self.recipe.fold, &mut self.open, has_ended)
    }
}
