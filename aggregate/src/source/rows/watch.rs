//! What the caller sees of a run while it goes on.

use std::sync::{Mutex, PoisonError};

use super::{Faults, Part};

/// How far a source has been read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    bytes_read: u64,
    total_bytes: Option<u64>,
}

impl Progress {
    /// The bytes read so far, as they are stored: before any decompression.
    #[must_use]
    pub fn bytes_read(self) -> u64 {
        self.bytes_read
    }

    /// The size of the whole input, where that is known.
    #[must_use]
    pub fn total_bytes(self) -> Option<u64> {
        self.total_bytes
    }
}

/// A caller's closure, which the threads call one at a time.
pub(crate) struct Watcher<'a, T: ?Sized>(Option<Mutex<Callback<'a, T>>>);

type Callback<'a, T> = Box<dyn FnMut(&T) + Send + 'a>;

impl<'a, T: ?Sized> Watcher<'a, T> {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn new(watch: impl FnMut(&T) + Send + 'a) -> Self {
        Self(Some(Mutex::new(Box::new(watch))))
    }

    pub(crate) fn tell(&self, news: &T) {
        if let Some(watch) = &self.0 {
            watch.lock().unwrap_or_else(PoisonError::into_inner)(news);
        }
    }
}

/// Which of several workers' parts of the input is to be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Portion {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// What a format needs to know of the options that all sources share.
pub struct Run<'a> {
    pub(crate) share: Portion,
    pub(super) skips_bad_rows: bool,
    pub(super) on_progress: Watcher<'a, Progress>,
    progress: Mutex<Progress>,
}

impl Run<'_> {
    pub(super) fn new() -> Self {
        let progress = Mutex::new(Progress { bytes_read: 0, total_bytes: None });
        Self {
            share: Portion { index: 0, count: 1 },
            skips_bad_rows: false,
            on_progress: Watcher::NONE,
            progress,
        }
    }

    pub(crate) fn faults(&self) -> Faults {
        Faults::new(self.skips_bad_rows)
    }

    pub(crate) fn part<S>(&self, state: S) -> Part<S> {
        Part { state, faults: self.faults() }
    }

    pub(crate) fn expect_bytes(&self, total: Option<u64>) {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).total_bytes = total;
    }

    pub(crate) fn advance(&self, bytes: u64) {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        // A part of a file may be read twice.
        progress.bytes_read =
            (progress.bytes_read + bytes).min(progress.total_bytes.unwrap_or(u64::MAX));
        self.on_progress.tell(&progress);
    }
}

opaque_debug!([] Run<'_>);
