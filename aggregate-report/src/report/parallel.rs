use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Runs `work` on each index in `0..len`, and returns the results in order. The calling thread takes part, so the
/// work is still done if no other thread can be started.
pub(super) fn in_parallel<T: Send + Sync>(
    len: usize,
    threads: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let (done, next) =
        (Vec::from_iter((0..len).map(|_| OnceLock::<T>::new())), AtomicUsize::new(0));
    let drain = || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        taken.take_while(|&index| index < len).for_each(|index| _ = done[index].set(work(index)));
    };
    std::thread::scope(|scope| {
        (1..threads.min(len))
            .for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, drain));
        drain();
    });
    done.into_iter().filter_map(OnceLock::into_inner).collect()
}
