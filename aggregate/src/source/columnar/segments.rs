//! Spreads rows whose number is known over workers and threads, one range for each.

use std::ops::Range;

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::block::Block;
use crate::drivers::even_run;
use crate::fold::parallel::FirstStop;
use crate::source::rows::{Faults, Format, Part, Run, Task};

/// Fewer rows than this are not worth a thread, nor worth starting inside a group.
const FEWEST_ROWS: u64 = 16_384;

/// Takes a block, and says whether it wants more.
pub(super) type Feed<'f> = &'f mut dyn FnMut(Block<'_>) -> bool;

/// An input that can be read from any row.
pub(super) trait Seekable: Sync {
    /// Reads these rows, and the inputs with no rows that lie among them. It says whether to go on.
    fn read(&self, rows: &Range<u64>, faults: &mut Faults, feed: Feed<'_>) -> bool;
}

/// Where each group of rows starts, and then where the last ends. It is cheapest to start there.
pub(super) struct Edges(pub(super) Vec<u64>);

impl Edges {
    /// One of `count` parts of `rows`. The last keeps the end that it is given, even `u64::MAX`.
    fn part(&self, rows: &Range<u64>, index: usize, count: usize) -> Range<u64> {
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
            let slack = (len / count as u64 / 32).max(FEWEST_ROWS.min(len / count as u64 / 2));
            near.copied()
                .filter(|edge| edge.abs_diff(even) < slack)
                .unwrap_or(even)
                .clamp(rows.start, rows.end)
        };
        edge(index)..edge(index + 1)
    }

    fn len(&self, rows: &Range<u64>) -> u64 {
        self.0.last().map_or(0, |&end| end.min(rows.end).saturating_sub(rows.start))
    }

    /// The rows that this run is to read.
    pub(super) fn share(&self, run: &Run<'_>) -> Range<u64> {
        self.part(&(0..u64::MAX), run.share.index, run.share.count)
    }
}

/// The rows of `own` that are among `rows`, counted from the start of `own`. What has no rows lies
/// in just one range too, so that its columns are checked.
pub(super) fn overlap(own: &Range<u64>, rows: &Range<u64>) -> Option<Range<u64>> {
    let (start, end) = (own.start.max(rows.start), own.end.min(rows.end));
    (start < end || (own.is_empty() && rows.contains(&own.start)))
        .then(|| start - own.start..end - own.start)
}

/// The part of `bytes` that some `rows` out of `len` stand for.
pub(super) fn bytes_of(rows: &Range<u64>, len: u64, bytes: u64) -> u64 {
    let before = |row: u64| {
        (u128::from(bytes) * u128::from(row)).checked_div(len.into()).unwrap_or(0) as u64
    };
    before(rows.end) - before(rows.start)
}

pub(super) fn in_parts<F, T: Task<F>>(
    input: &impl Seekable,
    edges: &Edges,
    task: &T,
    run: &Run<'_>,
) -> Part<T::State>
where
    F: for<'b> Format<Block<'b> = Block<'b>>,
{
    let (rows, first_stop) = (edges.share(run), FirstStop::new());
    let count =
        (edges.len(&rows) / FEWEST_ROWS).clamp(1, rayon::current_num_threads() as u64) as usize;
    let read_part = |index: usize| {
        let mut part = run.part(task.start());
        let mut feed =
            |block: Block<'_>| task.feed(&mut part.state, block) && !first_stop.is_before(index);
        if !input.read(&edges.part(&rows, index, count), &mut part.faults, &mut feed) {
            first_stop.record(index);
        }
        part
    };
    let parts: Vec<Part<T::State>> = (0..count).into_par_iter().map(read_part).collect();
    let merge = |mut total: Part<T::State>, part: Part<T::State>| {
        total.append(task, part);
        total
    };
    parts.into_iter().reduce(merge).expect("there is a part")
}

pub(super) fn in_turn(
    input: &impl Seekable,
    edges: &Edges,
    feed: Feed<'_>,
    run: &Run<'_>,
) -> Faults {
    let mut faults = run.faults();
    input.read(&edges.share(run), &mut faults, feed);
    faults
}
