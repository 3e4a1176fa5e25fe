//! Merging the states of a fold that ran in parallel.

use super::{Fold, MergeFold, Status};

/// A fold's `merge` as a function pointer, for code that has no `MergeFold` bound.
pub(crate) type Merge<F> = fn(&F, &mut <F as Fold>::State, <F as Fold>::State);

/// Merges two states whatever their statuses. An earlier state that has stopped ignores the later one.
///
/// A later state that failed replaces the earlier one. The folds zipped with the failed one stopped short, so
/// merging them would give a wrong result with nothing to mark it as wrong.
#[inline]
pub(crate) fn merge_parts<F: MergeFold>(fold: &F, state: &mut F::State, later: F::State) {
    match (fold.status(state), fold.status(&later)) {
        (Status::Open, Status::Failed) => *state = later,
        (Status::Open, _) => fold.merge(state, later),
        _ => {}
    }
}
