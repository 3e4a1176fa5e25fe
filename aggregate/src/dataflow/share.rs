use std::ops::Range;

/// Which of a job's workers this is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Share {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Share {
    /// This worker's place in the order of the samples, from 0.
    #[must_use]
    pub fn index(self) -> usize {
        self.index
    }

    /// The number of workers in all the processes.
    #[must_use]
    pub fn count(self) -> usize {
        self.count
    }

    /// This worker's even part of `0..len`.
    #[must_use]
    pub fn range(self, len: u64) -> Range<u64> {
        crate::drivers::even_run(len, self.index, self.count)
    }
}
