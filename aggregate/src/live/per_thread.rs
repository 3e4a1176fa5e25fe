//! A value for each running thread. The `thread_local` crate has this too, but aborts the process when it
//! is used while a thread ends.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

/// The greatest thread number that has been given out, and the numbers that ended threads have freed.
static NUMBERS: Mutex<(usize, BTreeSet<usize>)> = Mutex::new((0, BTreeSet::new()));

/// The least number from 1 on that no other running thread has, as `2^page + index`.
struct ThreadNumber {
    page: u32,
    index: usize,
}

impl ThreadNumber {
    fn new() -> Self {
        let (given, free) = &mut *NUMBERS.lock().unwrap_or_else(PoisonError::into_inner);
        let number = free.pop_first().unwrap_or_else(|| {
            *given += 1;
            *given
        });
        Self { page: number.ilog2(), index: number - (1 << number.ilog2()) }
    }
}

impl Drop for ThreadNumber {
    fn drop(&mut self) {
        let number = (1 << self.page) + self.index;
        NUMBERS.lock().unwrap_or_else(PoisonError::into_inner).1.insert(number);
    }
}

thread_local!(static NUMBER: ThreadNumber = ThreadNumber::new());

/// Enough for more threads than can run.
const PAGES: usize = 32;

pub(super) struct PerThread<T> {
    /// Page `n` holds the values of the `2^n` threads from number `2^n` on. More threads add a page, so no value
    /// ever has to move.
    pages: [OnceLock<Box<[OnceLock<T>]>>; PAGES],
    /// Shared by the threads that are ending, and whose thread-local number has already been dropped.
    ending: OnceLock<Box<T>>,
}

impl<T> PerThread<T> {
    pub(super) const fn new() -> Self {
        Self { pages: [const { OnceLock::new() }; PAGES], ending: OnceLock::new() }
    }

    /// This thread's value. Numbers are reused, so it may be inherited from a thread that has ended.
    #[inline]
    pub(super) fn own(&self, make: impl FnOnce() -> T) -> &T {
        let Ok((page, index)) = NUMBER.try_with(|number| (number.page, number.index)) else {
            return self.ending.get_or_init(|| Box::new(make()));
        };
        let values = || (0..1_usize << page).map(|_| OnceLock::new()).collect();
        self.pages[page as usize % PAGES].get_or_init(values)[index].get_or_init(make)
    }

    pub(super) fn of_threads(&self) -> impl Iterator<Item = &T> {
        self.pages.iter().filter_map(OnceLock::get).flatten().filter_map(OnceLock::get)
    }

    pub(super) fn of_ending_threads(&self) -> Option<&T> {
        self.ending.get().map(|value| &**value)
    }
}
