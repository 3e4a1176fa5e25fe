//! Lines, read by a function of the user's own.

use std::fmt::Display;
use std::io::BufRead;
use std::path::Path;
use std::sync::Arc;

use super::rows::{
    Faults, Feed, Files, Format, Gathered, Input, Part, ReadError, ReadErrorKind, Reader, Run,
    Source, Task, reader,
};
use super::text::{self, Chunk, Chunks, Decoding, Reading, TextFormat};
use super::{FileLines, Lines};
use crate::__support::{Rows, Sink};

/// A function from a line that lives for `'b` to a row, which may borrow from it.
pub trait Parse<'b>: Send + Sync {
    /// The row.
    type Row;

    /// Calls the function.
    fn parse(&self, line: &'b str) -> Result<Self::Row, ReadError>;
}

impl<'b, P: Fn(&'b str) -> Result<R, E> + Send + Sync, R, E: Display> Parse<'b> for P {
    type Row = R;

    #[inline(always)]
    fn parse(&self, line: &'b str) -> Result<R, ReadError> {
        self(line).map_err(|cause| ReadError::new(ReadErrorKind::BadRow, cause))
    }
}

impl FileLines {
    /// Reads each line as a row, by a `fn(&str) -> Result<Row<'_>, E>` whose `E` is `Display`. Every
    /// line is given to it, empty ones too.
    ///
    /// A row that borrows needs a named function: the compiler cannot infer that of a closure.
    ///
    /// ```
    /// use aggregate::{prelude::*, source};
    ///
    /// fn request(line: &str) -> Result<(&str, u32), String> {
    ///     let (path, millis) = line.split_once(' ').ok_or("no space")?;
    ///     Ok((path, millis.parse().map_err(|error| format!("{error}"))?))
    /// }
    ///
    /// #[derive(Aggregate)]
    /// #[aggregate(sample = (&str, u32))]
    /// struct Slowest(#[aggregate(by = sample.0, of = sample.1)] Mapped<String, Max<u32>>);
    ///
    /// # let log = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&log, "/ 12\n/login 80\n/ 31\n")?;
    /// let slowest: Slowest = source::file_lines(&log).parse(request).aggregate()?;
    /// assert_eq!(slowest.0["/"], Max(31));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn parse<'a, P: for<'b> Parse<'b>>(self, parse: P) -> Source<'a, Parsed<Files, P>> {
        Parsed::source(self.files, self.max_len, parse)
    }
}

impl<R: BufRead> Lines<R> {
    /// As [`FileLines::parse`].
    pub fn parse<'a, P: for<'b> Parse<'b>>(self, parse: P) -> Source<'a, Parsed<Reader<R>, P>> {
        Parsed::source(reader("input", self.reader), self.max_len, parse)
    }
}

/// The format of [`FileLines::parse`].
pub struct Parsed<I, P> {
    input: I,
    parser: Parser<P>,
}

struct Parser<P> {
    lines: text::Lines,
    parse: Arc<P>,
}

impl<I: Input, P: Send + Sync> Parsed<I, P> {
    fn source<'a>(input: I, max_len: usize, parse: P) -> Source<'a, Self> {
        Source::new(Self {
            input,
            parser: Parser { lines: text::Lines { max_len }, parse: Arc::new(parse) },
        })
    }
}

/// Some lines. The function is shared and not borrowed, so that it need not outlive every `'b`.
pub struct Block<'b, P> {
    text: &'b str,
    first_line: u64,
    parse: Arc<P>,
    faults: &'b mut Faults,
}

impl<'b, P: Parse<'b, Row = S>, S> Rows<'b, S> for Block<'b, P> {
    fn give(self, sink: impl Sink<S>) {
        let mut gathered = Gathered::new(sink, self.text.len());
        gathered.extend(
            text::Lines::of(self.text),
            |(_, line)| self.parse.parse(line),
            |(index, line), error| {
                self.faults.record(error, |error| {
                    error.at_line(self.first_line + index as u64).with_cell(line)
                })
            },
        );
        gathered.finish();
    }
}

impl<I: Input, P: Send + Sync> Format for Parsed<I, P> {
    type Block<'b> = Block<'b, P>;

    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        Reading(&self.parser, run).in_parts::<Self, T>(self.input.into_stream(), task)
    }

    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults {
        Reading(&self.parser, run).in_turn::<Self>(self.input.into_stream(), feed)
    }
}

impl<I: Input, P: Send + Sync> TextFormat<Parsed<I, P>> for Parser<P> {
    type Plan = text::Lines;
    type Scratch = ();

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Utf8
    }

    fn open(
        &self,
        _: &str,
        _: Option<&Path>,
        chunks: &mut Chunks<'_>,
    ) -> Result<text::Lines, ReadError> {
        chunks.read_more(1);
        Ok(self.lines)
    }

    fn read(
        &self,
        lines: &text::Lines,
        (): &mut (),
        chunk: &Chunk,
        faults: &mut Faults,
        feed: &mut impl Feed<Parsed<I, P>>,
    ) {
        lines.check(chunk, faults, |text, first_line, faults| {
            feed(Block { text, first_line, parse: Arc::clone(&self.parse), faults })
        });
    }
}

opaque_debug!([I, P] Parsed<I, P>, [P] Block<'_, P>);
