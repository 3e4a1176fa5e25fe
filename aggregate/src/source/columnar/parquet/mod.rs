//! Parquet files, decoded by the `parquet` crate.

mod file;
mod folder;
mod group;
mod projection;

use std::ops::Range;
use std::path::PathBuf;

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use self::file::ParquetFile;
use super::block::{Binding, Block, Stretch};
use super::spread::{self, Edges, Seekable, bytes_of, overlap};
use crate::source::rows::{Faults, Feed, Files, Format, Part, ReadError, Run, Source, Task};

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

/// What is kept of a file between finding its rows and reading them. A footer may be megabytes.
struct Listed {
    path: PathBuf,
    bytes: u64,
    /// Among those of all the files.
    rows: Range<u64>,
}

struct Listing<'a, 'w> {
    files: Vec<Listed>,
    edges: Edges,
    /// Why the file after the last could not be listed.
    fault: Option<ReadError>,
    run: &'a Run<'w>,
}

impl<'a, 'w> Listing<'a, 'w> {
    fn new(Files(paths): &Files, run: &'a Run<'w>) -> Self {
        let paths: Vec<Result<PathBuf, ReadError>> =
            paths.iter().flat_map(|path| folder::files_at(path)).collect();
        let look = |path: Result<PathBuf, ReadError>| {
            let path = path?;
            let file = ParquetFile::open(&path)
                .map_err(|error| error.in_file(&path.display().to_string()))?;
            Ok((path, file.bytes, file.edges))
        };
        let mut all = Self { files: Vec::new(), edges: Edges(vec![0]), fault: None, run };
        for found in paths.into_par_iter().map(look).collect::<Vec<Result<_, ReadError>>>() {
            let Ok((path, bytes, edges)) = found.map_err(|error| all.fault = Some(error)) else {
                break;
            };
            let start = all.end();
            all.edges.0.extend(edges.iter().map(|edge| start.saturating_add(*edge)));
            all.files.push(Listed { path, bytes, rows: start..all.end() });
        }
        let share = all.edges.share(run);
        run.expect_bytes(Some(
            all.files
                .iter()
                .filter_map(|file| Some(file.size(&overlap(&file.rows, &share)?)))
                .sum(),
        ));
        all
    }

    fn end(&self) -> u64 {
        self.edges.0.last().copied().unwrap_or(0)
    }

    fn read_file(
        &self,
        listed: &Listed,
        rows: &Range<u64>,
        faults: &mut Faults,
        feed: spread::Feed<'_>,
    ) -> Result<bool, ReadError> {
        let file = ParquetFile::open(&listed.path)?;
        if file.edges.last() != Some(&(listed.rows.end - listed.rows.start)) {
            return Err(file::damaged("it changed while it was read"));
        }
        let mut binding = Binding::new(file.columns());
        if !binding.give(None, faults, feed) {
            return Ok(false);
        }
        file.read(&binding.columns_read(), rows, |batch, rows_before| {
            let goes_on = binding.give(
                Some(Stretch { batch, rows: 0..batch.num_rows(), rows_before }),
                faults,
                feed,
            );
            self.run.advance(listed.size(&(rows_before..rows_before + batch.num_rows() as u64)));
            goes_on
        })
    }
}

impl Listed {
    fn size(&self, rows: &Range<u64>) -> u64 {
        bytes_of(rows, self.rows.end - self.rows.start, self.bytes)
    }
}

impl Seekable for Listing<'_, '_> {
    fn read(&self, rows: &Range<u64>, faults: &mut Faults, feed: spread::Feed<'_>) -> bool {
        // The other workers may see the file, and would then divide the rows otherwise.
        if self.fault.is_some() && self.run.share.count > 1 {
            faults.stop.clone_from(&self.fault);
            return false;
        }
        let goes_on = self.files.iter().all(|file| {
            let Some(rows) = overlap(&file.rows, rows) else { return true };
            let goes_on = self
                .read_file(file, &rows, faults, feed)
                .map_err(|error| faults.stop = Some(error));
            faults.name_file(&file.path.display().to_string());
            goes_on == Ok(true)
        });
        if goes_on && rows.end == u64::MAX {
            faults.stop.clone_from(&self.fault);
        }
        goes_on
    }
}

impl Format for Parquet {
    type Block<'b> = Block<'b>;

    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        let listing = Listing::new(&self.0, run);
        spread::in_parts::<Self, T>(&listing, &listing.edges, task, run)
    }

    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults {
        let listing = Listing::new(&self.0, run);
        spread::in_turn(&listing, &listing.edges, feed, run)
    }
}
