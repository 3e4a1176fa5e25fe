//! Parses the rows of a chunk.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::chunks::{Chunk, Dialect, LITERAL_QUOTE};
use crate::state::{Cells, PADDING};

pub(super) struct Records {
    reader: Reader,
    position: usize,
    has_literal_quotes: bool,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    rows: Vec<Parsed>,
}

/// Where a row is in the chunk, and in the buffers.
struct Parsed {
    start: usize,
    first_byte: usize,
    cells: std::ops::Range<usize>,
}

pub(super) struct Record<'a> {
    /// Its offset in the chunk.
    pub(super) start: usize,
    pub(super) cells: Cells<'a>,
}

impl<'a> Record<'a> {
    pub(super) fn len(&self) -> usize {
        self.cells.ends.len()
    }

    #[inline]
    pub(super) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.bytes().is_empty())
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.cells.iter().map(|cell| cell.text())
    }
}

impl Records {
    pub(super) fn new(dialect: Dialect) -> Self {
        let reader =
            ReaderBuilder::new().delimiter(dialect.delimiter).quoting(dialect.quotes).build();
        Self {
            reader,
            position: 0,
            has_literal_quotes: false,
            bytes: vec![0; 1024],
            ends: vec![0; 64],
            rows: Vec::new(),
        }
    }

    pub(super) fn start(&mut self, chunk: &Chunk) {
        self.reader.reset();
        (self.position, self.has_literal_quotes) =
            (0, memchr::memchr(LITERAL_QUOTE, &chunk.text).is_some());
    }

    /// Up to `most` further rows of the chunk's `text`, without its empty lines.
    pub(super) fn next_rows(
        &mut self,
        text: &[u8],
        most: usize,
    ) -> impl ExactSizeIterator<Item = Record<'_>> {
        self.rows.clear();
        let (mut len, mut cells) = (0, 0);
        while self.rows.len() < most {
            let Some(blank) =
                text[self.position..].iter().position(|byte| !matches!(byte, b'\r' | b'\n'))
            else {
                break;
            };
            let (start, first_byte, first_cell) = (self.position + blank, len, cells);
            loop {
                let room = self.bytes.len() - PADDING;
                let (result, read, written, ended) = self.reader.read_record(
                    &text[self.position..],
                    &mut self.bytes[len..room],
                    &mut self.ends[cells..],
                );
                (self.position, len, cells) = (self.position + read, len + written, cells + ended);
                match result {
                    ReadRecordResult::Record | ReadRecordResult::End => break,
                    // Called again with nothing, it ends a last row that has no line end.
                    ReadRecordResult::InputEmpty => {}
                    ReadRecordResult::OutputFull => self.bytes.resize(2 * self.bytes.len(), 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                }
            }
            self.rows.push(Parsed { start, first_byte, cells: first_cell..cells });
        }
        if self.has_literal_quotes {
            self.bytes[..len]
                .iter_mut()
                .filter(|byte| **byte == LITERAL_QUOTE)
                .for_each(|byte| *byte = b'"');
        }
        self.rows.iter().map(|row| Record {
            start: row.start,
            cells: Cells {
                bytes: &self.bytes[row.first_byte..],
                ends: &self.ends[row.cells.clone()],
            },
        })
    }
}
