//! Aggregates the rows on several threads.
//!
//! One thread decodes the input and cuts it into chunks between rows. The chunks go to the workers in turn, so the
//! same input and number of threads give bit-identical results. The exception is a worker with so many groups that
//! a copy for each thread would not fit in memory: it merges them into a shared map as it goes, in an order that
//! depends on timing.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

use aggregate::prelude::*;
use aggregate::source::ReadError;
use aggregate::source::delimited::{Cells, CsvChunk};

use crate::Error;
use crate::aggregates::{GroupState, Groups, Row, RowCells, Spelling};
use crate::budget::Budget;
use crate::cell::is_code_like;
use crate::error::from_source;
use crate::limits::{MAX_GROUP_COLUMNS, check_groups};

/// The number of chunks that may wait for each worker.
const QUEUE_LEN: usize = 2;

/// What a worker needs to know of the table.
pub(super) struct Plan<'a> {
    /// The file's columns that are wanted.
    pub(super) columns: &'a [usize],
    pub(super) by: Option<usize>,
    pub(super) threads: usize,
    pub(super) spelling: &'a Spelling,
    /// The words for a missing value that may be codes.
    pub(super) codes: Vec<&'static str>,
    pub(super) budget: &'a Budget,
}

#[derive(Semigroup, Monoid)]
pub(super) struct Tally {
    pub(super) groups: Groups,
    pub(super) empty_rows: Sum<u64>,
    pub(super) short_rows: Sum<u64>,
    pub(super) comment_lines: Sum<u64>,
    pub(super) doubtful_quote: Nullable<Min<u64>>,
    /// Pairs of a column and a word of `Plan::codes` that was found there among cells that look like it.
    pub(super) missing_codes: BTreeSet<(usize, &'static str)>,
}

pub(super) fn in_parallel(
    plan: &Plan<'_>,
    mut next_chunk: impl FnMut() -> Result<Option<CsvChunk>, Error>,
) -> Result<Tally, Error> {
    let handed_in = Mutex::new(Groups::empty());
    std::thread::scope(|scope| {
        let (mut queues, mut workers) = (Vec::<SyncSender<CsvChunk>>::new(), Vec::new());
        let mut next = next_chunk();
        for turn in (0..plan.threads).cycle() {
            let Ok(Some(chunk)) = next else { break };
            // A worker is started when it gets its first chunk, so a small file uses only one.
            if turn == queues.len() {
                let (queue, arrivals) = sync_channel(QUEUE_LEN);
                queues.push(queue);
                workers.push(scope.spawn(|| plan.tally(arrivals, &handed_in)));
            }
            // A worker drops its receiver when it meets an error. Reading then stops, and joining reports the
            // error.
            next = if queues[turn].send(chunk).is_ok() { next_chunk() } else { Ok(None) };
        }
        // Closing the queues ends the workers' loops. Without this, joining them would block for ever.
        drop(queues);

        let (mut total, mut errors) = (Tally::empty(), Vec::<Error>::new());
        for worker in workers {
            match worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Ok(mut tally) => {
                    // The groups are merged separately, because `merge` checks the budget and `combine_assign`
                    // cannot.
                    errors.extend(total.groups.merge(tally.groups.take(), plan.budget).err());
                    total.combine_assign(tally);
                }
                Err(error) => errors.push(error),
            }
        }
        errors.extend(total.groups.merge(lock(&handed_in).take(), plan.budget).err());
        // Several workers may fail, and the error on the earliest line is reported. An error of the reading thread
        // lies after every chunk that was sent, so it comes last.
        errors.into_iter().min_by_key(Error::line).or(next.err()).map_or(Ok(total), Err)
    })
}

fn lock(groups: &Mutex<Groups>) -> MutexGuard<'_, Groups> {
    groups.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An error from the reader or from aggregating. It has the `From<ReadError>` that the public `Error` must not
/// have.
struct ChunkError(Error);

impl From<ReadError> for ChunkError {
    fn from(error: ReadError) -> Self {
        Self(from_source(&error))
    }
}

impl Plan<'_> {
    fn tally(&self, chunks: Receiver<CsvChunk>, handed_in: &Mutex<Groups>) -> Result<Tally, Error> {
        let (mut tally, mut ungrouped) = (Tally::empty(), GroupState::empty());
        for chunk in chunks {
            chunk
                .for_each_block(|cells| self.add(&cells, &mut tally, &mut ungrouped))
                .map_err(|ChunkError(error)| error)?;
            // Every worker may meet every group. Handing the groups in at this size keeps the workers' copies
            // together to about half of `MAX_GROUP_COLUMNS`.
            if self.threads > 1
                && tally.groups.len() * self.columns.len() > MAX_GROUP_COLUMNS / 2 / self.threads
            {
                let mut all = lock(handed_in);
                all.merge(tally.groups.take(), self.budget)?;
                check_groups(all.len(), self.columns.len()).map_err(Error::new)?;
            }
        }
        tally.groups.tables.extend((ungrouped.rows.0 > 0).then_some((None, ungrouped.settled())));
        Ok(tally)
    }

    /// Adds each row to its group, or to `ungrouped` if there is no `--by` column.
    fn add(
        &self,
        cells: &Cells<'_>,
        tally: &mut Tally,
        ungrouped: &mut GroupState,
    ) -> Result<(), ChunkError> {
        tally.empty_rows += Sum(cells.empty_rows());
        tally.short_rows += Sum(cells.short_rows());
        tally.comment_lines += Sum(cells.comment_lines());
        tally.doubtful_quote += Nullable(cells.doubtful_quote().map(Min));
        self.find_codes(cells, &mut tally.missing_codes);
        let row = |index: usize| Row {
            group: None,
            cells: RowCells::Of(cells, index, self.columns),
            spelling: self.spelling,
            budget: self.budget,
            width: self.columns.len(),
        };
        let Some(by) = self.by else {
            return ungrouped
                .push_block(cells, self.columns, self.spelling, self.budget)
                .map_err(ChunkError);
        };
        (0..cells.rows()).try_for_each(|index| {
            let group =
                Some(cells.get(index, by)).filter(|key| !self.spelling.missing.contains(key));
            tally.groups.push(&Row { group, ..row(index) });
            self.budget.check().map_err(ChunkError)?;
            check_groups(tally.groups.len(), self.columns.len())
                .map_err(|cause| ChunkError(Error::new(cause).on_line(cells.line(index))))
        })
    }

    /// Notes the columns in which a word such as `NA` may be a real code. The search of a column stops at the first
    /// cell that does not look like the word, which in most columns is the first cell.
    fn find_codes(&self, cells: &Cells<'_>, found: &mut BTreeSet<(usize, &'static str)>) {
        for (index, &column) in self.columns.iter().enumerate() {
            for &word in &self.codes {
                let mut alike =
                    (0..cells.rows()).map(|row| cells.get(row, column)).take_while(|text| {
                        is_code_like(text, word) || self.spelling.missing.contains(text)
                    });
                found.extend(alike.any(|text| text == word).then_some((index, word)));
            }
        }
    }
}
