//! What all sources of typed rows share: their inputs, options, errors and ways to run.

#[cfg(feature = "csv")]
mod appetite;
mod bad_rows;
mod error;
#[cfg(feature = "csv")]
mod fields;
mod input;
mod source;
mod task;
mod watch;

pub use bad_rows::BadRows;
pub(super) use bad_rows::Faults;
pub use error::{ReadError, ReadErrorKind};
pub use input::{Files, Reader, files, reader};
pub(super) use input::{Input, Stream};
pub use source::{RowsOf, Source};
pub(super) use task::{Feed, Format, Gathered, Part, Task};
pub use watch::Progress;
pub(super) use watch::{Run, Watcher};
#[cfg(feature = "csv")]
pub(super) use {
    appetite::{Appetite, after_trials},
    fields::{Cause, Fields, RowError},
};
