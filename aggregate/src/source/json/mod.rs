//! JSON Lines: one value on each line, read by `serde_json`.

mod errors;
mod folders;
mod members;
mod quick;
mod tokens;

use std::ops::ControlFlow;

use bumpalo::Bump;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error as _, Visitor};
use serde_json::value::RawValue;

use self::folders::{FolderField, InFolders};
use self::members::Members;
use self::quick::QuickLine;
use super::listing::PartitionFolder;
use super::rows::{
    BlockFeed, ColumnNames, Cursor, Format, Gathered, PartErrors, PartResult, ReadError, RowIter,
    RowType, Run, SerdeFormat, Source, SourceInput, Steps, Take, Task, ToClosure,
};
use super::text::{
    self, Chunk, ChunkReader, Decoding, LineSplitter, Origin, Split, Splitter, TextFormat,
};
use crate::__support::{RowSink, Rows};
use crate::known_types::Known;
use crate::known_types::digits::visit_decimal;
use crate::serde_adapter::{Changes, DeAdapter};

/// A line may be as long as a row of CSV.
const LINES: LineSplitter = LineSplitter { max_len: 16 << 20 };

/// Reads rows from JSON Lines: a file, [several](super::Files) or any [`reader`](super::reader),
/// plain or compressed.
///
/// Each line that is not blank holds one value of the row type, as `serde_json` reads it. A `&str` may borrow any
/// string; only a line with escapes allocates. A `Decimal` or a `BigDecimal` keeps every digit of a number, or refuses
/// it. That does not hold inside `#[serde(flatten)]`, `tag` or `untagged`, where serde first converts a number to
/// `f64`. There, write the number as a string, or read the member in a plain struct.
///
/// A [folder](super::Files) named `year=2024` gives a struct's field `year` its value, in the lines that have no
/// such member.
///
/// A line in which anything fails is deserialized twice, so a row's own serde code should have no side effects.
///
/// ```
/// use aggregate::{prelude::*, source};
///
/// #[derive(serde::Deserialize)]
/// struct Sale<'a> { city: &'a str, cents: i64 }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale<'_>)]
/// struct Revenue(#[aggregate(by = sample.city, of = sample.cents)] Mapped<String, Sum>);
///
/// let log = r#"{"city": "K\u00f6ln", "cents": 500, "note": [1]}"#;
/// let revenue: Revenue = source::json_lines(source::reader("log", log.as_bytes())).aggregate()?;
/// assert_eq!(revenue.0["Köln"], Sum(500));
/// # Ok::<(), source::ReadError>(())
/// ```
pub fn json_lines<'a, I: SourceInput>(input: I) -> Source<'a, JsonLines<I>> {
    Source::new(JsonLines(input))
}

/// The format of [`json_lines`].
pub struct JsonLines<I>(I);

impl<'a, I: SourceInput + 'a> Source<'a, JsonLines<I>> {
    /// Iterates over the rows, each paired with the number of its line in its file, counting from 1. A check of your
    /// own can then say on which line it failed.
    pub fn numbered_rows<T: DeserializeOwned>(self) -> RowIter<'a, JsonLines<I>, (u64, T)> {
        RowIter::new(self, Box::new(NumberStep))
    }
}

/// Pairs each row with its line number. Only an iterator can use it, since a thread that starts in the middle of a file
/// does not know how many lines came before.
struct NumberStep;

impl<I: SourceInput, T: DeserializeOwned> Steps<JsonLines<I>, (u64, T)> for NumberStep {
    fn give(&self, block: <JsonLines<I> as Format>::Block<'_>, take: Take<'_, (u64, T)>) {
        block.give_as(ToClosure(take), |line: u64, row: T| (line, row));
    }
}

/// A block of whole lines.
pub struct JsonBlock<'b> {
    text: &'b str,
    first_line: u64,
    unescaped: &'b Bump,
    plan: &'b JsonPlan,
    errors: &'b mut PartErrors,
}

opaque_debug!([I] JsonLines<I>, [] JsonBlock<'_>);

/// Stores unescaped strings for as long as the lines live, so that a `&str` can borrow them. It also gives a decimal
/// its digits as they are written.
#[derive(Clone, Copy)]
struct Arena<'b>(&'b Bump);

impl<'b> Changes<'b> for Arena<'b> {
    const REACHES_KEYS: bool = true;

    #[inline]
    fn is_decimal<V: Visitor<'b>>() -> bool {
        Known::of_visitor::<V>().is_some_and(Known::is_decimal)
    }

    #[inline]
    fn any<D: Deserializer<'b>, V: Visitor<'b>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        if !Self::is_decimal::<V>() {
            return from.deserialize_any(DeAdapter(visitor, self));
        }
        // The raw text is taken because `serde_json` would round the number to an `f64`.
        match <&RawValue>::deserialize(from)?.get() {
            json if json.contains('\\') => visit_decimal(
                &serde_json::from_str::<String>(json).map_err(D::Error::custom)?,
                visitor,
            ),
            json => visit_decimal(json.trim_matches('"'), visitor),
        }
    }

    #[inline]
    fn text<D: Deserializer<'b>, V: Visitor<'b>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        if Self::is_decimal::<V>() {
            self.any(from, visitor)
        } else {
            from.deserialize_str(DeAdapter(visitor, self))
        }
    }

    fn keep(self, text: &str) -> Option<&'b str> {
        Some(self.0.alloc_str(text))
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for JsonBlock<'b> {
    fn give(self, sink: impl RowSink<S>) {
        self.give_as(sink, |_, row: S| row);
    }
}

impl<'b> JsonBlock<'b> {
    /// Gives the sink what `make` returns for each row and its line number.
    #[inline(always)]
    fn give_as<S: Deserialize<'b>, T>(self, sink: impl RowSink<T>, make: impl Fn(u64, S) -> T) {
        let (plan, arena) = (self.plan, self.unescaped);
        let explain = |line: &str, error| plan.instead(errors::explain(line, &error));
        let Some(names) = &plan.columns else {
            if !plan.folders.is_empty()
                && let fields @ [_, ..] = &FolderField::all(&plan.folders, RowType::of::<S>())[..]
            {
                let read = |line: &'b str| {
                    read_in_folders(line, arena, fields).map_err(|error| explain(line, error))
                };
                return self.each_line(sink, make, read);
            }
            return self.each_line(sink, make, |line| {
                read(line, arena).map_err(|error| explain(line, error))
            });
        };
        let mut members = match RowType::of::<S>().with_columns(Some(names)) {
            Ok(row_type) => Members::new(names, row_type.is_single),
            Err(error) => {
                self.errors.stop.get_or_insert(error);
                return;
            }
        };
        self.each_line(sink, make, |line| {
            let row = members.of(line, arena).map_err(|error| explain(line, error))?;
            read(row, arena).map_err(|error| members.explain(&error))
        });
    }
}

#[inline(always)]
fn read<'b, S: Deserialize<'b>>(text: &'b str, arena: &'b Bump) -> serde_json::Result<S> {
    let mut json = QuickLine::new(text);
    match S::deserialize(DeAdapter(&mut json, Arena(arena))) {
        Ok(row) if json.is_at_end() => Ok(row),
        _ => read_plainly(text, arena),
    }
}

/// Reads a line with `serde_json` alone. This is the definition, which `QuickLine` must equal.
#[cold]
fn read_plainly<'b, S: Deserialize<'b>>(text: &'b str, arena: &'b Bump) -> serde_json::Result<S> {
    let mut json = serde_json::Deserializer::from_str(text);
    S::deserialize(DeAdapter(&mut json, Arena(arena))).and_then(|row| json.end().map(|()| row))
}

fn read_in_folders<'b, S: Deserialize<'b>>(
    text: &'b str,
    arena: &'b Bump,
    fields: &[FolderField<'b>],
) -> serde_json::Result<S> {
    let mut quick = QuickLine::new(text);
    if let Ok(row) = S::deserialize(InFolders(DeAdapter(&mut quick, Arena(arena)), fields))
        && quick.is_at_end()
    {
        return Ok(row);
    }
    let mut json = serde_json::Deserializer::from_str(text);
    S::deserialize(InFolders(DeAdapter(&mut json, Arena(arena)), fields))
        .and_then(|row| json.end().map(|()| row))
}

impl<'b> JsonBlock<'b> {
    #[inline(always)]
    fn each_line<S, T>(
        self,
        sink: impl RowSink<T>,
        make: impl Fn(u64, S) -> T,
        mut read: impl FnMut(&'b str) -> Result<S, ReadError>,
    ) {
        let lines =
            LineSplitter::of(self.text).filter(|(_, line)| !line.trim_ascii_start().is_empty());
        let mut gathered = Gathered::new(sink, self.text.len());
        gathered.extend(
            lines,
            |(index, line)| read(line).map(|row| make(self.first_line + index as u64, row)),
            |(index, _), error| {
                self.errors.record(error, |error| error.at_line(self.first_line + index as u64))
            },
        );
        gathered.finish();
    }
}

/// What is known of one input.
struct JsonPlan {
    /// Whether the input is a single line that holds an array of objects. That is a row if the row type reads it, and
    /// otherwise a JSON file that was mistaken for JSON Lines.
    is_array: bool,
    columns: Option<ColumnNames>,
    folders: Vec<PartitionFolder>,
}

impl JsonPlan {
    fn instead(&self, error: ReadError) -> ReadError {
        if self.is_array { text::json::array() } else { error }
    }
}

impl Splitter for JsonPlan {
    fn cut(&self, text: &[u8], at_end: bool) -> Split {
        match LINES.cut(text, at_end) {
            Split::Error(offset, error) => Split::Error(offset, self.instead(error)),
            rows => rows,
        }
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        LINES.count_lines(text)
    }
}

struct Json(Option<ColumnNames>);

impl<I: SourceInput> TextFormat<JsonLines<I>> for Json {
    type Plan = JsonPlan;
    type Scratch = Bump;

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Unicode
    }

    fn open(
        &self,
        origin: &Origin,
        chunks: &mut ChunkReader<'_>,
        _: BlockFeed<'_, JsonLines<I>>,
    ) -> Result<Option<JsonPlan>, ReadError> {
        chunks.read_more(1);
        let head = chunks.pending.text.trim_ascii();
        let is_array = text::json::starts_array(head);
        match memchr::memchr(b'\n', head) {
            Some(end) if is_array && !head[..end].trim_ascii_end().ends_with(b"]") => {
                Err(text::json::array())
            }
            Some(end)
                if head[..end].trim_ascii_end() == b"{" && text::json::starts_object(head) =>
            {
                Err(text::json::object())
            }
            end => Ok(Some(JsonPlan {
                is_array: is_array && end.is_none(),
                columns: self.0.clone(),
                folders: origin.folders(),
            })),
        }
    }

    fn read(
        &self,
        plan: &JsonPlan,
        unescaped: &mut Bump,
        chunk: &Chunk,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, JsonLines<I>>,
    ) -> ControlFlow<()> {
        unescaped.reset();
        LINES.check(chunk, errors, |text, first_line, errors| {
            feed(JsonBlock { text, first_line, unescaped, plan, errors })
        })
    }
}

impl<I: SourceInput> SerdeFormat for JsonLines<I> {}

impl<I: SourceInput> Format for JsonLines<I> {
    type Block<'b> = JsonBlock<'b>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r,
    {
        text::cursor(Json(run.columns.clone()), self.0.into_stream(), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State> {
        text::read_in_parallel(&Json(run.columns.clone()), self.0.into_stream(), task, run)
    }
}

#[cfg(feature = "serde")]
mod by_file {
    use super::{Json, JsonLines};
    use crate::source::listing::Files;
    use crate::source::rows::{ByFile, FileSet, ReadError, Run};
    use crate::source::text::{TextFiles, TextSet};

    impl<I: Into<Files>> ByFile for JsonLines<I> {
        type Code = ();

        fn by_file(self, run: &Run<'_>) -> Result<impl FileSet<Self>, ReadError> {
            TextFiles::new(Json(run.columns.clone()), &self.0.into())
        }
    }

    impl<I: Into<Files>> TextSet<JsonLines<I>> for Json {
        type Reliances = ();

        fn options(&self) -> String {
            "JSON Lines".to_owned()
        }
    }
}
