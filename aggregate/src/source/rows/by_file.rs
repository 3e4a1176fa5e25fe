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
    /// The type of the caller's own function, as for `parse`, or `()` if the format has none.
    type Code;

    /// Lists the files, and opens none.
    fn by_file(self, run: &Run<'_>) -> Result<impl FileSet<Self>, ReadError>;
}

/// The threads that read one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spread {
    /// Only the calling thread.
    OneThread,
    /// All the threads of the current pool.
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

    /// Prepares to read the files at the places in `missing`, which have no stored result. Returns the places of all
    /// the files that are part of the answer, and any error that comes after them.
    fn prepare(&mut self, _missing: &[usize]) -> (Vec<usize>, Option<ReadError>) {
        ((0..self.list().paths.len()).collect(), None)
    }

    /// The number of bytes that reading a file adds to the progress.
    fn size(&self, place: usize) -> Option<u64>;

    /// Starts to fetch a file. `None` if it is not yet known which of its bytes are needed.
    fn prefetch(&self, place: usize) -> Option<Prefetch>;

    /// Reads one file as a read of the whole set would.
    fn read<T: Task<F>>(
        &self,
        place: usize,
        spread: Spread,
        task: &T,
        run: &Run<'_>,
    ) -> (PartResult<T::State>, Self::Reliances);

    /// Whether the set as it is now gives the same answers that a stored result relied on. `feed` is used only to learn
    /// the row type, and gets no rows.
    fn bears_out(&self, reliances: &Self::Reliances, feed: BlockFeed<'_, F>) -> bool;
}
