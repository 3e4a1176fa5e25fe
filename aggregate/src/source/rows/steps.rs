//! From a block to the owned rows of a [`RowsOf`](super::RowsOf): reading them, and then each `filter`
//! and `map`. A step takes a whole batch of rows at once, so the cost of calling it through `dyn` is negligible.

use super::Format;
use crate::__support::{RowSink, Rows};

/// A closure that receives a batch of rows. It may leave them in the list or take them out.
pub(crate) type Take<'t, T> = &'t mut dyn FnMut(&mut Vec<T>);

/// Gives the rows of a block.
pub(crate) trait Steps<F, T>: Send + Sync {
    fn give(&self, block: F::Block<'_>, take: Take<'_, T>)
    where
        F: Format;
}

pub(super) type BoxedSteps<'a, F, T> = Box<dyn Steps<F, T> + 'a>;

/// The rows as the format reads them.
pub(super) struct ReadStep;

impl<F: Format, T> Steps<F, T> for ReadStep
where
    for<'b> F::Block<'b>: Rows<'b, T>,
{
    fn give(&self, block: F::Block<'_>, take: Take<'_, T>) {
        block.give(ToClosure(take));
    }
}

pub(crate) struct ToClosure<'t, T>(pub(crate) Take<'t, T>);

impl<T> RowSink<T> for ToClosure<'_, T> {
    fn take(&mut self, rows: &mut Vec<T>) {
        self.0(rows);
    }
}

/// Keeps the rows of the earlier steps that pass a test.
pub(super) struct FilterStep<'a, F, T, G>(pub(super) BoxedSteps<'a, F, T>, pub(super) G);

impl<F: Format, T, G: Fn(&T) -> bool + Send + Sync> Steps<F, T> for FilterStep<'_, F, T, G> {
    fn give(&self, block: F::Block<'_>, take: Take<'_, T>) {
        self.0.give(block, &mut |rows| {
            // Rejected rows that own memory go back into the list afterwards, so that they are freed one at a time as
            // new rows overwrite them. `RowBatch` says why that is faster.
            let mut dropped: Vec<T> = Vec::new();
            if std::mem::needs_drop::<T>() {
                dropped.extend(rows.extract_if(.., |row| !self.1(row)));
            } else {
                rows.retain(&self.1);
            }
            take(rows);
            rows.append(&mut dropped);
        });
    }
}

/// Maps the rows of the earlier steps, and drops those for which the function returns `None`.
pub(super) struct FilterMap<'a, F, T, G>(pub(super) BoxedSteps<'a, F, T>, pub(super) G);

impl<F: Format, T, U, G: Fn(T) -> Option<U> + Send + Sync> Steps<F, U> for FilterMap<'_, F, T, G> {
    fn give(&self, block: F::Block<'_>, take: Take<'_, U>) {
        self.0.give(block, &mut |rows| {
            let mut made: Vec<U> = Vec::with_capacity(rows.len());
            made.extend(rows.drain(..).filter_map(&self.1));
            take(&mut made);
        });
    }
}
