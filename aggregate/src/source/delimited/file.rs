//! One file's cells as text.

use std::io::Read;
use std::sync::Arc;

use super::detect::detect;
use super::dialect::Dialect;
use super::options::{Csv, Options};
use super::scanner::Scanner;
use super::{Cells, Layout};
use crate::source::listing::Wanted;
use crate::source::rows::{ReadError, ReadErrorKind, Source, SourceInput, Stream, go_on_if};
use crate::source::text::{Chunk, ChunkReader, Decoder, Decoding};

/// An open CSV file. Made by [`Source::open`](crate::source::Source::open).
#[derive(Debug)]
pub struct CsvFile<'r> {
    chunks: ChunkReader<'r>,
    layout: Arc<Layout>,
    dialect: Dialect,
}

/// Whole rows of a [`CsvFile`], not yet parsed. They can be sent to another thread to be parsed there.
#[derive(Debug)]
pub struct CsvChunk {
    chunk: Chunk,
    layout: Arc<Layout>,
    dialect: Dialect,
}

impl<'a, I: SourceInput> Source<'a, Csv<'a, I>> {
    /// Opens one input, to read its cells as text. Only the options of its layout apply.
    ///
    /// # Errors
    ///
    /// If the input is several files, or cannot be read up to its first row.
    pub fn open<'r>(self) -> Result<CsvFile<'r>, ReadError>
    where
        I: 'r,
    {
        CsvFile::open(self.format.input.into_stream(), &self.format.options)
    }
}

impl<'r> CsvFile<'r> {
    fn open(input: Stream<'r>, options: &Options) -> Result<Self, ReadError> {
        let (name, input): (String, Box<dyn Read + 'r>) = match input {
            Stream::Reader(name, input) => (name, input),
            Stream::Files(files) => {
                let list = files.list(Wanted::All)?;
                let [path] = list.paths.as_slice() else {
                    return Err(ReadError::new(
                        ReadErrorKind::InvalidOption,
                        "`open` takes one file at a time",
                    ));
                };
                (path.display().to_string(), Box::new(list.open(path)?))
            }
        };
        let open = || {
            let mut chunks = ChunkReader::new(Decoder::new(
                input,
                Decoding::Labelled(options.encoding.as_deref()),
            )?);
            chunks.chunk_len = options.chunk_len.unwrap_or(chunks.chunk_len);
            let (layout, dialect) = detect(&name, options, None, &mut chunks)?;
            Ok(Self { chunks, layout: Arc::new(layout), dialect })
        };
        open().map_err(|error: ReadError| error.in_file(&name))
    }

    /// The layout with which the file is being read. The encoding can still change while all the text so far is ASCII.
    #[must_use]
    pub fn layout(&self) -> Layout {
        self.layout.with_encoding(self.chunks.decoder.encoding())
    }

    /// The next rows, about 128 KB of them or 512 KB of a compressed file, or `None` at the end.
    ///
    /// # Errors
    ///
    /// If reading or decoding fails, a quote is not closed, or a row is longer than 16 MiB.
    pub fn next_chunk(&mut self) -> Result<Option<CsvChunk>, ReadError> {
        let mut chunk = Chunk::default();
        let any = self
            .chunks
            .next(&self.dialect, &mut chunk)
            .map_err(|error| error.in_file(self.layout.file()))?;
        Ok(any.then(|| CsvChunk { chunk, layout: Arc::clone(&self.layout), dialect: self.dialect }))
    }
}

impl CsvChunk {
    /// Parses the rows, and gives them to `visit` in one or more blocks.
    ///
    /// # Errors
    ///
    /// The error that `visit` returns, or an error for the first row that has too many cells or is not text.
    pub fn for_each_block<E: From<ReadError>>(
        &self,
        mut visit: impl FnMut(Cells<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        thread_local!(static SPARE: std::cell::Cell<Scanner> = std::cell::Cell::default());
        // Each thread reuses one scanner's buffers. It is taken out and not borrowed, so `visit` may parse another
        // chunk.
        let (mut scanner, mut outcome) = (SPARE.take(), Ok(()));
        let _ = scanner.scan(self.dialect, &self.chunk, |cells, bad| {
            let error = bad.map(|bad| {
                bad.error.at_line(cells.line_at(bad.offset)).in_file(self.layout.file())
            });
            // The rows before a bad one are visited first, and an error of theirs wins, as it comes earlier in the
            // input.
            outcome = visit(cells).and(error.map_or(Ok(()), |error| Err(error.into())));
            go_on_if(outcome.is_ok())
        });
        SPARE.set(scanner);
        outcome
    }
}
