//! CSV as a format of typed rows: what is known of each file, and how its chunks become blocks.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::conventions::{Convention, Evidence, Unread, settle};
use super::de::{Binding, Block};
use super::detect::detect;
use super::dialect::Dialect;
use super::options::{Csv, Options};
use super::scanner::Scanner;
use super::{CsvFile, Layout};
use crate::source::rows::{
    Faults, Feed, Format, Input, Part, ReadError, ReadErrorKind, Run, Task, Watcher,
};
use crate::source::text::{Chunk, Chunks, Cut, Cutter, Decoder, Decoding, Reading, TextFormat};

/// The rows from which conventions are first found, and the most cells of them that are looked at.
const FIRST_ROWS: usize = 200;
const FIRST_CELLS: usize = 50_000;

pub(super) struct Plan {
    pub(super) layout: Layout,
    dialect: Dialect,
    pub(super) options: Options,
    pub(super) conventions: Vec<Convention>,
    /// For each column, what a search of the whole file found.
    searched: Vec<OnceLock<Convention>>,
    path: Option<PathBuf>,
}

impl Plan {
    /// Reads a cell under its column's convention, which the whole file may be needed for.
    pub(super) fn under<T>(
        &self,
        column: usize,
        read: impl Fn(Convention) -> Result<T, Unread>,
    ) -> Result<T, ReadError> {
        let outcome = match read(self.conventions[column]) {
            Err(Unread::Open(_)) => {
                read(*self.searched[column].get_or_init(|| self.search(column)))
            }
            outcome => outcome,
        };
        outcome.map_err(|unread| match unread {
            Unread::Misfit(cause) => ReadError::new(ReadErrorKind::BadRow, cause),
            Unread::Open(cause) | Unread::Ambiguous(cause) => {
                ReadError::new(ReadErrorKind::Ambiguous, cause)
            }
        })
    }

    /// Reads the file again, up to a cell that settles the column. Its faults are the run's to report.
    fn search(&self, column: usize) -> Convention {
        let mut evidence = Evidence::NONE;
        if let Some(Ok(mut file)) =
            self.path.as_ref().map(|path| CsvFile::open(path.into_stream(), &self.options))
        {
            while evidence.mark().is_none()
                && !evidence.has_one_order()
                && let Ok(Some(chunk)) = file.next_chunk()
            {
                let _ = chunk.for_each_block(|cells| {
                    if column < cells.width {
                        evidence.add(&cells, cells.rows(), column, &self.options);
                    }
                    Ok::<(), ReadError>(())
                });
            }
        }
        self.conventions[column].with(&evidence)
    }
}

impl Cutter for Plan {
    fn cut(&self, text: &[u8], at_end: bool) -> Cut {
        self.dialect.cut(text, at_end)
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        self.dialect.count_lines(text)
    }

    fn guess_start(&self, text: &[u8]) -> Option<usize> {
        self.dialect.guess_start(text)
    }
}

fn first_evidence(chunks: &Chunks<'_>, dialect: Dialect, options: &Options) -> Vec<Evidence> {
    let mut columns = vec![Evidence::NONE; dialect.width];
    let head = &chunks.pending.text;
    let Cut::Rows(len) = dialect.cut(head, chunks.at_end()) else { return columns };
    let mut left = FIRST_ROWS.min(FIRST_CELLS / dialect.width);
    Scanner::default().scan(
        dialect,
        &Chunk { text: head[..len].to_vec(), lines_before: 0 },
        |cells, _| {
            let rows = cells.rows().min(left);
            columns
                .iter_mut()
                .enumerate()
                .for_each(|(column, evidence)| evidence.add(&cells, rows, column, options));
            left -= rows;
            left > 0
        },
    );
    columns
}

struct Reader<'a, 'w>(&'a Options, &'a Watcher<'w, Layout>);

impl<'c, I: Input> TextFormat<Csv<'c, I>> for Reader<'_, '_> {
    type Plan = Plan;
    type Scratch = (Scanner, Option<Binding>);

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Labelled(self.0.encoding.as_deref())
    }

    fn open(
        &self,
        name: &str,
        path: Option<&Path>,
        chunks: &mut Chunks<'_>,
    ) -> Result<Plan, ReadError> {
        chunks.chunk_len = self.0.chunk_len.unwrap_or(chunks.chunk_len);
        let (layout, dialect) = detect(name, self.0, chunks)?;
        // A file with no rows gets one empty block, so that its columns are checked too.
        if chunks.pending.text.is_empty() && chunks.at_end() {
            chunks.pending.text.push(b'\n');
        }
        Ok(Plan {
            conventions: settle(
                &first_evidence(chunks, dialect, self.0),
                dialect.delimiter,
                self.0,
            ),
            searched: vec![OnceLock::new(); dialect.width],
            path: path.map(Path::to_owned),
            options: self.0.clone(),
            layout,
            dialect,
        })
    }

    fn read(
        &self,
        plan: &Plan,
        (scanner, binding): &mut Self::Scratch,
        chunk: &Chunk,
        faults: &mut Faults,
        feed: &mut impl Feed<Csv<'c, I>>,
    ) {
        scanner.scan(plan.dialect, chunk, |cells, fault| {
            if let Some(line) = cells.doubtful_quote().filter(|_| plan.options.quotes.is_none()) {
                let cause = "this is ambiguous: a quote here joins lines that look like whole rows; use `.no_quotes()` or `.doubled_quotes()`";
                return faults.record(ReadError::new(ReadErrorKind::Ambiguous, cause), |error| error.at_line(line));
            }
            let goes_on = feed(Block { cells, plan, binding, faults }) && faults.stop.is_none();
            goes_on && fault.is_none_or(|fault| {
                faults.saw_other_bytes |= fault.is_encoding;
                faults.record(fault.error, |error| error.at_line(cells.line_at(fault.offset)))
            })
        });
    }

    fn close(&self, plan: &Plan, decoder: &Decoder<'_>) {
        let found = plan
            .conventions
            .iter()
            .zip(&plan.searched)
            .map(|(first, searched)| *searched.get().unwrap_or(first));
        let notes = found
            .zip(plan.layout.columns())
            .filter_map(|(found, name)| Some(format!("{} in {name:?}", found.note()?)));
        let is_given = plan.options.decimal_mark.is_some() || plan.options.date_order.is_some();
        self.1.tell(&Layout {
            notes: notes.filter(|_| !is_given).collect(),
            ..plan.layout.with_encoding(decoder.encoding())
        });
    }
}

impl<I: Input> Format for Csv<'_, I> {
    type Block<'b> = Block<'b>;

    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        Reading(&Reader(&self.options, &self.on_layout), run)
            .in_parts::<Self, T>(self.input.into_stream(), task)
    }

    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults {
        Reading(&Reader(&self.options, &self.on_layout), run)
            .in_turn::<Self>(self.input.into_stream(), feed)
    }
}
