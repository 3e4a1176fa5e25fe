//! The rows of a source, pulled one by one.

use std::collections::VecDeque;
use std::iter::FusedIterator;
use std::ops::ControlFlow;

use super::steps::BoxedSteps;
use super::{BadRows, Cursor, Format, PartErrors, ReadError, Run, Source};

/// The rows of a source in their order, read on this thread a few thousand at a time. Made by the
/// `into_iter` of a [`RowsOf`](super::RowsOf).
///
/// An error of the input comes after the rows before it, and is the last item.
#[must_use = "iterators are lazy"]
pub struct RowIter<'a, F, T> {
    /// `None` once the input has ended.
    cursor: Option<Box<dyn Cursor<F> + 'a>>,
    steps: BoxedSteps<'a, F, T>,
    run: Run<'a>,
    errors: PartErrors,
    bad_rows: Option<&'a mut BadRows>,
    ready: VecDeque<T>,
}

impl<'a, F: Format + 'a, T> RowIter<'a, F, T> {
    pub(crate) fn new(source: Source<'a, F>, steps: BoxedSteps<'a, F, T>) -> Self {
        let Source { format, run, bad_rows } = source;
        let (cursor, errors) = (Some(format.into_cursor(&run)), run.errors());
        Self { cursor, steps, run, errors, bad_rows, ready: VecDeque::new() }
    }
}

impl<F: Format, T> Iterator for RowIter<'_, F, T> {
    type Item = Result<T, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty()
            && let Some(cursor) = &mut self.cursor
        {
            let flow = cursor.advance(&self.run, &mut self.errors, &mut |block: F::Block<'_>| {
                self.steps.give(block, &mut |rows| self.ready.extend(rows.drain(..)));
                ControlFlow::Continue(())
            });
            if let Some(bad_rows) = &mut self.bad_rows {
                bad_rows.append(std::mem::take(&mut self.errors.skipped));
            }
            self.cursor.take_if(|_| flow.is_break());
        }
        self.ready.pop_front().map(Ok).or_else(|| self.errors.stop.take().map(Err))
    }
}

impl<F: Format, T> FusedIterator for RowIter<'_, F, T> {}

opaque_debug!([F, T] RowIter<'_, F, T>);
