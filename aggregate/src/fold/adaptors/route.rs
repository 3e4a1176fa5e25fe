//! Adaptors that send each item to one of two folds.

use crate::fold::feed::step_if_open;
use crate::fold::{Fold, MergeFold, Status};

adaptor! {
    /// Made by [`Fold::partition`].
    Partition<F, G, R;> { fold: F, test: G, rest: R }
}

impl<F: Fold, G: Fn(&F::Item) -> bool, R: Fold<Item = F::Item>> Fold for Partition<F, G, R> {
    type Item = F::Item;
    type State = (F::State, R::State);
    type Output = (F::Output, R::Output);

    fn start(&self) -> Self::State {
        (&self.fold, &self.rest).start()
    }

    #[inline]
    fn step(&self, (passed, rest): &mut Self::State, item: &F::Item) {
        if (self.test)(item) {
            step_if_open(&self.fold, passed, item)
        } else {
            step_if_open(&self.rest, rest, item)
        }
    }

    #[inline]
    fn status(&self, state: &Self::State) -> Status {
        (&self.fold, &self.rest).status(state)
    }

    fn finish(&self, state: Self::State) -> Self::Output {
        (&self.fold, &self.rest).finish(state)
    }

    fn may_stop(&self) -> bool {
        (&self.fold, &self.rest).may_stop()
    }
}

impl<F: MergeFold, G: Fn(&F::Item) -> bool, R: MergeFold<Item = F::Item>> MergeFold
    for Partition<F, G, R>
{
    fn merge(&self, state: &mut Self::State, later: Self::State) {
        (&self.fold, &self.rest).merge(state, later);
    }
}

adaptor! {
    /// Made by [`Fold::span_by`].
    SpanBy<F, G, R;> { fold: F, related: G, rest: R }
}

/// How far a [`SpanBy`] has come.
#[derive(Debug, Clone)]
pub enum Span<T> {
    /// There has been no item.
    Empty,
    /// The span goes on, and this was its last item.
    After(T),
    /// The span has ended.
    Ended,
}

impl<F, G, R, T: Clone> Fold for SpanBy<F, G, R>
where
    F: Fold<Item = T>,
    G: Fn(&T, &T) -> bool,
    R: Fold<Item = T>,
{
    type Item = T;
    type State = (F::State, R::State, Span<T>);
    type Output = (F::Output, R::Output);

    fn start(&self) -> Self::State {
        (self.fold.start(), self.rest.start(), Span::Empty)
    }

    #[inline]
    fn step(&self, (spanned, rest, span): &mut Self::State, item: &T) {
        match span {
            Span::Empty => *span = Span::After(item.clone()),
            Span::After(before) if (self.related)(before, item) => before.clone_from(item),
            _ => {
                *span = Span::Ended;
                return step_if_open(&self.rest, rest, item);
            }
        }
        step_if_open(&self.fold, spanned, item);
    }

    #[inline]
    fn status(&self, (spanned, rest, span): &Self::State) -> Status {
        self.fold
            .status(spanned)
            .done_if(matches!(span, Span::Ended))
            .beside(self.rest.status(rest))
    }

    fn finish(&self, (spanned, rest, _): Self::State) -> Self::Output {
        (self.fold.finish(spanned), self.rest.finish(rest))
    }
}
