//! One file, as batches of some of its columns and rows.

use std::fmt::Display;
use std::fs::File;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatch;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowSelector};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use super::super::spread::overlap;
use super::group::Group;
use super::projection::Projection;
use crate::source::rows::{ReadError, ReadErrorKind};

/// The rows that are decoded at once.
const BATCH_LEN: usize = 8192;

pub(super) struct ParquetFile {
    file: Arc<File>,
    metadata: ParquetMetaData,
    pub(super) bytes: u64,
    /// Where each row group starts, and then where the last ends.
    pub(super) edges: Vec<u64>,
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
        let found = path.metadata()?;
        if !found.is_file() {
            return Err(damaged("it is not a regular file, and the format is read from its end"));
        }
        let file = File::open(path)?;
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
        Ok(Self { file: Arc::new(file), metadata, bytes: found.len(), edges })
    }

    pub(super) fn columns(&self) -> Vec<String> {
        let columns = self.metadata.file_metadata().schema_descr().root_schema().get_fields();
        columns.iter().map(|column| column.name().to_owned()).collect()
    }

    /// Gives `take` each batch and the rows before it, for as long as it says to go on.
    pub(super) fn read(
        &self,
        columns: &[usize],
        rows: &Range<u64>,
        mut take: impl FnMut(&RecordBatch, u64) -> bool,
    ) -> Result<bool, ReadError> {
        let Projection { levels, leaves } =
            guarded(|| Projection::new(self.metadata.file_metadata(), columns))?;
        for (metadata, edges) in self.metadata.row_groups().iter().zip(self.edges.windows(2)) {
            let Some(own) = overlap(&(edges[0]..edges[1]), rows).filter(|own| !own.is_empty())
            else {
                continue;
            };
            let group = Group {
                file: &self.file,
                bytes: self.bytes,
                footer: &self.metadata,
                metadata,
                leaves: &leaves,
            };
            let (mut row, end) = (edges[0] + own.start, edges[0] + own.end);
            let selection = ((row, end) != (edges[0], edges[1])).then(|| {
                vec![
                    RowSelector::skip(own.start as usize),
                    RowSelector::select((end - row) as usize),
                ]
                .into()
            });
            let mut batches = guarded(|| {
                ParquetRecordBatchReader::try_new_with_row_groups(
                    &levels, &group, BATCH_LEN, selection,
                )
            })?;
            while let Some(batch) =
                guarded(|| batches.next().transpose()).map_err(|error| error.at_row(row + 1))?
            {
                let before = row;
                row += batch.num_rows() as u64;
                if row > end {
                    break;
                }
                if !take(&batch, before) {
                    return Ok(false);
                }
            }
            if row != end {
                return Err(damaged("a row group does not have the rows that the footer says")
                    .at_row(edges[0] + 1));
            }
        }
        Ok(true)
    }
}
