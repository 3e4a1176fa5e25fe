//! Reads one file: the columns of the row type, from the file or its folders, in the rows that pass.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Once};

use arrow_array::{ArrayRef, BooleanArray, RecordBatch};
use arrow_buffer::BooleanBuffer;
use arrow_schema::FieldRef;

use super::super::block::{ArrayBinding, ArrowFeed, Numbering};
use super::file::ParquetFile;
use super::group::{Batches, damaged};
use super::projection::Projection;
use super::selection::Selection;
use crate::source::rows::{Fields, PartErrors, ReadError, Run};

/// What a thread has of the file that it is reading.
pub(super) struct ParquetScan {
    pub(super) file: Arc<ParquetFile>,
    selection: Arc<Selection>,
    reader: ArrayBinding,
    /// The file's columns that the row type or a filter needs, in their order.
    decoded: Vec<usize>,
    projection: Projection,
    batches: Option<Batches>,
    /// The rows of the last batch that were too many for its block.
    rest: Option<RecordBatch>,
}

impl ParquetScan {
    pub(super) fn new(
        file: Arc<ParquetFile>,
        selection: Arc<Selection>,
        run: &Run<'_>,
        feed: ArrowFeed<'_>,
    ) -> Result<Self, ReadError> {
        keep_freed_memory();
        let names = selection.columns(&file);
        let own = names.len() - selection.partitions.len();
        let reader = ArrayBinding::new(&names, run, feed)?;
        let read = reader.columns_read.iter().copied().filter(|&column| column < own);
        let mut decoded: Vec<usize> =
            read.chain(selection.tests.iter().map(|(column, _)| *column)).collect();
        decoded.sort_unstable();
        decoded.dedup();
        Ok(Self {
            projection: file.project(&decoded)?,
            file,
            selection,
            reader,
            decoded,
            batches: None,
            rest: None,
        })
    }

    pub(super) fn fields(&self) -> &Fields {
        &self.reader.binding.fields
    }

    pub(super) fn decoded_names(&self) -> Vec<String> {
        self.projection.fields.iter().map(|field| field.name().clone()).collect()
    }

    /// Feeds the first batch of some `rows` of a row group, and takes them off.
    pub(super) fn read(
        &mut self,
        group: usize,
        rows: &mut Range<u64>,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> Result<ControlFlow<()>, ReadError> {
        let rows_before = self.file.edges[group] + rows.start;
        let batch = self.rest.take().map_or_else(|| self.next_batch(group, rows), Ok);
        let mut batch = batch.map_err(|error| {
            self.file.explain(error, group, &self.decoded).at_row(rows_before + 1)
        })?;
        let len = self.reader.block_len(batch.columns().iter(), 0..batch.num_rows());
        if len < batch.num_rows() {
            (self.rest, batch) =
                (Some(batch.slice(len, batch.num_rows() - len)), batch.slice(0, len));
        }
        rows.start += batch.num_rows() as u64;

        let kept = self.passing(&batch)?.filter(|kept| kept.count_set_bits() < kept.len());
        let len = kept.as_ref().map_or(batch.num_rows(), BooleanBuffer::count_set_bits);
        let filter = kept.clone().map(|kept| BooleanArray::new(kept, None));
        let first_partition =
            self.file.metadata.file_metadata().schema_descr().root_schema().get_fields().len();
        let column = |&column: &usize| match self.decoded.binary_search(&column) {
            Ok(place) => {
                let array = batch.column(place);
                let array = filter.as_ref().map_or(Ok(array.clone()), |filter| {
                    arrow_select::filter::filter(array, filter)
                });
                Ok((batch.schema_ref().fields()[place].clone(), array.map_err(damaged)?))
            }
            Err(_) => {
                let partition = &self.selection.partitions[column - first_partition];
                Ok((partition.field.clone(), partition.repeated(len)))
            }
        };
        let columns: Vec<(FieldRef, ArrayRef)> =
            self.reader.columns_read.iter().map(column).collect::<Result<_, ReadError>>()?;
        Ok(self.reader.give(&columns, 0..len, Numbering { rows_before, kept }, errors, feed))
    }

    fn next_batch(&mut self, group: usize, rows: &Range<u64>) -> Result<RecordBatch, ReadError> {
        let batches = match self.batches.take().filter(|batches| !batches.is_done()) {
            Some(batches) => batches,
            None => self.file.decode(group, &self.projection, rows)?,
        };
        self.batches.insert(batches).next()
    }

    /// The rows that pass every filter, if there are any filters.
    fn passing(&self, batch: &RecordBatch) -> Result<Option<BooleanBuffer>, ReadError> {
        self.selection.tests.iter().try_fold(None, |kept: Option<BooleanBuffer>, (column, test)| {
            let place = self.decoded.partition_point(|decoded| decoded < column);
            let name = batch.schema_ref().field(place).name();
            let own = test.mask(batch.column(place)).map_err(|error| error.in_column(name))?;
            Ok(Some(kept.map_or(own.clone(), |kept| &kept & &own)))
        })
    }
}

/// Frees one block of 4 MB, once in a process, which makes glibc keep up to 8 MB of freed memory in each arena.
///
/// The `parquet` crate allocates its buffers afresh for each batch, and glibc would give them back to the system
/// only to fault them in again. Without this, a read has up to twenty times the page faults, and takes 1.0 to 1.4
/// times as long. No option of the allocator is set: glibc does the same in any program that frees such a block, and
/// other allocators do nothing. This can go once that crate can decode into buffers that it is given.
fn keep_freed_memory() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20))));
}
