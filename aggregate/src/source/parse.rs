//! Lines, read by a function of the user's own.

use std::fmt::Display;
use std::io::BufRead;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::Lines;
use super::rows::{
    Builds, Cursor, Faults, Feed, Format, Gathered, Input, Part, ReadError, ReadErrorKind, Reader,
    Run, Source, Task, reader,
};
use super::text::{self, Chunk, Chunks, Decoding, Origin, TextFormat};
use crate::__support::{Rows, Sink};
use crate::traits::Aggregate;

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

impl<R: BufRead> Lines<R> {
    /// As [`FileLines::parse`](super::FileLines::parse).
    pub fn parse<'a, P: for<'b> Parse<'b>>(self, parse: P) -> Source<'a, Parsed<Reader<R>, P>> {
        Parsed::source(reader("input", self.reader), self.max_len, parse)
    }
}

/// The format of [`FileLines::parse`](super::FileLines::parse).
pub struct Parsed<I, P> {
    input: I,
    parser: Parser<P>,
}

struct Parser<P> {
    lines: text::Lines,
    parse: Arc<P>,
}

impl<I: Input, P: Send + Sync> Parsed<I, P> {
    pub(super) fn source<'a>(input: I, max_len: usize, parse: P) -> Source<'a, Self> {
        Source::new(Self {
            input,
            parser: Parser { lines: text::Lines { max_len }, parse: Arc::new(parse) },
        })
    }
}

/// Some lines. The function is shared and not borrowed, so that it need not outlive every `'b`.
pub struct Block<'b, P> {
    pub(super) text: &'b str,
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

impl<I: Input, P, A> Builds<A> for Parsed<I, P>
where
    P: for<'b> Parse<'b>,
    A: for<'b> Aggregate<<P as Parse<'b>>::Row>,
{
    fn add(aggregate: &mut A, block: Block<'_, P>) {
        block.give(aggregate);
    }
}

impl<I: Input, P: Send + Sync> Format for Parsed<I, P> {
    type Block<'b> = Block<'b, P>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r,
    {
        text::cursor(self.parser, self.input.into_stream(), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        text::read_in_parallel(&self.parser, self.input.into_stream(), task, run)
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
        _: &Origin,
        chunks: &mut Chunks<'_>,
        _: Feed<'_, Parsed<I, P>>,
    ) -> Result<Option<text::Lines>, ReadError> {
        chunks.read_more(1);
        Ok(Some(self.lines))
    }

    fn read(
        &self,
        lines: &text::Lines,
        (): &mut (),
        chunk: &Chunk,
        faults: &mut Faults,
        feed: Feed<'_, Parsed<I, P>>,
    ) -> ControlFlow<()> {
        lines.check(chunk, faults, |text, first_line, faults| {
            feed(Block { text, first_line, parse: Arc::clone(&self.parse), faults })
        })
    }
}

opaque_debug!([I, P] Parsed<I, P>, [P] Block<'_, P>);
