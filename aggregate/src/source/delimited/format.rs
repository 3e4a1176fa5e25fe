//! CSV as a format of typed rows: how a file is opened, and how its chunks become blocks.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::conventions::{Convention, Evidence, has_lists, settle};
use super::de::CsvBlock;
use super::detect::{detect, skip};
use super::dialect::{Dialect, is_plainly_comment};
use super::first_line::{Verdict, judge};
use super::options::{Csv, HeaderOption, Options};
use super::plan::{ColumnPlan, Plan};
use super::siblings::Siblings;

use super::scanner::Scanner;
use super::{Cells, Doubt, Layout};
use crate::source::listing::FileList;
use crate::source::rows::{
    self, Binding, BlockFeed, ColumnNames, Cursor, Fields, Format, PartErrors, PartResult,
    ReadError, ReadErrorKind, Request, RowType, Run, SerdeFormat, SourceInput, Task, Watcher,
    go_on_if,
};
use crate::source::text::{
    self, Chunk, ChunkReader, Decoder, Decoding, Origin, Split, Splitter, TextFormat,
};

/// Conventions are first found from this many rows, or from fewer if those would have more than this many cells.
const FIRST_ROWS: usize = 200;
const FIRST_CELLS: usize = 50_000;

const UNCLEAR_HEADER: &str =
    "it is unclear which line is the header; set `.header_line(..)`, or use `.no_header()`";

type CsvFeed<'f> = &'f mut dyn FnMut(CsvBlock<'_>) -> ControlFlow<()>;

pub(super) struct Settings<'w> {
    pub(super) options: Options,
    columns: Option<ColumnNames>,
    on_layout: Watcher<'w, Layout>,
    siblings: OnceLock<Arc<Siblings>>,
}

/// Calls `visit` with each block of the first rows, and with how many of the block's rows to use. Nothing is consumed
/// from `chunks`.
fn first_rows(chunks: &ChunkReader<'_>, dialect: Dialect, mut visit: impl FnMut(Cells<'_>, usize)) {
    let head = &chunks.pending.text;
    let Split::Rows(len) = dialect.cut(head, chunks.at_end()) else { return };
    let (chunk, mut left) = (
        Chunk { text: head[..len].to_vec(), lines_before: 0 },
        FIRST_ROWS.min(FIRST_CELLS / dialect.width),
    );
    let _ = Scanner::default().scan(dialect, &chunk, |cells, _| {
        let rows = cells.rows().min(left);
        visit(cells, rows);
        left -= rows;
        go_on_if(left > 0)
    });
}

/// Finds the column of each field. It is an error if a doubtful guess about the header would decide their values.
fn find_fields(
    layout: &Layout,
    folders: &[String],
    row_type: &RowType,
    options: &Options,
) -> Result<Fields, ReadError> {
    let doubt = layout.doubts().iter().find_map(|doubt| match doubt {
        Doubt::NoHeader if row_type.has_names() => Some("the first row holds only numbers and dates; use `.no_header()` to take the columns by position, or set `.header_line(..)`"),
        Doubt::NoHeader | Doubt::Encoding => None,
        // If the fields find their names in the header, that confirms the guess. A row that goes by position cannot.
        _ => (!row_type.has_names()).then_some(UNCLEAR_HEADER),
    });
    let written = layout.header_line().map(|_| layout.header());
    let header =
        rows::Header { written, names: layout.columns(), folders, is_strict: options.is_strict };
    let fields = Fields::new(row_type, header);
    doubt.map_or(fields, |doubt| Err(ReadError::new(ReadErrorKind::Ambiguous, doubt)))
}

/// Deserializes the first rows and throws them away, to learn what each field asks of its cells.
fn rehearse(plan: &Plan, chunks: &ChunkReader<'_>, feed: CsvFeed<'_>) -> Binding {
    let binding = Binding::new(plan.fields.clone());
    first_rows(chunks, plan.dialect, |cells, rows| {
        let cells = Cells { starts: &cells.starts[..=rows * cells.width], ..cells };
        let _ = feed(CsvBlock::rows(cells, plan, &binding, &mut PartErrors::new(true)).rehearsed());
    });
    binding
}

impl<'w> Settings<'w> {
    pub(super) fn of<I>(Csv { input, options, on_layout }: Csv<'w, I>, run: &Run<'_>) -> (Self, I) {
        (
            Self { options, columns: run.columns.clone(), on_layout, siblings: OnceLock::new() },
            input,
        )
    }

    pub(super) fn row_type(&self, feed: CsvFeed<'_>) -> Result<RowType, ReadError> {
        let mut row_type = None;
        let _ = feed(CsvBlock::describing(&mut row_type));
        row_type.expect("every block is read").with_columns(self.columns.as_ref())
    }

    pub(super) fn siblings(&self, list: &Arc<FileList>, row_type: &RowType) -> &Arc<Siblings> {
        self.siblings.get_or_init(|| {
            Arc::new(Siblings::new(Arc::clone(list), self.options.clone(), row_type.clone()))
        })
    }

    fn plan(
        &self,
        origin: &Origin,
        row_type: &RowType,
        chunks: &mut ChunkReader<'_>,
        feed: CsvFeed<'_>,
    ) -> Result<Plan, ReadError> {
        let options = &self.options;
        let folders = origin.folders();
        let keys: Vec<String> = folders.iter().map(|folder| folder.key().to_owned()).collect();
        let (layout, dialect) =
            detect(&origin.name, options, Some(&row_type.without(&keys)), chunks)?;
        let fields = find_fields(&layout, &keys, row_type, options)
            .inspect_err(|_| self.tell(&layout, &chunks.decoder))?;
        let mut evidence = vec![Evidence::NONE; dialect.width];
        if !(options.has_strict_numbers() && options.has_strict_dates()) {
            first_rows(chunks, dialect, |cells, rows| {
                (0..cells.width)
                    .for_each(|column| evidence[column].add(&cells, rows, column, options));
            });
        }
        let columns = |is_text: &dyn Fn(usize) -> bool| {
            let own =
                settle(&evidence, dialect.delimiter, options, is_text).into_iter().zip(&evidence);
            let all = own.chain(keys.iter().map(|_| (Convention::OF_FOLDER, &Evidence::NONE)));
            all.map(|(first, evidence)| ColumnPlan::new(first, evidence)).collect()
        };
        let mut plan = Plan {
            columns: columns(&|_| true),
            siblings: None,
            folders,
            has_flatten: row_type.has_flatten(),
            options: options.clone(),
            rows_in: None,
            fields,
            layout,
            dialect,
        };

        // Three guesses depend on what the fields ask for: whether the header is really a row, whether a leading `#`
        // line is a comment, and whether `1,2` is a list. The first rows are rehearsed only if one of them arises.
        let may_be_row = options.header == HeaderOption::Detect
            && plan.layout.header_line().is_some()
            && !row_type.uses_names();
        let may_be_comment = |text: &[u8]| {
            options.header == HeaderOption::Absent
                && options.has_comments
                && is_plainly_comment(text)
        };
        let may_be_list =
            has_lists(dialect.delimiter) && evidence.iter().any(Evidence::shows_commas);
        if may_be_row || may_be_comment(&chunks.pending.text) || may_be_list {
            let seen = rehearse(&plan, chunks, feed);
            if may_be_row && judge(plan.layout.header(), &seen, options) == Verdict::Row {
                self.tell(&plan.layout, &chunks.decoder);
                return Err(ReadError::new(ReadErrorKind::Ambiguous, UNCLEAR_HEADER));
            }
            while let text = &chunks.pending.text
                && may_be_comment(text)
                && judge(&dialect.texts(text), &seen, options) == Verdict::NoRow
                && let Ok(len) = Dialect::LINES.row(text, chunks.at_end(), drop)
            {
                skip(chunks, len);
            }
            let is_text = |column: usize| {
                let mut fields = seen.fields.columns().zip(&seen.requested);
                fields.any(|(own, asked)| {
                    own == Some(column)
                        && matches!(asked.get(), Some(Request::Text | Request::Duration))
                })
            };
            plan.columns = columns(&is_text);
        }
        // A search reopens the file at this offset, so it is noted only after the leading comments have been skipped.
        plan.rows_in = origin.file.clone().map(|file| (file, chunks.passed));
        if let Some((_, list)) = origin.listed.as_ref().filter(|(_, list)| list.is_set) {
            let siblings = plan.siblings.insert(Arc::clone(self.siblings(list, row_type)));
            siblings.check_positions(plan.fields.passed_header().as_ref())?;
        }
        Ok(plan)
    }

    fn tell(&self, layout: &Layout, decoder: &Decoder<'_>) {
        self.on_layout.tell(|| layout.with_encoding(decoder.encoding()));
    }
}

impl<'c, I: SourceInput> TextFormat<Csv<'c, I>> for Settings<'_> {
    type Plan = Plan;
    type Scratch = (Scanner, Option<Binding>);

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Labelled(self.options.encoding.as_deref())
    }

    fn open(
        &self,
        origin: &Origin,
        chunks: &mut ChunkReader<'_>,
        feed: BlockFeed<'_, Csv<'c, I>>,
    ) -> Result<Option<Plan>, ReadError> {
        chunks.chunk_len = self.options.chunk_len.unwrap_or(chunks.chunk_len);
        chunks.read_more(1);
        let is_empty = chunks.at_end() && chunks.pending.text.trim_ascii().is_empty();
        let is_of_set = origin.listed.as_ref().is_some_and(|(_, list)| list.is_set);
        // An empty file among several has no rows. On its own, and unless strict, it is an error from `detect`.
        if is_empty && (is_of_set || self.options.is_strict) {
            return Ok(None);
        }
        let row_type = self.row_type(feed)?;
        self.plan(origin, &row_type, chunks, feed).map(Some)
    }

    fn read(
        &self,
        plan: &Plan,
        (scanner, binding): &mut Self::Scratch,
        chunk: &Chunk,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, Csv<'c, I>>,
    ) -> ControlFlow<()> {
        let binding = binding.get_or_insert_with(|| Binding::new(plan.fields.clone()));
        let flow = scanner.scan(plan.dialect, chunk, |cells, bad| {
            if let Some(line) = cells.doubtful_quote().filter(|_| plan.dialect.guesses_quotes) {
                let cause = "this is ambiguous: a quote here joins lines that look like whole rows; use `.no_quotes()` or `.doubled_quotes()`";
                return errors.fail(ReadError::new(ReadErrorKind::Ambiguous, cause).at_line(line));
            }
            feed(CsvBlock::rows(cells, plan, binding, errors))?;
            errors.flow()?;
            let Some(bad) = bad else { return ControlFlow::Continue(()) };
            errors.saw_other_bytes |= bad.is_encoding;
            errors.record(bad.error, |error| error.at_line(cells.line_at(bad.offset)))
        });
        // A search ignores errors. If a failed request cut one short, cells may have been read under the wrong
        // convention, so the failure must end the run.
        let Some(failure) = plan.rows_in.as_ref().and_then(|(file, _)| file.contents.failure())
        else {
            return flow;
        };
        errors.stop = Some(failure);
        ControlFlow::Break(())
    }

    fn close(&self, plan: &Plan, decoder: &Decoder<'_>) {
        self.tell(&plan.noted_layout(), decoder);
    }
}

impl<I: SourceInput> SerdeFormat for Csv<'_, I> {}

impl<I: SourceInput> Format for Csv<'_, I> {
    type Block<'b> = CsvBlock<'b>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r,
    {
        let (settings, input) = Settings::of(self, run);
        text::cursor(settings, input.into_stream(), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State> {
        let (settings, input) = Settings::of(self, run);
        text::read_in_parallel(&settings, input.into_stream(), task, run)
    }
}
