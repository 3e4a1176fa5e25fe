//! Aggregates the rows on several threads.
//!
//! One thread decodes the input and cuts it between rows. The chunks go to the workers in turn, so
//! the same input and number of threads give the same bits. The exception is a worker with so many
//! groups that a copy for each thread would not fit: it hands them in as it goes.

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

/// Chunks that may wait for each worker.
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
    /// The columns in which one of the plan's codes stands among cells like it.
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
            // Started when first needed, so a small file has one.
            if turn == queues.len() {
                let (queue, arrivals) = sync_channel(QUEUE_LEN);
                queues.push(queue);
                workers.push(scope.spawn(|| plan.tally(arrivals, &handed_in)));
            }
            // A worker hangs up when it meets an error.
            next = if queues[turn].send(chunk).is_ok() { next_chunk() } else { Ok(None) };
        }
        drop(queues);

        let (mut total, mut errors) = (Tally::empty(), Vec::<Error>::new());
        for worker in workers {
            match worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Ok(mut tally) => {
                    errors.extend(total.groups.merge(tally.groups.take(), plan.budget).err());
                    total.combine_assign(tally);
                }
                Err(error) => errors.push(error),
            }
        }
        errors.extend(total.groups.merge(lock(&handed_in).take(), plan.budget).err());
        errors.into_iter().min_by_key(Error::line).or(next.err()).map_or(Ok(total), Err)
    })
}

fn lock(groups: &Mutex<Groups>) -> MutexGuard<'_, Groups> {
    groups.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An error of the reader's or of ours.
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

    /// Gives each row to its group, or to `ungrouped` if there are none.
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

    /// A column is searched only as far as its cells look like the word, which for most is one cell.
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
