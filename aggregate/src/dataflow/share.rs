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

#[cfg(feature = "rayon")]
impl<F> crate::source::Source<'_, F> {
    /// Reads only a worker's share of the rows. The shares are about even, and laid end to end they
    /// are the whole input. Every worker must be given the same files, in the same order.
    ///
    /// A text file in which two shares meet is scanned from its start by both, so that a line break
    /// inside quotes cannot mislead them. A reader or a pipe cannot be shared, and is an error.
    pub fn share(self, share: Share) -> Self {
        self.shard(share.index, share.count)
    }
}
