//! What a format provides so that each of its files can have a result of its own.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{BlockFeed, Format, PartResult, ReadError, Run, Task};
use crate::source::listing::FileList;
use crate::source::store::Prefetch;

/// A format whose input is files.
#[diagnostic::on_unimplemented(
    message = "only files can be cached, and not a reader or batches in memory"
)]
pub trait ByFile: Format {
    /// The caller's own function, if the format has one.
    type Code;

    /// Lists the files, and opens none.
    fn by_file(self, run: &Run<'_>) -> Result<impl FileSet<Self>, ReadError>;
}

/// The threads that read one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spread {
    /// The caller's.
    OneThread,
    /// Those of the current pool.
    AllThreads,
}

/// The files of an input, each known by its place in the list.
pub trait FileSet<F: Format>: Sync {
    /// What the reading of one file takes from the other files, such as the order of a column's dates.
    type Reliances: Default + Serialize + DeserializeOwned;

    /// The files.
    fn list(&self) -> &FileList;

    /// Every option of the format that a result depends on.
    fn options(&self) -> String;

    /// Gets ready to read those that are `missing`. Gives the files that count, and any error that follows them.
    fn prepare(&mut self, _missing: &[usize]) -> (Vec<usize>, Option<ReadError>) {
        ((0..self.list().paths.len()).collect(), None)
    }

    /// The bytes that its reading adds to the progress.
    fn size(&self, place: usize) -> Option<u64>;

    /// Starts to fetch a file, if it is known yet what is needed of it.
    fn prefetch(&self, place: usize) -> Option<Prefetch>;

    /// Reads one file as a read of the whole set would.
    fn read<T: Task<F>>(
        &self,
        place: usize,
        spread: Spread,
        task: &T,
        run: &Run<'_>,
    ) -> (PartResult<T::State>, Self::Reliances);

    /// Whether this set would give a file the same as an earlier one did. `feed` gets no rows.
    fn bears_out(&self, reliances: &Self::Reliances, feed: BlockFeed<'_, F>) -> bool;
}
