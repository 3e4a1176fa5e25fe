//! What all sources of typed rows share: their inputs, options, errors and ways to run.

mod bad_rows;
mod error;
mod file;
mod format;
mod gathered;
mod input;
mod source;
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
mod tabular;
mod task;
mod watch;

pub use bad_rows::BadRows;
pub(super) use bad_rows::Faults;
pub use error::{ReadError, ReadErrorKind};
#[cfg(feature = "parquet")]
pub(super) use file::FileRange;
pub(super) use file::SharedFile;
#[cfg(feature = "csv")]
pub(super) use format::go_on_if;
pub(super) use format::{Cursor, Feed, Format, Part, Task, in_parallel};
pub(super) use gathered::Gathered;
pub use input::{Files, Reader, files, glob, reader};
pub(super) use input::{Input, Stream};
pub use source::{RowsOf, Source};
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
pub(super) use tabular::*;
pub use watch::Progress;
pub(super) use watch::{Run, Shard, Watcher};
