//! An input of row groups or batches, whose rows are counted before they are read. Each worker and each
//! thread takes one range of them.

use std::ops::{ControlFlow, Deref, Range};

use super::block::{ArrowBlock, ArrowFeed};
use crate::drivers::even_run;
use crate::source::rows::{
    self, BlockFeed, Cursor, Format, PartErrors, PartResult, ReadError, Run, Task,
};

/// Fewer rows than this are not worth a thread of their own, nor the cost of starting inside a segment.
const FEWEST_ROWS: u64 = 16_384;

/// An input that can be read from any row.
pub(super) trait Segments: Sync {
    /// What a thread keeps from one block to the next.
    type Reader;

    fn edges(&self) -> &SegmentStarts;

    /// Makes the reader for a thread whose segments all come before `end`.
    fn reader(&self, end: usize) -> Self::Reader;

    /// Whether two threads may share a segment.
    fn is_divisible(&self) -> bool {
        true
    }

    /// Feeds one block from the start of `rows` of a segment, and advances `rows` past it. A segment with no rows is
    /// also read once, so that its columns are checked.
    fn read(
        &self,
        reader: &mut Self::Reader,
        segment: usize,
        rows: &mut Range<u64>,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> ControlFlow<()>;

    /// The stored bytes that some rows of a segment stand for.
    fn size(&self, segment: usize, rows: &Range<u64>) -> u64;

    /// The error that comes after the last segment.
    fn ending(&self) -> Option<ReadError> {
        None
    }
}

/// The first row of each segment, followed by the total number of rows. These are the cheapest rows at which to start
/// reading.
pub(super) struct SegmentStarts(Vec<u64>);

impl SegmentStarts {
    pub(super) fn of_lens(lens: impl Iterator<Item = u64>) -> Self {
        let ends = lens.scan(0_u64, |end, len| {
            *end = end.saturating_add(len);
            Some(*end)
        });
        Self(std::iter::once(0).chain(ends).collect())
    }

    #[cfg(feature = "arrow-60")]
    pub(super) fn start(&self, segment: usize) -> u64 {
        self.0[segment]
    }

    /// Divides `rows` into `count` parts, and returns the part at `index`. The last part keeps the end of `rows`, even
    /// if that is `u64::MAX`, by which a cursor knows that it is the last.
    fn part(
        &self,
        rows: &Range<u64>,
        index: usize,
        count: usize,
        is_divisible: bool,
    ) -> Range<u64> {
        let len = self.len(rows);
        let edge = |index: usize| {
            if index == 0 || index == count {
                return if index == 0 { rows.start } else { rows.end };
            }
            let even = rows.start + even_run(len, index, count).start;
            let next = self.0.partition_point(|&edge| edge < even);
            let near = self.0[next.saturating_sub(1)..]
                .iter()
                .take(2)
                .min_by_key(|edge| edge.abs_diff(even));
            // An edge moves to the nearest start of a segment if that unbalances the parts only a little, or if
            // segments cannot be divided.
            let slack = (len / count as u64 / 32).max(FEWEST_ROWS.min(len / count as u64 / 2));
            near.copied()
                .filter(|edge| !is_divisible || edge.abs_diff(even) < slack)
                .unwrap_or(even)
                .clamp(rows.start, rows.end)
        };
        edge(index)..edge(index + 1)
    }

    /// Whether there are no segments.
    #[cfg(all(feature = "parquet", feature = "serde"))]
    pub(super) fn is_empty(&self) -> bool {
        self.0.len() == 1
    }

    fn len(&self, rows: &Range<u64>) -> u64 {
        self.0.last().map_or(0, |&end| end.min(rows.end).saturating_sub(rows.start))
    }

    /// Each segment from `first` on that overlaps `rows`, with the overlap counted from the segment's start. An empty
    /// segment belongs to the one range that contains its position.
    fn among(&self, first: usize, rows: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> {
        self.0.windows(2).enumerate().skip(first).filter_map(move |(segment, own)| {
            let (start, end) = (own[0].max(rows.start), own[1].min(rows.end));
            (start < end || (own[0] == own[1] && rows.contains(&own[0])))
                .then(|| (segment, start - own[0]..end - own[0]))
        })
    }
}

/// The part of `bytes` that some `rows` out of `len` stand for.
pub(super) fn bytes_of(rows: &Range<u64>, len: u64, bytes: u64) -> u64 {
    let before = |row: u64| {
        (u128::from(bytes) * u128::from(row)).checked_div(len.into()).unwrap_or(0) as u64
    };
    before(rows.end) - before(rows.start)
}

/// Reads one range of the rows. `P` points to the input.
struct RangeCursor<S: Segments, P> {
    input: P,
    rows: Range<u64>,
    /// The segment that is being read or looked for, and what is left of it.
    segment: usize,
    left: Option<Range<u64>>,
    reader: S::Reader,
}

impl<S: Segments, P: Deref<Target = S>> RangeCursor<S, P> {
    fn new(input: P, rows: Range<u64>) -> Self {
        let end = input.edges().among(0, rows.clone()).last().map_or(0, |(last, _)| last + 1);
        Self { reader: input.reader(end), input, rows, segment: 0, left: None }
    }
}

impl<F, S: Segments, P: Deref<Target = S>> Cursor<F> for RangeCursor<S, P>
where
    F: for<'b> Format<Block<'b> = ArrowBlock<'b>>,
{
    fn advance(
        &mut self,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, F>,
    ) -> ControlFlow<()> {
        let current = self.left.take().map(|left| (self.segment, left));
        let next = || self.input.edges().among(self.segment, self.rows.clone()).next();
        let Some((segment, mut left)) = current.or_else(next) else {
            // The input's final error is reported by the last range, to keep the order of the input. But every worker
            // reports it, since the others may be able to read the file that failed here, and would then divide the
            // rows differently.
            errors.stop =
                self.input.ending().filter(|_| self.rows.end == u64::MAX || run.share.count > 1);
            return ControlFlow::Break(());
        };
        let start = left.start;
        let flow = self.input.read(&mut self.reader, segment, &mut left, run, errors, feed);
        run.advance(self.input.size(segment, &(start..left.start)));
        (self.segment, self.left) =
            if left.is_empty() { (segment + 1, None) } else { (segment, Some(left)) };
        flow
    }
}

/// The stored bytes that some rows stand for.
pub(super) fn size(input: &impl Segments, rows: Range<u64>) -> u64 {
    input.edges().among(0, rows).map(|(segment, own)| input.size(segment, &own)).sum()
}

/// The rows that this worker is to read. It also tells the run their size, for the progress.
fn share(input: &impl Segments, run: &Run<'_>) -> Range<u64> {
    let rows =
        input.edges().part(&(0..u64::MAX), run.share.index, run.share.count, input.is_divisible());
    run.expect_bytes(Some(size(input, rows.clone())));
    rows
}

pub(super) fn cursor<'r, F>(input: impl Segments + 'r, run: &Run<'_>) -> Box<dyn Cursor<F> + 'r>
where
    F: for<'b> Format<Block<'b> = ArrowBlock<'b>>,
{
    let rows = share(&input, run);
    Box::new(RangeCursor::new(Box::new(input), rows))
}

pub(super) fn read_in_parallel<F, T: Task<F>>(
    input: &impl Segments,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State>
where
    F: for<'b> Format<Block<'b> = ArrowBlock<'b>>,
{
    read_rows(input, share(input, run), rayon::current_num_threads(), task, run)
}

pub(super) fn read_rows<F, T: Task<F>>(
    input: &impl Segments,
    rows: Range<u64>,
    threads: usize,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State>
where
    F: for<'b> Format<Block<'b> = ArrowBlock<'b>>,
{
    let edges = input.edges();
    let count = (edges.len(&rows) / FEWEST_ROWS).clamp(1, threads as u64) as usize;
    let cursor = |index: usize| {
        RangeCursor::new(input, edges.part(&rows, index, count, input.is_divisible()))
    };
    rows::in_parallel(count, cursor, task, run)
}
