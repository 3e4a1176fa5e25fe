//! What all sources of typed rows share: their inputs, options, errors and ways to run.

mod bad_rows;
#[cfg(feature = "serde")]
mod by_file;
mod error;
mod format;
mod gathered;
mod input;
mod iter;
#[cfg(any(feature = "csv", feature = "json", feature = "parquet", feature = "arrow-60"))]
#[cfg_attr(not(any(feature = "csv", feature = "parquet", feature = "arrow-60")), allow(dead_code))]
mod row_error;
#[cfg(any(feature = "csv", feature = "json", feature = "parquet", feature = "arrow-60"))]
#[cfg_attr(not(any(feature = "csv", feature = "parquet", feature = "arrow-60")), allow(dead_code))]
mod row_type;
mod rows_of;
mod source;
mod steps;
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
mod tabular;
mod task;
mod watch;

pub use bad_rows::BadRows;
pub(super) use bad_rows::PartErrors;
pub(crate) use error::Flaw;
pub use error::{ReadError, ReadErrorKind};
#[cfg(feature = "csv")]
pub(super) use format::go_on_if;
pub(super) use format::{
    BlockFeed, Cursor, Format, PartResult, SerdeFormat, Task, even_runs, in_parallel,
};
pub(super) use gathered::Gathered;
pub use input::{Reader, reader};
pub(super) use input::{SourceInput, Stream};
pub use iter::RowIter;
#[cfg(any(feature = "csv", feature = "json", feature = "parquet", feature = "arrow-60"))]
pub(crate) use row_type::RowType;
pub use rows_of::RowsOf;
pub use source::Source;
#[cfg(feature = "json")]
pub(super) use steps::{Steps, Take, ToClosure};
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
pub(super) use tabular::*;
pub(super) use task::{Builds, Folded};
#[cfg(any(feature = "csv", feature = "json", feature = "parquet", feature = "arrow-60"))]
pub(super) use watch::ColumnNames;
pub use watch::Progress;
pub(super) use watch::{Run, Shard, Watcher};
#[cfg(feature = "serde")]
pub(super) use {
    bad_rows::StoredBadRows,
    by_file::{ByFile, FileSet, Spread},
    source::conclude,
    task::{Combined, SourceParams},
};
