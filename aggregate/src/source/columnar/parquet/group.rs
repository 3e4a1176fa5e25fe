//! One row group, as batches of some of its columns and rows.

use std::fmt::Display;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use arrow_array::RecordBatch;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups, RowSelector};
use parquet::basic::Encoding;
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};

use super::pages::{Pages, chunk_bytes};
use super::projection::Projection;
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::store::{FIRST_REACH, Prefetch, SharedFile};

/// The most rows that are decoded at once. With at most `NARROW` columns, more rows fit in the CPU's cache.
const BATCH_LEN: usize = 8192;
const NARROW_BATCH_LEN: usize = 32_768;
const NARROW: usize = 2;

/// A batch has fewer rows where they would take more bytes than this.
const BATCH_BYTES: u64 = 8 << 20;

pub(super) fn damaged(cause: impl Display) -> ReadError {
    ReadError::new(
        ReadErrorKind::Malformed,
        format_args!("this cannot be read as Parquet: {cause}"),
    )
}

/// Calls the `parquet` crate, and turns its errors and panics into a `ReadError`. It panics on some damaged files.
pub(super) fn guarded<T, E: Display>(
    decode: impl FnOnce() -> Result<T, E>,
) -> Result<T, ReadError> {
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

/// The most bytes to fetch ahead in each column. A thread reads all its columns at once, so they share one budget.
fn reach(columns: usize) -> u64 {
    ((32 << 20) / columns.max(1) as u64).clamp(128 << 10, 4 << 20)
}

/// Starts to fetch the first bytes of some columns. Those that lie side by side share a request.
pub(super) fn prefetch(file: &SharedFile, group: &RowGroupMetaData, leaves: &[usize]) -> Prefetch {
    let mut starts: Vec<Range<u64>> = Vec::new();
    for Range { start, end } in
        leaves.iter().filter_map(|&leaf| chunk_bytes(file, group.columns().get(leaf)?))
    {
        let end = end.min(start + reach(leaves.len()).min(FIRST_REACH));
        match starts.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => starts.push(start..end),
        }
    }
    starts.into_iter().map(|bytes| file.contents.prefetch(bytes)).collect()
}

pub(super) struct Group<'a> {
    pub(super) file: &'a SharedFile,
    pub(super) footer: &'a ParquetMetaData,
    pub(super) metadata: &'a RowGroupMetaData,
    /// The only columns that the crate is shown.
    pub(super) projection: &'a Projection,
}

impl Group<'_> {
    pub(super) fn decode(&self, rows: &Range<u64>) -> Result<Batches, ReadError> {
        let len = rows.end - rows.start;
        let selection = (len != self.num_rows() as u64).then(|| {
            vec![RowSelector::skip(rows.start as usize), RowSelector::select(len as usize)].into()
        });
        let (batch_len, _fetched) =
            (self.batch_len(), prefetch(self.file, self.metadata, &self.projection.leaves));
        let reader = guarded(|| {
            let levels = self.projection.levels(self.metadata)?;
            ParquetRecordBatchReader::try_new_with_row_groups(&levels, self, batch_len, selection)
        })?;
        Ok(Batches { reader, left: len, _fetched })
    }

    fn batch_len(&self) -> usize {
        // The size of the pages may understate the decoded size. An encoding can pack many values into a few bytes, and
        // `DELTA_BYTE_ARRAY` stores only the suffix that a text does not share with the one before.
        let decoded = |chunk: &ColumnChunkMetaData| {
            let texts = chunk.unencoded_byte_array_data_bytes();
            let texts =
                texts.filter(|_| chunk.encodings().any(|own| own == Encoding::DELTA_BYTE_ARRAY));
            let width = chunk.column_descr().type_length().max(8);
            let values = chunk.num_values().saturating_mul(width.into());
            chunk.uncompressed_size().max(values).max(texts.unwrap_or(0)).max(0) as u64
        };
        let chunks = self.projection.leaves.iter().map(|&leaf| self.metadata.column(leaf));
        let in_row =
            chunks.map(decoded).fold(0, u64::saturating_add) / (self.num_rows() as u64).max(1);
        let most =
            if self.projection.leaves.len() <= NARROW { NARROW_BATCH_LEN } else { BATCH_LEN };
        ((BATCH_BYTES / in_row.max(1)) as usize).clamp(1, most)
    }
}

struct OneChunk(Option<Box<dyn PageReader>>);

impl Iterator for OneChunk {
    type Item = Result<Box<dyn PageReader>, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for OneChunk {}

impl RowGroups for Group<'_> {
    fn num_rows(&self) -> usize {
        self.metadata.num_rows() as usize
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>, ParquetError> {
        let chunk = self.metadata.column(self.projection.leaves[leaf]);
        Ok(Box::new(OneChunk(Some(Box::new(Pages::new(
            self.file,
            chunk,
            self.num_rows(),
            reach(self.projection.leaves.len()),
        )?)))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.metadata))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.footer
    }
}

pub(super) struct Batches {
    reader: ParquetRecordBatchReader,
    left: u64,
    _fetched: Prefetch,
}

impl Batches {
    pub(super) fn is_done(&self) -> bool {
        self.left == 0
    }

    /// The next batch. This must not be called once `is_done` is true.
    pub(super) fn next(&mut self) -> Result<RecordBatch, ReadError> {
        let mut next = || guarded(|| self.reader.next().transpose());
        // The rows were divided among threads by the footer's counts, so both too few and too many rows are damage.
        let batch = next()?.filter(|batch| (1..=self.left).contains(&(batch.num_rows() as u64)));
        let left = batch.as_ref().map(|batch| self.left - batch.num_rows() as u64);
        let has_more = left == Some(0) && next()?.is_some();
        self.left = left.unwrap_or(0);
        batch
            .filter(|_| !has_more)
            .ok_or_else(|| damaged("a row group does not have the rows that the footer says"))
    }
}
