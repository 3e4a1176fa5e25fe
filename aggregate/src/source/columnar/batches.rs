//! Arrow batches in memory.

use std::ops::Range;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::block::{Binding, Block, Stretch};
use super::spread::{self, Edges, Seekable, bytes_of, overlap};
use crate::source::rows::{Faults, Feed, Format, Part, Run, Source, Task};

/// The rows between two looks at whether the run goes on.
const BLOCK_LEN: usize = 1 << 16;

/// Reads rows from batches of `arrow-array` 60. A `&str` borrows from them.
///
/// Each batch is read by its own schema. An error counts rows from the start of the first. For
/// batches that come one by one, use [`push_to`](Source::push_to).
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

struct Batches<'a, 'w> {
    batches: &'a [RecordBatch],
    edges: Edges,
    run: &'a Run<'w>,
}

impl<'a, 'w> Batches<'a, 'w> {
    fn new(batches: &'a [RecordBatch], run: &'a Run<'w>) -> Self {
        let mut edges: Vec<u64> = vec![0];
        batches
            .iter()
            .for_each(|batch| edges.push(edges[edges.len() - 1] + batch.num_rows() as u64));
        let all = Self { batches, edges: Edges(edges), run };
        run.expect_bytes(Some(
            all.among(&all.edges.share(run)).map(|(batch, _, rows)| size(batch, &rows)).sum(),
        ));
        all
    }

    /// Each batch that has some of the rows, the rows before it, and those of its own.
    fn among(&self, rows: &Range<u64>) -> impl Iterator<Item = (&RecordBatch, u64, Range<u64>)> {
        let batches = self.batches.iter().zip(self.edges.0.windows(2));
        batches.filter_map(|(batch, own)| Some((batch, own[0], overlap(&(own[0]..own[1]), rows)?)))
    }
}

fn size(batch: &RecordBatch, rows: &Range<u64>) -> u64 {
    bytes_of(rows, batch.num_rows() as u64, batch.get_array_memory_size() as u64)
}

impl Seekable for Batches<'_, '_> {
    fn read(&self, rows: &Range<u64>, faults: &mut Faults, feed: spread::Feed<'_>) -> bool {
        let (mut schema, mut binding) = (None::<&SchemaRef>, Binding::new(Vec::new()));
        self.among(rows).all(|(whole, rows_before, rows)| {
            if schema.replace(whole.schema_ref()) != Some(whole.schema_ref()) {
                binding = Binding::new(
                    whole.schema_ref().fields().iter().map(|field| field.name().clone()).collect(),
                );
                if !binding.give(None, faults, feed) {
                    return false;
                }
            }
            let batch = &whole.project(&binding.columns_read()).expect("they are its own columns");
            rows.clone().step_by(BLOCK_LEN).all(|start| {
                let end = rows.end.min(start + BLOCK_LEN as u64);
                let goes_on = binding.give(
                    Some(Stretch { batch, rows: start as usize..end as usize, rows_before }),
                    faults,
                    feed,
                );
                self.run.advance(size(whole, &(start..end)));
                goes_on
            })
        })
    }
}

impl Format for Arrow<'_> {
    type Block<'b> = Block<'b>;

    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        let batches = Batches::new(self.0, run);
        spread::in_parts::<Self, T>(&batches, &batches.edges, task, run)
    }

    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults {
        let batches = Batches::new(self.0, run);
        spread::in_turn(&batches, &batches.edges, feed, run)
    }
}
