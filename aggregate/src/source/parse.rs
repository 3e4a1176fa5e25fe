//! Lines, read by a function of the user's own.

use std::fmt::Display;
use std::io::BufRead;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::Lines;
use super::rows::{
    BlockFeed, Builds, Cursor, Format, Gathered, PartErrors, PartResult, ReadError, ReadErrorKind,
    Reader, Run, Source, SourceInput, Task, reader,
};
use super::text::{self, Chunk, ChunkReader, Decoding, Origin, TextFormat};
use crate::__support::{RowSink, Rows};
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
    lines: text::LineSplitter,
    parse: Arc<P>,
}

impl<I: SourceInput, P: Send + Sync> Parsed<I, P> {
    pub(super) fn source<'a>(input: I, max_len: usize, parse: P) -> Source<'a, Self> {
        Source::new(Self {
            input,
            parser: Parser { lines: text::LineSplitter { max_len }, parse: Arc::new(parse) },
        })
    }
}

/// A block of whole lines. The function is held in an `Arc` and not borrowed, so that it need not outlive every `'b`.
pub struct LineBlock<'b, P> {
    pub(super) text: &'b str,
    first_line: u64,
    parse: Arc<P>,
    errors: &'b mut PartErrors,
}

impl<'b, P: Parse<'b, Row = S>, S> Rows<'b, S> for LineBlock<'b, P> {
    fn give(self, sink: impl RowSink<S>) {
        let mut gathered = Gathered::new(sink, self.text.len());
        gathered.extend(
            text::LineSplitter::of(self.text),
            |(_, line)| self.parse.parse(line),
            |(index, line), error| {
                self.errors.record(error, |error| {
                    error.at_line(self.first_line + index as u64).with_cell(line)
                })
            },
        );
        gathered.finish();
    }
}

impl<I: SourceInput, P, A> Builds<A> for Parsed<I, P>
where
    P: for<'b> Parse<'b>,
    A: for<'b> Aggregate<<P as Parse<'b>>::Row>,
{
    fn add(aggregate: &mut A, block: LineBlock<'_, P>) {
        block.give(aggregate);
    }
}

impl<I: SourceInput, P: Send + Sync> Format for Parsed<I, P> {
    type Block<'b> = LineBlock<'b, P>;

    fn into_cursor<'r>(self, run: &Run<'_>) -> Box<dyn Cursor<Self> + 'r>
    where
        Self: 'r,
    {
        text::cursor(self.parser, self.input.into_stream(), run)
    }

    fn read_in_parallel<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> PartResult<T::State> {
        text::read_in_parallel(&self.parser, self.input.into_stream(), task, run)
    }
}

impl<I: SourceInput, P: Send + Sync> TextFormat<Parsed<I, P>> for Parser<P> {
    type Plan = text::LineSplitter;
    type Scratch = ();

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Utf8
    }

    fn open(
        &self,
        _: &Origin,
        chunks: &mut ChunkReader<'_>,
        _: BlockFeed<'_, Parsed<I, P>>,
    ) -> Result<Option<text::LineSplitter>, ReadError> {
        chunks.read_more(1);
        Ok(Some(self.lines))
    }

    fn read(
        &self,
        lines: &text::LineSplitter,
        (): &mut (),
        chunk: &Chunk,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, Parsed<I, P>>,
    ) -> ControlFlow<()> {
        lines.check(chunk, errors, |text, first_line, errors| {
            feed(LineBlock { text, first_line, parse: Arc::clone(&self.parse), errors })
        })
    }
}

opaque_debug!([I, P] Parsed<I, P>, [P] LineBlock<'_, P>);

#[cfg(feature = "serde")]
mod by_file {
    use super::{Parsed, Parser};
    use crate::source::listing::Files;
    use crate::source::rows::{ByFile, FileSet, ReadError, Run};
    use crate::source::text::{TextFiles, TextSet};

    impl<P: Send + Sync> ByFile for Parsed<Files, P> {
        type Code = P;

        fn by_file(self, _: &Run<'_>) -> Result<impl FileSet<Self>, ReadError> {
            TextFiles::new(self.parser, &self.input)
        }
    }

    impl<P: Send + Sync> TextSet<Parsed<Files, P>> for Parser<P> {
        type Reliances = ();

        fn options(&self) -> String {
            format!("lines of {}", self.lines.max_len)
        }
    }
}
