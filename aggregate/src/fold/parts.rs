//! Merging the states of a fold that ran in parallel.

use super::{MergeFold, Status};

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
