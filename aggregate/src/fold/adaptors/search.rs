//! Folds that look for one item.

use std::cmp::Ordering;

use crate::fold::{Fold, MergeFold, Status};

adaptor! {
    /// Made by [`first`](crate::fold::first).
    FirstItem<; T> {}
}

impl<T: Clone> Fold for FirstItem<T> {
    type Item = T;
    type State = Option<T>;
    type Output = Option<T>;

    fn start(&self) -> Option<T> {
        None
    }

    #[inline]
    fn step(&self, first: &mut Option<T>, item: &T) {
        *first = Some(item.clone());
    }

    #[inline]
    fn status(&self, first: &Option<T>) -> Status {
        Status::Open.done_if(first.is_some())
    }

    fn finish(&self, first: Option<T>) -> Option<T> {
        first
    }
}

impl<T: Clone> MergeFold for FirstItem<T> {
    fn merge(&self, none_yet: &mut Option<T>, later: Option<T>) {
        *none_yet = later;
    }
}

adaptor! {
    /// Made by [`position`](crate::fold::position).
    Position<G; T> { test: G, wanted: bool }
}

impl<G: Fn(&T) -> bool, T: ?Sized> Fold for Position<G, T> {
    type Item = T;
    /// How many items were passed over, and whether one was found after them.
    type State = (usize, bool);
    type Output = Option<usize>;

    fn start(&self) -> (usize, bool) {
        (0, false)
    }

    #[inline]
    fn step(&self, state: &mut (usize, bool), item: &T) {
        let found = (self.test)(item) == self.wanted;
        self.merge(state, (usize::from(!found), found));
    }

    #[inline]
    fn status(&self, &(_, found): &(usize, bool)) -> Status {
        Status::Open.done_if(found)
    }

    fn finish(&self, (passed, found): (usize, bool)) -> Option<usize> {
        found.then_some(passed)
    }
}

impl<G: Fn(&T) -> bool, T: ?Sized> MergeFold for Position<G, T> {
    #[inline]
    fn merge(&self, state: &mut (usize, bool), (passed, found): (usize, bool)) {
        *state = (state.0.checked_add(passed).expect("a position overflowed `usize`"), found);
    }
}

adaptor! {
    /// Made by [`min_by`](crate::fold::min_by) and [`max_by`](crate::fold::max_by).
    Best<G; T> { compare: G, wins: Ordering }
}

impl<G: Fn(&T, &T) -> Ordering, T: Clone> Fold for Best<G, T> {
    type Item = T;
    type State = Option<T>;
    type Output = Option<T>;

    fn start(&self) -> Option<T> {
        None
    }

    #[inline]
    fn step(&self, best: &mut Option<T>, item: &T) {
        if best.as_ref().is_none_or(|best| (self.compare)(item, best) == self.wins) {
            *best = Some(item.clone());
        }
    }

    fn finish(&self, best: Option<T>) -> Option<T> {
        best
    }

    fn may_stop(&self) -> bool {
        false
    }
}

impl<G: Fn(&T, &T) -> Ordering, T: Clone> MergeFold for Best<G, T> {
    fn merge(&self, best: &mut Option<T>, later: Option<T>) {
        later.iter().for_each(|later| self.step(best, later));
    }
}
