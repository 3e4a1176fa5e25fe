//! Aggregates the rows on several threads.
//!
//! One thread decodes the input and cuts it between rows. The chunks go to the workers in turn, so
//! the same input and number of threads give the same bits.

use std::io::Read;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use aggregate::prelude::*;

use super::chunks::{Chunk, Chunks};
use super::layout::Layout;
use super::records::{Record, Records};
use crate::Error;
use crate::limits::check_groups;
use crate::state::{Groups, MissingWords, Row, Table};

/// Chunks that may wait for each worker.
const QUEUE_LEN: usize = 2;

/// Rows that are parsed together, and then aggregated a column at a time.
const BLOCK_ROWS: usize = 1024;

/// What a worker needs to know of the table.
pub(super) struct Plan<'a> {
    pub(super) layout: &'a Layout,
    pub(super) width: usize,
    pub(super) by: Option<usize>,
    pub(super) missing: MissingWords,
}

#[derive(Semigroup, Monoid)]
pub(super) struct Tally {
    pub(super) groups: Groups,
    pub(super) empty_rows: Count,
    pub(super) short_rows: Count,
}

pub(super) fn in_parallel(
    plan: &Plan<'_>,
    threads: usize,
    first: Chunk,
    chunks: &mut Chunks<impl Read>,
) -> Result<Tally, Error> {
    std::thread::scope(|scope| {
        let (mut queues, mut workers) = (Vec::<SyncSender<Chunk>>::new(), Vec::new());
        let mut next = Ok(Some(first));
        for turn in (0..threads).cycle() {
            let Ok(Some(chunk)) = next else { break };
            // Started when first needed, so a small file has one.
            if turn == queues.len() {
                let (queue, arrivals) = sync_channel(QUEUE_LEN);
                queues.push(queue);
                workers.push(scope.spawn(|| plan.tally(arrivals)));
            }
            // A worker hangs up when it meets an error.
            next = if queues[turn].send(chunk).is_ok() {
                chunks.next(plan.layout.dialect)
            } else {
                Ok(None)
            };
        }
        drop(queues);

        let (mut total, mut errors) = (Tally::empty(), Vec::<Error>::new());
        for worker in workers {
            match worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Ok(tally) => total.combine_assign(tally),
                Err(error) => errors.push(error),
            }
        }
        errors.into_iter().min_by_key(Error::line).or(next.err()).map_or(Ok(total), Err)
    })
}

impl Plan<'_> {
    fn tally(&self, chunks: Receiver<Chunk>) -> Result<Tally, Error> {
        let (mut tally, mut ungrouped) = (Tally::empty(), Table::empty());
        let mut records = Records::new(self.layout.dialect);
        for chunk in chunks {
            records.start(&chunk);
            drop(records.next_rows(&chunk.text, chunk.skip));
            loop {
                let block = records.next_rows(&chunk.text, BLOCK_ROWS);
                if block.len() == 0 {
                    break;
                }
                let mut rows: Vec<Row<'_>> = Vec::with_capacity(block.len());
                for record in block {
                    let placed = self.place(&record, &mut tally, &mut rows);
                    placed.map_err(|cause| Error::at_line(chunk.line_at(record.start), cause))?;
                }
                ungrouped.push_slice(&rows);
            }
        }
        tally.groups.tables.extend((ungrouped.rows.0 > 0).then_some((None, ungrouped)));
        Ok(tally)
    }

    /// Checks a row, and gives it to its group, or to `ungrouped` if there are none.
    #[inline]
    fn place<'a>(
        &'a self,
        record: &Record<'a>,
        tally: &mut Tally,
        ungrouped: &mut Vec<Row<'a>>,
    ) -> Result<(), String> {
        if record.is_blank() {
            tally.empty_rows.push(record);
            return Ok(());
        }
        if record.len() > self.width
            && record.texts().skip(self.width).any(|extra| !extra.is_empty())
        {
            return Err(format!(
                "{} cells, where the first row has {}; quote a cell that holds the delimiter, or set --delimiter or --header-line",
                record.len(),
                self.width
            ));
        }
        tally.short_rows.0 += u64::from(record.len() < self.width);
        let row =
            Row { group: None, cells: record.cells, missing: &self.missing, width: self.width };
        let Some(by) = self.by else {
            ungrouped.push(row);
            return Ok(());
        };
        tally.groups.push(&Row { group: row.value(by).map(|key| key.text()), ..row });
        check_groups(tally.groups.len(), self.width)
    }
}
