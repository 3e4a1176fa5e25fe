//! Adaptors that fold a prefix of the items, or everything after a prefix.

use crate::fold::{Fold, MergeFold, Status};

/// The parts of an adaptor that keeps a `$mark` of its progress beside its `fold`'s state.
macro_rules! marked {
    ($mark:ty) => {
        type Item = F::Item;
        type State = (F::State, $mark);
        type Output = F::Output;

        fn start(&self) -> Self::State {
            (self.fold.start(), Default::default())
        }

        fn finish(&self, (state, _): Self::State) -> F::Output {
            self.fold.finish(state)
        }
    };
}

adaptor! {
    /// Made by [`Fold::take`].
    Take<F;> { fold: F, count: usize }
}

impl<F: Fold> Fold for Take<F> {
    marked!(usize);

    #[inline]
    fn step(&self, (state, taken): &mut Self::State, item: &F::Item) {
        *taken += 1;
        self.fold.step(state, item);
    }

    #[inline]
    fn status(&self, (state, taken): &Self::State) -> Status {
        self.fold.status(state).done_if(*taken == self.count)
    }
}

adaptor! {
    /// Made by [`Fold::take_while`].
    TakeWhile<F, G;> { fold: F, keep: G }
}

impl<F: Fold, G: Fn(&F::Item) -> bool> Fold for TakeWhile<F, G> {
    marked!(bool);

    #[inline]
    fn step(&self, (state, ended): &mut Self::State, item: &F::Item) {
        *ended = !(self.keep)(item);
        if !*ended {
            self.fold.step(state, item);
        }
    }

    #[inline]
    fn status(&self, (state, ended): &Self::State) -> Status {
        self.fold.status(state).done_if(*ended)
    }
}

impl<F: MergeFold, G: Fn(&F::Item) -> bool> MergeFold for TakeWhile<F, G> {
    fn merge(&self, (state, ended): &mut Self::State, (later, later_ended): Self::State) {
        self.fold.merge(state, later);
        *ended = later_ended;
    }
}

adaptor! {
    /// Made by [`Fold::skip`].
    Skip<F;> { fold: F, count: usize }
}

impl<F: Fold> Fold for Skip<F> {
    marked!(usize);

    #[inline]
    fn step(&self, (state, skipped): &mut Self::State, item: &F::Item) {
        if *skipped < self.count { *skipped += 1 } else { self.fold.step(state, item) }
    }

    #[inline]
    fn status(&self, (state, _): &Self::State) -> Status {
        self.fold.status(state)
    }
}

adaptor! {
    /// Made by [`Fold::skip_while`].
    SkipWhile<F, G;> { fold: F, skip: G }
}

impl<F: Fold, G: Fn(&F::Item) -> bool> Fold for SkipWhile<F, G> {
    marked!(bool);

    #[inline]
    fn step(&self, (state, begun): &mut Self::State, item: &F::Item) {
        *begun = *begun || !(self.skip)(item);
        if *begun {
            self.fold.step(state, item);
        }
    }

    #[inline]
    fn status(&self, (state, _): &Self::State) -> Status {
        self.fold.status(state)
    }
}
