//! From bytes to rows: decoding, finding the layout, and splitting the text across threads.
//!
//! One thread decodes the input and cuts it between rows. The chunks go to the workers in turn, so
//! the same input and number of threads give the same bits.

mod chunks;
mod decode;
mod layout;
mod records;
mod source;

use std::io::Read;
use std::num::NonZeroUsize;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use aggregate::prelude::*;
use chunks::{Chunk, Chunks};
use layout::Layout;
use records::{Record, Records};
pub use source::Source;

use crate::limits::{FIRST_ROWS, MAX_COLUMNS, check_groups};
use crate::state::{Groups, MissingWords, Row};
use crate::{Error, Options};

/// Chunks that may wait for each worker.
const QUEUE_LEN: usize = 2;

/// What one input holds.
pub(crate) struct Contents {
    pub(crate) source: Source,
    pub(crate) names: Vec<String>,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
}

/// What a worker needs to know of the table.
struct Plan {
    layout: Layout,
    width: usize,
    by: Option<usize>,
    missing: MissingWords,
}

#[derive(Semigroup, Monoid)]
struct Tally {
    groups: Groups,
    empty_rows: Count,
    short_rows: Count,
}

pub(crate) fn read(name: &str, input: impl Read, options: &Options) -> Result<Contents, Error> {
    let mut chunks = Chunks::new(decode::Decoder::new(input, options.encoding.as_deref())?);
    let layout = Layout::detect(chunks.head()?, options)?;
    chunks.skip(layout.start);
    let mut first =
        chunks.next(layout.dialect)?.ok_or_else(|| Error::new("there is no text in the file"))?;
    let header_line = first.line_at(0);

    let mut records = Records::new(layout.dialect);
    records.start(&first);
    let mut rows: Vec<(usize, Vec<String>)> = Vec::new();
    while let Some(record) = records.next(&first.text).filter(|_| rows.len() <= FIRST_ROWS) {
        if rows.is_empty() && record.len() > MAX_COLUMNS {
            return Err(Error::at_line(
                header_line,
                format_args!("{} columns are more than the limit of {MAX_COLUMNS}", record.len()),
            ));
        }
        if rows.is_empty() || !record.is_blank() {
            rows.push((
                record.start,
                record.texts().take(MAX_COLUMNS).map(str::to_owned).collect(),
            ));
        }
    }
    let width = rows.first().ok_or_else(|| Error::new("there is no text in the file"))?.1.len();
    let header: Vec<String> =
        if layout.has_header { rows.remove(0).1 } else { vec![String::new(); width] };
    if layout.has_header {
        first.skip = 1;
    }
    let mut names = layout::column_names(&header);
    let by = options.by.as_ref().map(|by| find_column(&names, by, "--by")).transpose()?;

    let plan = Plan { layout, width, by, missing: MissingWords::new(&options.missing) };
    let threads = options
        .threads
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get);
    let mut tally = tally_in_parallel(&plan, threads, first, &mut chunks)?;
    check_groups(tally.groups.len(), width).map_err(Error::new)?;

    // A delimiter at the end of each line makes a column with no name and no values.
    let unnamed = header.iter().rev().take_while(|name| name.is_empty()).count();
    names.truncate((width - unnamed).max(tally.groups.used_width()).max(by.map_or(1, |by| by + 1)));
    tally.groups = tally.groups.select(&(0..names.len()).collect::<Vec<usize>>());

    let source = Source {
        name: name.to_owned(),
        encoding: chunks.encoding().to_owned(),
        delimiter: layout.dialect.delimiter.into(),
        header_line: layout.has_header.then_some(header_line),
        empty_rows: tally.empty_rows.0,
        short_rows: tally.short_rows.0,
        warnings: [chunks.warning(), layout.warning(&header)].into_iter().flatten().collect(),
    };
    let pad = |(_, mut row): (usize, Vec<String>)| {
        row.resize(names.len(), String::new());
        row
    };
    let first_rows = rows.into_iter().take(FIRST_ROWS).map(pad).collect();
    Ok(Contents { source, names, first_rows, groups: tally.groups })
}

pub(crate) fn find_column(names: &[String], wanted: &str, flag: &str) -> Result<usize, Error> {
    names.iter().position(|name| name == wanted).ok_or_else(|| {
        Error::new(format_args!(
            "{flag} names no column: {wanted:?} is not among {}",
            crate::render::quoted_list(names)
        ))
    })
}

fn tally_in_parallel(
    plan: &Plan,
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

impl Plan {
    fn tally(&self, chunks: Receiver<Chunk>) -> Result<Tally, Error> {
        let (mut tally, mut records) = (Tally::empty(), Records::new(self.layout.dialect));
        for chunk in chunks {
            records.start(&chunk);
            for _ in 0..chunk.skip {
                records.next(&chunk.text);
            }
            while let Some(record) = records.next(&chunk.text) {
                self.add(&record, &mut tally)
                    .map_err(|cause| Error::at_line(chunk.line_at(record.start), cause))?;
            }
        }
        Ok(tally)
    }

    #[inline]
    fn add(&self, record: &Record<'_>, tally: &mut Tally) -> Result<(), String> {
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
        let group = self
            .by
            .and_then(|by| record.texts().nth(by))
            .filter(|key| !self.missing.contains(key.as_bytes()));
        tally.groups.push(&Row {
            group,
            cells: record.cells,
            missing: &self.missing,
            width: self.width,
        });
        check_groups(tally.groups.len(), self.width)
    }
}
