//! A value for each running thread. The `thread_local` crate has this too, but aborts the process when it
//! is used while a thread ends.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

/// The numbers that have been given out, and those of them that are free again.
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
    /// Page `n` has the values of the threads from number `2^n` on, so it never moves.
    pages: [OnceLock<Box<[OnceLock<T>]>>; PAGES],
    /// Shared by the threads that have given up their number.
    ending: OnceLock<Box<T>>,
}

impl<T> PerThread<T> {
    pub(super) const fn new() -> Self {
        Self { pages: [const { OnceLock::new() }; PAGES], ending: OnceLock::new() }
    }

    /// This thread's value. It may have been that of a thread which has ended.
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
