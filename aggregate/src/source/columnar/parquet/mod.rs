//! Parquet files, decoded by the `parquet` crate.

mod file;
mod folder;
mod group;
mod listing;
mod projection;

use self::listing::Listing;
use super::block::Block;
use super::segments;
use crate::source::rows::{Cursor, Files, Format, Part, Run, Source, Task};

/// Reads rows from a Parquet file, a folder of them, or several [`files`](crate::source::files).
///
/// Only the columns that the row names are decoded, and their pages' checksums are checked.
///
/// ```no_run
/// use aggregate::{prelude::*, source};
///
/// #[derive(serde::Deserialize)]
/// struct Sale<'a> { city: &'a str, cents: i64 }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale<'_>)]
/// struct Revenue(#[aggregate(by = sample.city, of = sample.cents)] Mapped<String, Sum>);
///
/// let revenue: Revenue = source::parquet("sales.parquet").aggregate()?;
/// # Ok::<(), source::ReadError>(())
/// ```
pub fn parquet<'a>(path: impl Into<Files>) -> Source<'a, Parquet> {
    Source::new(Parquet(path.into()))
}

/// The format of [`parquet()`].
#[derive(Debug)]
pub struct Parquet(Files);

impl Format for Parquet {
    type Block<'b> = Block<'b>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r> {
        segments::cursor(Listing::new(self.0), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        segments::read_in_parallel::<Self, T>(&Listing::new(self.0), task, run)
    }
}
