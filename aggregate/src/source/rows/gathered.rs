use std::mem;
use std::ops::ControlFlow;

use crate::__support::RowSink;

/// Rows on their way to a sink.
pub(crate) struct Gathered<S, K> {
    rows: RowBatch<S>,
    sink: K,
}

/// The rows that are read before any is aggregated.
pub(crate) struct RowBatch<S> {
    /// Rows that own memory stay here after a flush, and are dropped one at a time as new rows overwrite them. An
    /// allocator reuses the block that was just freed several times as fast as it frees hundreds together.
    rows: Vec<S>,
    /// The number of leading `rows` that are new. Any after those are left over from the last flush.
    len: usize,
}

impl<S> RowBatch<S> {
    /// Enough rows to pay for the fixed cost of a `push_slice`, and few enough to stay in the CPU's cache.
    const LEN: usize = if mem::needs_drop::<S>() { 256 } else { 1024 };

    /// Adds a row, for which there must be room.
    #[inline(always)]
    pub(crate) fn push(&mut self, row: S) {
        match self.rows.get_mut(self.len) {
            Some(spent) if mem::needs_drop::<S>() => *spent = row,
            _ => {
                // The assertion lets the compiler drop the call that grows the list, so its length can stay in a
                // register.
                assert!(self.rows.len() < self.rows.capacity());
                self.rows.push(row);
            }
        }
        self.len += 1;
    }

    /// Adds the row of each index, for which there must be room, up to the first error.
    #[inline(always)]
    #[allow(unsafe_code)]
    #[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
    pub(crate) fn try_extend<E>(
        &mut self,
        indexes: std::ops::Range<usize>,
        read: impl Fn(usize) -> Result<S, E>,
    ) -> Result<(), (usize, E)> {
        if const { mem::needs_drop::<S>() } {
            for index in indexes {
                self.push(read(index).map_err(|error| (index, error))?);
            }
            return Ok(());
        }
        // A `push` would store the length after each row, and load the list's address again.
        let room = &mut self.rows.spare_capacity_mut()[..indexes.len()];
        let (mut added, mut result) = (0, Ok(()));
        while added < room.len() {
            match read(indexes.start + added) {
                Ok(row) => room[added].write(row),
                Err(error) => {
                    result = Err((indexes.start + added, error));
                    break;
                }
            };
            added += 1;
        }
        self.len = self.rows.len() + added;
        // SAFETY: the loop has just initialised the first `added` elements of the spare capacity.
        unsafe { self.rows.set_len(self.len) };
        result
    }
}

impl<S, K: RowSink<S>> Gathered<S, K> {
    /// `most` is an upper bound on the number of rows, and limits the first allocation.
    pub(crate) fn new(sink: K, most: usize) -> Self {
        let rows = Vec::with_capacity(most.min(RowBatch::<S>::LEN));
        Self { rows: RowBatch { rows, len: 0 }, sink }
    }

    /// Adds the row that `read` makes of each item. An error goes to `skip`, which ends the loop by breaking.
    #[inline(always)]
    pub(crate) fn extend<I: Copy, E>(
        &mut self,
        items: impl Iterator<Item = I>,
        mut read: impl FnMut(I) -> Result<S, E>,
        mut skip: impl FnMut(I, E) -> ControlFlow<()>,
    ) {
        for item in items {
            match read(item) {
                Ok(row) => self.with_room(1).push(row),
                Err(error) => {
                    if skip(item, error).is_break() {
                        return;
                    }
                }
            }
        }
    }

    /// The current batch, with room for `more` rows. It is flushed first if they would not fit.
    #[inline(always)]
    pub(crate) fn with_room(&mut self, more: usize) -> &mut RowBatch<S> {
        if self.rows.len + more > RowBatch::<S>::LEN {
            self.flush();
        }
        let RowBatch { rows, len } = &mut self.rows;
        rows.reserve((*len + more).saturating_sub(rows.len()));
        &mut self.rows
    }

    #[inline(never)]
    fn flush(&mut self) {
        let RowBatch { rows, len } = &mut self.rows;
        // Rows left over from the last flush must not reach the sink a second time.
        rows.truncate(mem::take(len));
        self.sink.take(rows);
        if !mem::needs_drop::<S>() {
            rows.clear();
        }
    }

    pub(crate) fn finish(mut self) {
        self.flush();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_own_memory_arrive_once_and_in_order_up_to_a_refused_error() {
        let read = |n: u32| if n.is_multiple_of(7) { Err(n) } else { Ok(n.to_string()) };
        let skip = |_, n| if n < 1400 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let mut all = Vec::<String>::new();
        let mut gathered = Gathered::<String, _>::new(&mut all, 2000);
        gathered.extend(0..2000, read, skip);
        gathered.finish();
        assert_eq!(all, (0..1400).flat_map(read).collect::<Vec<_>>());
    }
}
