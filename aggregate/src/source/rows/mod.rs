//! What all sources of typed rows share: their inputs, options, errors and ways to run.

mod bad_rows;
mod error;
mod input;
mod source;
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
mod tabular;
mod task;
mod watch;

pub use bad_rows::BadRows;
pub(super) use bad_rows::Faults;
pub use error::{ReadError, ReadErrorKind};
pub use input::{Files, Reader, files, reader};
pub(super) use input::{Input, Stream};
pub use source::{RowsOf, Source};
#[cfg(any(feature = "csv", feature = "parquet", feature = "arrow-60"))]
pub(super) use tabular::*;
pub(super) use task::{Feed, Format, Gathered, Part, Task};
pub use watch::Progress;
pub(super) use watch::{Portion, Run, Watcher};
