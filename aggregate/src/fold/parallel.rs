//! Running a fold on rayon's threads.

use std::ops::ControlFlow;

use super::parts::merge_parts;
use super::{Fold, MergeFold};
use crate::drivers::parallel::partition;
use crate::drivers::threads::run_parts;

/// Implemented for the items of a fold that merges. `par_run` puts its bound on the item, so that a fold that
/// cannot merge gets the diagnostic of `MergeFold`, and not "no such method".
pub trait InParallelBy<F: Fold>: Sized {
    /// The state of all the items.
    fn run_in_parallel(fold: &F, items: &[Self]) -> F::State;
}

impl<F: MergeFold<Item = T, State: Send> + Sync, T: Sync> InParallelBy<F> for T {
    fn run_in_parallel(fold: &F, items: &[T]) -> F::State {
        const ITEMS_BETWEEN_CHECKS: usize = 4096;
        let count = rayon::current_num_threads();
        // A fold that may stop works in blocks, to notice between them that an earlier part has ended the run.
        let stride = if fold.may_stop() { ITEMS_BETWEEN_CHECKS } else { usize::MAX };
        let mut parts = run_parts(count, |part, is_needed| {
            let mut state = fold.start();
            for block in partition(items, part, count).chunks(stride).take_while(|_| is_needed()) {
                fold.step_slice(&mut state, block);
                if !fold.status(&state).is_open() {
                    return ControlFlow::Break(state);
                }
            }
            ControlFlow::Continue(state)
        });
        // The parts merge from the left, so that a part that is done hides a failure in any part after it.
        let mut state = parts.next().unwrap_or_else(|| fold.start());
        parts.for_each(|later| merge_parts(fold, &mut state, later));
        state
    }
}
