use std::ops::ControlFlow;

use crate::__support::Sink;

/// Rows that are read before any is aggregated. Enough to pay for the start of a `push_slice`, and
/// few enough to stay in the cache.
const ROWS_AT_ONCE: usize = 4096;

/// Rows on their way to a sink.
pub(crate) struct Gathered<S, K> {
    rows: Vec<S>,
    sink: K,
}

impl<S, K: Sink<S>> Gathered<S, K> {
    /// For at most `most` rows.
    pub(crate) fn new(sink: K, most: usize) -> Self {
        Self { rows: Vec::with_capacity(most.min(ROWS_AT_ONCE)), sink }
    }

    /// Adds what `read` makes of each item, until `skip` refuses an error.
    #[inline(always)]
    pub(crate) fn extend<I: Copy, E>(
        &mut self,
        items: impl Iterator<Item = I>,
        mut read: impl FnMut(I) -> Result<S, E>,
        mut skip: impl FnMut(I, E) -> ControlFlow<()>,
    ) {
        for item in items {
            if self.rows.len() == self.rows.capacity() {
                self.flush();
            }
            match read(item) {
                Ok(row) => self.rows.push(row),
                Err(error) => {
                    if skip(item, error).is_break() {
                        return;
                    }
                }
            }
        }
    }

    /// The rows so far, with room for `more`.
    #[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
    pub(crate) fn with_room(&mut self, more: usize) -> &mut Vec<S> {
        if self.rows.len() + more > ROWS_AT_ONCE {
            self.flush();
        }
        &mut self.rows
    }

    #[inline(never)]
    fn flush(&mut self) {
        self.sink.take(&mut self.rows);
        self.rows.clear();
    }

    pub(crate) fn finish(mut self) {
        self.flush();
    }
}
