//! Arrow batches in memory.

use std::ops::{ControlFlow, Range};

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{FieldRef, SchemaRef};

use super::block::{ArrayBinding, ArrowBlock, ArrowFeed, Numbering};
use super::segments::{self, SegmentStarts, Segments, bytes_of};
use crate::source::rows::{Cursor, Format, PartErrors, PartResult, Run, SerdeFormat, Source, Task};

/// The most rows in one block. Whether the run should go on is checked between blocks.
const BLOCK_LEN: u64 = 1 << 16;

/// Reads rows from batches of `arrow-array` 60. A `&str` borrows from them.
///
/// Each batch is read by its own schema. The row number in an error counts from the start of the first batch. For
/// batches that arrive one by one, use [`push_to`](Source::push_to).
///
/// ```
/// use std::sync::Arc;
///
/// use aggregate::{prelude::*, source};
/// use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
///
/// #[derive(serde::Deserialize)]
/// struct Sale<'a> { city: &'a str, cents: i64 }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale<'_>)]
/// struct Revenue(#[aggregate(by = sample.city, of = sample.cents)] Mapped<String, Sum>);
///
/// let cities: ArrayRef = Arc::new(StringArray::from(vec!["Oslo", "Oslo"]));
/// let cents: ArrayRef = Arc::new(Int64Array::from(vec![5, 7]));
/// let batch = RecordBatch::try_from_iter([("city", cities), ("cents", cents)])?;
///
/// let mut revenue: Revenue = source::arrow(&[batch.clone()]).aggregate()?;
/// source::arrow(&[batch]).push_to(&mut revenue)?;
/// assert_eq!(revenue.0["Oslo"], Sum(24));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn arrow<'a>(batches: &[RecordBatch]) -> Source<'a, Arrow<'_>> {
    Source::new(Arrow(batches))
}

/// The format of [`arrow`].
pub struct Arrow<'d>(&'d [RecordBatch]);

opaque_debug!([] Arrow<'_>);

struct BatchList<'a>(&'a [RecordBatch], SegmentStarts);

impl<'a> BatchList<'a> {
    fn new(batches: &'a [RecordBatch]) -> Self {
        Self(batches, SegmentStarts::of_lens(batches.iter().map(|batch| batch.num_rows() as u64)))
    }
}

impl Segments for BatchList<'_> {
    /// The binding for the last batch's schema, which is reused for as long as the schema stays the same.
    type Reader = Option<(SchemaRef, ArrayBinding)>;

    fn edges(&self) -> &SegmentStarts {
        &self.1
    }

    fn reader(&self, _: usize) -> Self::Reader {
        None
    }

    fn read(
        &self,
        known: &mut Self::Reader,
        segment: usize,
        rows: &mut Range<u64>,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> ControlFlow<()> {
        let (batch, schema) = (&self.0[segment], self.0[segment].schema_ref());
        let (_, reader) = match known {
            Some(known) if known.0 == *schema => known,
            _ => {
                let names: Vec<String> =
                    schema.fields().iter().map(|field| field.name().clone()).collect();
                known.insert((schema.clone(), errors.check(ArrayBinding::new(&names, run, feed))?))
            }
        };
        let column = |&place: &usize| (schema.fields()[place].clone(), batch.column(place).clone());
        let columns: Vec<(FieldRef, ArrayRef)> = reader.columns_read.iter().map(column).collect();
        let end = rows.end.min(rows.start + BLOCK_LEN);
        let arrays = columns.iter().map(|column| &column.1);
        let end = rows.start + reader.block_len(arrays, rows.start as usize..end as usize) as u64;
        let own = std::mem::replace(&mut rows.start, end) as usize..end as usize;
        reader.give(
            &columns,
            own,
            Numbering { rows_before: self.1.start(segment), kept: None },
            errors,
            feed,
        )
    }

    fn size(&self, segment: usize, rows: &Range<u64>) -> u64 {
        let batch = &self.0[segment];
        bytes_of(rows, batch.num_rows() as u64, batch.get_array_memory_size() as u64)
    }
}

impl SerdeFormat for Arrow<'_> {}

impl Format for Arrow<'_> {
    type Block<'b> = ArrowBlock<'b>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r,
    {
        segments::cursor(BatchList::new(self.0), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State> {
        segments::read_in_parallel::<Self, T>(&BatchList::new(self.0), task, run)
    }
}
