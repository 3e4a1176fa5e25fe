//! Merging the states of a fold that ran in parallel.

use super::{Fold, MergeFold, Status};

/// A way to merge, for code that does not know that its fold can.
pub(crate) type Merge<F> = fn(&F, &mut <F as Fold>::State, <F as Fold>::State);

/// Merges two states in any condition.
///
/// A later part that failed replaces the earlier: the folds beside the failure stopped short, so
/// merging them would give a wrong result that nothing marks.
#[inline]
pub(crate) fn merge_parts<F: MergeFold>(fold: &F, state: &mut F::State, later: F::State) {
    match (fold.status(state), fold.status(&later)) {
        (Status::Open, Status::Failed) => *state = later,
        (Status::Open, _) => fold.merge(state, later),
        _ => {}
    }
}
