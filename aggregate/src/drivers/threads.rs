//! The few ways in which work is handed to rayon.
//!
//! Rayon's code is generic over its closures, and would be compiled again for each aggregate and each row type. That
//! was over half of the code of a program that reads files. The closures here are coarse, a few for each thread, so
//! they are passed as trait objects and rayon is compiled once.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::iter::{IntoParallelIterator, ParallelIterator};

/// Runs `work` for each index below `count` on rayon's threads, and gives the results in order.
pub(crate) fn par_map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    fn for_each(count: usize, work: &(dyn Fn(usize) + Sync)) {
        (0..count).into_par_iter().for_each(work);
    }
    const FILLED: &str = "each slot is filled once, by code that cannot panic";
    let mut slots: Vec<Mutex<Option<R>>> = Vec::new();
    slots.resize_with(count, Mutex::default);
    for_each(count, &|index| {
        let result = work(index);
        *slots[index].lock().expect(FILLED) = Some(result);
    });
    let mut results: Vec<R> = Vec::with_capacity(count);
    for slot in slots {
        results.push(slot.into_inner().expect(FILLED).expect(FILLED));
    }
    results
}

/// Work for another thread, which may borrow for `'a`.
pub(crate) type Work<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Starts some work on rayon's threads.
pub(crate) type Spawn<'s, 'a> = &'s dyn Fn(Work<'a>);

/// Runs `body` on this thread, and then waits for all the work that it has spawned.
pub(crate) fn scope<'a>(body: Box<dyn FnOnce(Spawn<'_, 'a>) + '_>) {
    rayon::in_place_scope(|scope| body(&|work| scope.spawn(|_| work())));
}

/// Runs `count` parts on rayon's threads, and gives their results in order.
///
/// A part that returns `Break` ends the run, so the work of later parts would be thrown away. Each part is given a
/// function that says whether it is still needed.
pub(crate) fn run_parts<R: Send>(
    count: usize,
    run: impl Fn(usize, &dyn Fn() -> bool) -> ControlFlow<R, R> + Sync,
) -> std::vec::IntoIter<R> {
    let first_break = AtomicUsize::new(usize::MAX);
    let run_part = |part: usize| match run(part, &|| part < first_break.load(Ordering::Relaxed)) {
        ControlFlow::Continue(result) => result,
        ControlFlow::Break(result) => {
            first_break.fetch_min(part, Ordering::Relaxed);
            result
        }
    };
    par_map(count, run_part).into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_that_breaks_stops_only_those_after_it() {
        // With one thread, the parts run in their order.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let run = |part, is_needed: &dyn Fn() -> bool| match part {
            2 => ControlFlow::Break(is_needed()),
            _ => ControlFlow::Continue(is_needed()),
        };
        assert!(pool.install(|| run_parts(5, run)).eq([true, true, true, false, false]));
    }
}
