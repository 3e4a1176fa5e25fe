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
    pub(crate) new: Vec<S>,
    /// Those of the batch before, if they own memory. One is dropped before each new one is read, since an
    /// allocator hands back the block that was just freed several times as fast as it frees thousands.
    spent: Vec<S>,
}

impl<S> RowBatch<S> {
    /// Enough to pay for the start of a `push_slice`, and few enough to stay in the cache.
    const LEN: usize = if mem::needs_drop::<S>() { 256 } else { 4096 };

    /// Comes before a row is read.
    #[inline(always)]
    pub(crate) fn drop_one_spent(&mut self) {
        if mem::needs_drop::<S>() {
            self.spent.pop();
        }
    }
}

impl<S, K: RowSink<S>> Gathered<S, K> {
    /// For at most `most` rows.
    pub(crate) fn new(sink: K, most: usize) -> Self {
        let new = Vec::with_capacity(most.min(RowBatch::<S>::LEN));
        Self { rows: RowBatch { new, spent: Vec::new() }, sink }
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
            self.with_room(1).drop_one_spent();
            match read(item) {
                Ok(row) => self.rows.new.push(row),
                Err(error) => {
                    if skip(item, error).is_break() {
                        return;
                    }
                }
            }
        }
    }

    /// The rows so far, with room for `more`.
    #[inline(always)]
    pub(crate) fn with_room(&mut self, more: usize) -> &mut RowBatch<S> {
        if self.rows.new.len() + more > RowBatch::<S>::LEN {
            self.flush();
        }
        &mut self.rows
    }

    #[inline(never)]
    fn flush(&mut self) {
        let RowBatch { new, spent } = &mut self.rows;
        self.sink.take(new);
        if mem::needs_drop::<S>() {
            mem::swap(new, spent);
        }
        new.clear();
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
