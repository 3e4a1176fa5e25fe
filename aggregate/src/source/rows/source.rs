use std::ops::ControlFlow;

use super::task::{Builds, Combined, SourceParams};
use super::{
    BadRows, BlockFeed, Format, PartErrors, Progress, ReadError, Run, SerdeFormat, Task, Watcher,
};
use crate::traits::Monoid;

/// An input of rows in the format `F`, and how to read it. The [module](crate::source) lists the formats.
#[must_use = "a source reads nothing until it is run"]
pub struct Source<'a, F> {
    pub(crate) format: F,
    pub(crate) run: Run<'a>,
    pub(crate) bad_rows: Option<&'a mut BadRows>,
}

impl<'a, F: Format> Source<'a, F> {
    pub(crate) fn new(format: F) -> Self {
        Self { format, run: Run::new(), bad_rows: None }
    }

    /// Leaves out the rows that do not fit, and adds them to `skipped`. An error of the whole input,
    /// such as a missing column or an ambiguous date, is still an error.
    pub fn skip_bad_rows(mut self, skipped: &'a mut BadRows) -> Self {
        (self.run.skips_bad_rows, self.bad_rows) = (true, Some(skipped));
        self
    }

    /// Calls `watch` after each block of input. Calls may come from any thread, but never overlap. `watch` may use
    /// rayon.
    pub fn on_progress(mut self, watch: impl FnMut(Progress) + Send + 'a) -> Self {
        self.run.on_progress = Watcher::new(watch);
        self
    }

    /// Builds a derived struct from all the rows, in their order, on the threads of the current
    /// rayon pool. Its `sample` is the row type, and may borrow from the input. After `parse`, which
    /// names the row type itself, any aggregator will do.
    ///
    /// The same input and number of threads give the same bits on every run.
    ///
    /// # Errors
    ///
    /// The first error in the order of the input, whichever thread met it.
    pub fn aggregate<A: Monoid + Send>(self) -> Result<A, ReadError>
    where
        F: Builds<A>,
    {
        self.read(&Combined(&F::add))
    }

    /// As [`aggregate`](Self::aggregate), for a derived struct with `params`.
    ///
    /// # Errors
    ///
    /// The first error in the order of the input, whichever thread met it.
    pub fn aggregate_with<A: Monoid + Send>(
        self,
        params: &(impl SourceParams<A, F> + ?Sized),
    ) -> Result<A, ReadError> {
        self.read(&Combined(&|aggregate: &mut A, block: F::Block<'_>| params.add(aggregate, block)))
    }

    /// Adds the rows to an existing derived struct, on this thread. Nothing is merged, so this suits many small inputs,
    /// such as batches that come one by one.
    ///
    /// # Errors
    ///
    /// The first error in the input. The rows before it have been added.
    pub fn push_to<A>(self, aggregate: &mut A) -> Result<(), ReadError>
    where
        F: Builds<A>,
    {
        self.each_block(&mut |block: F::Block<'_>| {
            F::add(aggregate, block);
            ControlFlow::Continue(())
        })
    }

    /// As [`push_to`](Self::push_to), for a derived struct with `params`.
    ///
    /// # Errors
    ///
    /// The first error in the input. The rows before it have been added.
    pub fn push_to_with<A>(
        self,
        aggregate: &mut A,
        params: &(impl SourceParams<A, F> + ?Sized),
    ) -> Result<(), ReadError> {
        self.each_block(&mut |block: F::Block<'_>| {
            params.add(aggregate, block);
            ControlFlow::Continue(())
        })
    }

    pub(crate) fn each_block(self, feed: BlockFeed<'_, F>) -> Result<(), ReadError> {
        conclude(self.format.read_sequentially(feed, &self.run), true, self.bad_rows)
    }

    pub(super) fn read<T: Task<F>>(self, task: &T) -> Result<T::State, ReadError> {
        let part = self.format.read_in_parallel(task, &self.run);
        conclude(part.errors, task.is_open(&part.state), self.bad_rows).map(|()| part.state)
    }
}

impl<F: SerdeFormat> Source<'_, F> {
    /// Chooses, by name, the column that each member of the row takes. The row is a tuple, a single value, a `Vec`, or
    /// a struct, whose own field names are then ignored.
    ///
    /// The names are matched to columns as a struct's fields would be, and a name may be given twice. If the number of
    /// names does not fit the row type, running the source is an error.
    ///
    /// ```
    /// # #[cfg(feature = "csv")] {
    /// use aggregate::{prelude::*, source};
    ///
    /// let file = source::csv(source::reader("sales", "cents,day,city\n5,Mon,Oslo\n".as_bytes()));
    /// let totals: Mapped<String, Sum> = file.columns(["city", "cents"]).rows::<(String, i64)>().aggregate()?;
    /// assert_eq!(totals["Oslo"], Sum(5));
    /// # }
    /// # Ok::<(), aggregate::source::ReadError>(())
    /// ```
    pub fn columns(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.run.columns = Some(names.into_iter().map(|name| name.as_ref().to_owned()).collect());
        self
    }
}

#[cfg(feature = "timely")]
impl<F> Source<'_, F> {
    pub(crate) fn shard(mut self, index: usize, count: usize) -> Self {
        self.run.share = super::Shard { index, count };
        self
    }
}

/// Hands the skipped rows to the caller, and returns the error that stopped the read. That error is dropped if the fold
/// is no longer open, because a fold that was done would never have reached it.
pub(crate) fn conclude(
    errors: PartErrors,
    is_open: bool,
    bad_rows: Option<&mut BadRows>,
) -> Result<(), ReadError> {
    if let Some(bad_rows) = bad_rows {
        bad_rows.append(errors.skipped);
    }
    errors.stop.filter(|_| is_open).map_or(Ok(()), Err)
}

opaque_debug!([F] Source<'_, F>);
