//! One file, as batches of some of its columns and rows.

use std::fmt::Display;
use std::fs::File;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use arrow_array::RecordBatch;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowSelector};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use super::group::{Group, Pages};
use super::projection::Projection;
use crate::source::rows::{ReadError, ReadErrorKind, SharedFile};

/// The rows that are decoded at once.
const BATCH_LEN: usize = 8192;

pub(super) struct ParquetFile {
    file: Arc<Pages>,
    metadata: ParquetMetaData,
    pub(super) version: Version,
    /// Where each row group starts, and then where the last ends.
    pub(super) edges: Vec<u64>,
}

/// Differs if a file has been replaced or changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Version {
    pub(super) bytes: u64,
    modified: Option<SystemTime>,
    rows: u64,
}

pub(super) fn damaged(cause: impl Display) -> ReadError {
    ReadError::new(
        ReadErrorKind::Malformed,
        format_args!("this cannot be read as Parquet: {cause}"),
    )
}

/// The crate panics on some damage.
fn guarded<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, ReadError> {
    let decoded =
        panic::catch_unwind(AssertUnwindSafe(decode)).map_err(|_| damaged("it is damaged"))?;
    decoded.map_err(|error| {
        let cause = error.to_string();
        damaged(
            cause
                .trim_start_matches("Parquet argument error: ")
                .trim_start_matches("Parquet error: "),
        )
    })
}

impl ParquetFile {
    pub(super) fn open(path: &Path) -> Result<Self, ReadError> {
        let irregular = || damaged("it is not a regular file, and the format is read from its end");
        // To open a pipe would wait for its writer.
        let file = path.metadata()?.is_file().then(|| File::open(path)).ok_or_else(irregular)??;
        let modified = file.metadata()?.modified().ok();
        let file = Pages(SharedFile::new(file).map_err(|_| irregular())?);
        let metadata = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let mut edges: Vec<u64> = vec![0];
        for group in metadata.row_groups() {
            // Each row has a value, or a null, in each column.
            let is_borne_out =
                group.columns().iter().all(|column| group.num_rows() <= column.num_values());
            let end = u64::try_from(group.num_rows())
                .ok()
                .and_then(|rows| edges[edges.len() - 1].checked_add(rows));
            edges.push(
                end.filter(|_| is_borne_out)
                    .ok_or_else(|| damaged("its counts of rows disagree"))?,
            );
        }
        // Some writers leave the total at zero.
        let total = metadata.file_metadata().num_rows();
        if total != 0 && u64::try_from(total).ok() != edges.last().copied() {
            return Err(damaged("its counts of rows disagree"));
        }
        let version = Version { bytes: file.0.len, modified, rows: edges[edges.len() - 1] };
        Ok(Self { file: Arc::new(file), metadata, version, edges })
    }

    pub(super) fn columns(&self) -> Vec<String> {
        let columns = self.metadata.file_metadata().schema_descr().root_schema().get_fields();
        columns.iter().map(|column| column.name().to_owned()).collect()
    }

    /// Starts to decode some columns and rows of a row group.
    pub(super) fn decode(
        &self,
        group: usize,
        columns: &[usize],
        rows: &Range<u64>,
    ) -> Result<Batches, ReadError> {
        let Projection { levels, leaves } =
            guarded(|| Projection::new(self.metadata.file_metadata(), columns))?;
        let (footer, metadata) = (&self.metadata, self.metadata.row_group(group));
        let pages = Group { file: &self.file, footer, metadata, leaves: &leaves };
        let len = rows.end - rows.start;
        let selection = (len != metadata.num_rows() as u64).then(|| {
            vec![RowSelector::skip(rows.start as usize), RowSelector::select(len as usize)].into()
        });
        let reader = guarded(|| {
            ParquetRecordBatchReader::try_new_with_row_groups(&levels, &pages, BATCH_LEN, selection)
        })?;
        Ok(Batches { reader, left: len })
    }
}

pub(super) struct Batches {
    reader: ParquetRecordBatchReader,
    left: u64,
}

impl Batches {
    /// Some rows must be left.
    pub(super) fn next(&mut self) -> Result<RecordBatch, ReadError> {
        let mut next = || guarded(|| self.reader.next().transpose());
        let batch = next()?.filter(|batch| (1..=self.left).contains(&(batch.num_rows() as u64)));
        let left = batch.as_ref().map(|batch| self.left - batch.num_rows() as u64);
        let has_more = left == Some(0) && next()?.is_some();
        self.left = left.unwrap_or(0);
        batch
            .filter(|_| !has_more)
            .ok_or_else(|| damaged("a row group does not have the rows that the footer says"))
    }
}
