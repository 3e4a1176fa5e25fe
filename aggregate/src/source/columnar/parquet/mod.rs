//! Parquet files, decoded by the `parquet` crate.

#[cfg(feature = "serde")]
mod by_file;
mod file;
mod filter;
mod footer;
mod group;
mod listed;
mod literal;
mod pages;
mod partition;
mod projection;
mod row_groups;
mod scan;
pub mod schema;
mod selection;
mod statistics;

use std::ops::RangeBounds;
use std::path::PathBuf;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use serde::Serialize;

use self::filter::Filter;
use self::row_groups::RowGroupList;
use self::schema::FileSchema;
use super::block::ArrowBlock;
use super::segments;
use crate::source::listing::{Files, Wanted};
use crate::source::rows::{Cursor, Format, PartResult, ReadError, Run, SerdeFormat, Source, Task};

/// Reads rows from a Parquet file, a folder of them, several [`files`](crate::source::files) or a
/// [`glob`](crate::source::glob()).
///
/// Only the columns that the row names are decoded, and their pages' checksums are checked. A folder
/// named `year=2024` gives the files in it a column `year`.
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
///
/// # Folders
///
/// - Of the [files](Files) in a folder, only those that end in `.parquet` or start with Parquet's magic bytes are read.
///   Names that start with `_` are skipped, unless they hold a `=`. A pattern that ends in `**/*` chooses its files in
///   the same way.
/// - A Delta, Iceberg or Hudi table is refused, and so is a folder inside one, since it may hold deleted rows.
/// - A folder's column comes after the file's own. Its value is text, with escapes such as `%2F` undone, and
///   `__HIVE_DEFAULT_PARTITION__` is null. For a number or a date, `NULL` and an empty value are null too.
/// - If a file has a column with exactly the name of its folder's key, the file's column is used. If only some files
///   have that column, a filter may still rule files out by their folders.
/// - Every footer is read first. If there are more than 16 files, each is opened again when its rows are read, and it
///   is an error if the file has changed in between.
///
/// # Files
///
/// - The codecs are Snappy, gzip, Zstandard, LZ4 and Brotli. Encrypted files are not read.
/// - For a row that is a map, or has `#[serde(flatten)]`, every column is decoded.
/// - Spark can write dates in a legacy calendar, which differs from ours in early years. In such a file, a date before
///   15 October 1582 or a timestamp before 1900 is a bad row.
/// - Many writers add no checksums, and then a changed value cannot be noticed. Other damage is an error. The
///   `parquet` crate panics on some of it. That is caught, but the message is still printed, and with
///   `panic = "abort"` the program ends.
pub fn parquet<'a>(path: impl Into<Files>) -> Source<'a, Parquet> {
    Source::new(Parquet { files: path.into(), filters: Vec::new() })
}

/// The format of [`parquet()`].
#[derive(Debug)]
pub struct Parquet {
    files: Files,
    filters: Vec<Filter>,
}

/// The methods of [`parquet()`].
impl Source<'_, Parquet> {
    /// Keeps the rows whose `column` has this value. It is [`where_in`](Self::where_in) with a range of one.
    pub fn where_eq(self, column: &str, value: impl Serialize) -> Self {
        self.where_in::<&_>(column, &value..=&value)
    }

    /// Keeps the rows whose `column` lies in a range. A folder or a row group that cannot hold such a row is not read.
    /// The column need not be a field of the row, and a row must pass every filter.
    ///
    /// The ends are numbers, text, booleans, or the dates and timestamps of jiff, chrono, time or std. Numbers are
    /// compared by value, and text byte by byte. A null never passes, and NaN fails any comparison with an end. Against
    /// timestamps, a date is its midnight, and a local time counts as UTC.
    ///
    /// Once the source is run, it is an error if the column cannot be compared with the ends, or if no file has the
    /// column. If only some files lack the column, those give no rows.
    ///
    /// ```no_run
    /// use aggregate::{prelude::*, source};
    /// use jiff::civil::date;
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Sale { cents: i64 }
    ///
    /// // sales/year=2024/city=Oslo/part-0.parquet
    /// let sales: Count = source::parquet("sales")
    ///     .where_eq("city", "Oslo")
    ///     .where_in("day", date(2024, 3, 1)..date(2024, 4, 1))
    ///     .rows::<Sale>()
    ///     .aggregate()?;
    /// # Ok::<(), source::ReadError>(())
    /// ```
    pub fn where_in<T: Serialize>(mut self, column: &str, range: impl RangeBounds<T>) -> Self {
        self.format.filters.push(Filter::new(column, &range));
        self
    }

    /// Lists the files in their order, each with its [columns](schema). Only footers are read, and
    /// filters do not apply.
    ///
    /// # Errors
    ///
    /// The error of the first file or folder that cannot be read.
    pub fn schemas(self) -> Result<Vec<FileSchema>, ReadError> {
        let list = self.format.files.list(Wanted::Parquet)?;
        let read = |path: &PathBuf| {
            FileSchema::read(&*list.store, path)
                .map_err(|error| error.in_file(&path.to_string_lossy()))
        };
        let all: Vec<Result<FileSchema, ReadError>> =
            list.overlapped(|| list.paths.par_iter().map(read).collect());
        all.into_iter().collect()
    }
}

impl SerdeFormat for Parquet {}

impl Format for Parquet {
    type Block<'b> = ArrowBlock<'b>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r> {
        segments::cursor(RowGroupList::new(&self.files, self.filters), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State> {
        segments::read_in_parallel::<Self, T>(
            &RowGroupList::new(&self.files, self.filters),
            task,
            run,
        )
    }
}

#[cfg(feature = "serde")]
impl crate::source::rows::ByFile for Parquet {
    type Code = ();

    fn by_file(self, _: &Run<'_>) -> Result<impl crate::source::rows::FileSet<Self>, ReadError> {
        by_file::ParquetFiles::new(&self.files, self.filters)
    }
}
