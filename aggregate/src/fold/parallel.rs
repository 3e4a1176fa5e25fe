//! Running a fold on rayon's threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::parts::merge_parts;
use super::{Fold, MergeFold};
use crate::drivers::parallel::partition;

/// The first part that stopped. The work of those after it would be thrown away.
pub(crate) struct FirstStop(AtomicUsize);

impl FirstStop {
    pub(crate) fn new() -> Self {
        Self(AtomicUsize::new(usize::MAX))
    }

    pub(crate) fn record(&self, part: usize) {
        self.0.fetch_min(part, Ordering::Relaxed);
    }

    pub(crate) fn is_before(&self, part: usize) -> bool {
        self.0.load(Ordering::Relaxed) < part
    }
}

/// An item of a fold that merges. With the bound on the item, a fold that does not merge gets
/// the message of `MergeFold`, and not "no such method".
pub trait InParallelBy<F: Fold>: Sized {
    /// The state of all the items.
    fn run_in_parts(fold: &F, items: &[Self]) -> F::State;
}

impl<F: MergeFold<Item = T, State: Send> + Sync, T: Sync> InParallelBy<F> for T {
    fn run_in_parts(fold: &F, items: &[T]) -> F::State {
        const ITEMS_BETWEEN_CHECKS: usize = 4096;
        let (first_stop, count) = (FirstStop::new(), rayon::current_num_threads());
        let run_part = |part: usize| {
            let items = partition(items, part, count);
            let mut state = fold.start();
            let stride = if fold.may_stop() { ITEMS_BETWEEN_CHECKS } else { usize::MAX };
            for block in items.chunks(stride).take_while(|_| !first_stop.is_before(part)) {
                fold.step_slice(&mut state, block);
                if !fold.status(&state).is_open() {
                    first_stop.record(part);
                    break;
                }
            }
            state
        };
        let mut parts =
            (0..count).into_par_iter().map(run_part).collect::<Vec<F::State>>().into_iter();
        // From the left, so that a part that is done hides a failure in any part after it.
        let mut state = parts.next().unwrap_or_else(|| fold.start());
        parts.for_each(|later| merge_parts(fold, &mut state, later));
        state
    }
}
