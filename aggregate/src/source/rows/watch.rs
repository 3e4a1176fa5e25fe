//! What the caller sees of a run while it goes on.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::PartErrors;

/// How far a source has been read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    bytes_read: u64,
    total_bytes: Option<u64>,
    files_reused: u64,
}

impl Progress {
    /// The bytes read so far, as they are stored: before any decompression.
    #[must_use]
    pub fn bytes_read(self) -> u64 {
        self.bytes_read
    }

    /// The size of the whole input, where that is known. A file whose stored result is used does not count.
    #[must_use]
    pub fn total_bytes(self) -> Option<u64> {
        self.total_bytes
    }

    /// The number of files so far that were not read, because `cached` had their results.
    #[must_use]
    pub fn files_reused(self) -> u64 {
        self.files_reused
    }
}

/// A caller's closure, which the threads call one at a time.
///
/// No thread waits for the closure. A thread that finds it busy queues its news for the thread that is calling it.
/// Waiting could deadlock: if the closure uses rayon, its thread may take up more of our work from inside the call.
pub(crate) struct Watcher<'a, T> {
    watch: Option<Mutex<Callback<'a, T>>>,
    waiting: Mutex<VecDeque<T>>,
}

type Callback<'a, T> = Box<dyn FnMut(T) + Send + 'a>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, T> Watcher<'a, T> {
    pub(crate) fn none() -> Self {
        Self { watch: None, waiting: Mutex::default() }
    }

    pub(crate) fn new(watch: impl FnMut(T) + Send + 'a) -> Self {
        Self { watch: Some(Mutex::new(Box::new(watch))), ..Self::none() }
    }

    /// Gives the closure what `news` returns. `news` runs under the queue's lock, so the closure sees the values in the
    /// order in which they were made.
    pub(crate) fn tell(&self, news: impl FnOnce() -> T) {
        let Some(watch) = &self.watch else { return };
        lock(&self.waiting).extend(std::iter::once_with(news));
        let next = || lock(&self.waiting).pop_front();
        // The queue is checked again after the closure's lock is released. Another thread may have added news and
        // failed to get that lock just after the queue was drained.
        while !lock(&self.waiting).is_empty() {
            let Ok(mut watch) = watch.try_lock() else { return };
            std::iter::from_fn(next).for_each(&mut *watch);
        }
    }
}

/// Which of several workers' parts of the input is to be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// The names that `columns` was given.
pub(crate) type ColumnNames = Arc<[String]>;

/// What a format needs to know of the options that all sources share.
pub struct Run<'a> {
    pub(crate) share: Shard,
    pub(crate) columns: Option<ColumnNames>,
    pub(crate) skips_bad_rows: bool,
    pub(super) on_progress: Watcher<'a, Progress>,
    progress: Mutex<Progress>,
}

impl Run<'_> {
    pub(crate) fn new() -> Self {
        let progress = Mutex::new(Progress { bytes_read: 0, total_bytes: None, files_reused: 0 });
        Self {
            share: Shard { index: 0, count: 1 },
            columns: None,
            skips_bad_rows: false,
            on_progress: Watcher::none(),
            progress,
        }
    }

    pub(crate) fn errors(&self) -> PartErrors {
        PartErrors::new(self.skips_bad_rows)
    }

    pub(crate) fn expect_bytes(&self, total: Option<u64>) {
        lock(&self.progress).total_bytes = total;
    }

    #[cfg(feature = "serde")]
    pub(crate) fn expect_more_bytes(&self, more: Option<u64>) {
        let total = &mut lock(&self.progress).total_bytes;
        *total = total.zip(more).map(|(total, more)| total + more);
    }

    #[cfg(feature = "serde")]
    pub(crate) fn count_reused_file(&self) {
        lock(&self.progress).files_reused += 1;
        self.advance(0);
    }

    pub(crate) fn advance(&self, bytes: u64) {
        self.on_progress.tell(|| {
            let mut progress = lock(&self.progress);
            // A part of a file may be read twice, so the count is capped at the total.
            progress.bytes_read =
                (progress.bytes_read + bytes).min(progress.total_bytes.unwrap_or(u64::MAX));
            *progress
        });
    }
}

opaque_debug!([] Run<'_>);
