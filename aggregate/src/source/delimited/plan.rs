//! What is known of one file that is read as typed rows.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::Layout;
use super::conventions::{Convention, Evidence, Unread};
use super::dialect::Dialect;
use super::options::Options;
use super::scanner::Scanner;
use crate::source::rows::{Fields, ReadError, ReadErrorKind, SharedFile};
use crate::source::text::{Chunk, ChunkReader, Decoder, Decoding, Split, Splitter};

pub(super) struct Plan {
    pub(super) layout: Layout,
    pub(super) dialect: Dialect,
    pub(super) options: Options,
    pub(super) fields: Fields,
    pub(super) has_flatten: bool,
    /// For each column, what the first rows show.
    pub(super) conventions: Vec<Convention>,
    /// For each column, what a search of the whole file found.
    pub(super) searched: Vec<OnceLock<Convention>>,
    /// The file, and the length of its text before the rows.
    pub(super) rows_in: Option<(SharedFile, u64)>,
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

    /// The convention that `under` would use for a plain fraction, as far as that is known yet.
    pub(super) fn for_fractions(&self, column: usize) -> Convention {
        let first = self.conventions[column];
        self.searched[column].get().copied().filter(|_| first.awaits_mark()).unwrap_or(first)
    }

    /// Reads the file again, up to a cell that settles the column. Its errors are the run's to report.
    fn search(&self, column: usize) -> Convention {
        let (mut evidence, mut chunk, mut scanner) =
            (Evidence::NONE, Chunk::default(), Scanner::default());
        if let Some(mut chunks) = self.reopen() {
            while evidence.mark().is_none()
                && !evidence.has_one_order()
                && chunks.next(self, &mut chunk) == Ok(true)
            {
                let _ = scanner.scan(self.dialect, &chunk, |cells, _| {
                    evidence.add(&cells, cells.rows(), column, &self.options);
                    ControlFlow::Continue(())
                });
            }
        }
        self.conventions[column].searched(&evidence)
    }

    /// The rows from their start, if the input is a file.
    fn reopen(&self) -> Option<ChunkReader<'static>> {
        let (file, before) = self.rows_in.as_ref()?;
        let decoding = Decoding::Labelled(self.options.encoding.as_deref());
        let mut chunks =
            ChunkReader::new(Decoder::new(Box::new(file.range(0..u64::MAX)), decoding).ok()?);
        while chunks.passed < *before
            && (chunks.read_more(1 << 16) || !chunks.pending.text.is_empty())
        {
            let len = (before - chunks.passed).min(chunks.pending.text.len() as u64);
            chunks.take(self, len as usize, &mut Chunk::default());
        }
        Some(chunks)
    }

    /// The layout, with the decimal marks and the orders of dates that have been found.
    pub(super) fn noted_layout(&self) -> Layout {
        let found = (self.conventions.iter().zip(&self.searched))
            .map(|(first, searched)| *searched.get().unwrap_or(first));
        let notes = found
            .zip(self.layout.columns())
            .filter_map(|(found, name)| Some(format!("{} in {name:?}", found.note()?)));
        let is_given = self.options.decimal_mark.is_some() || self.options.date_order.is_some();
        Layout { notes: notes.filter(|_| !is_given).collect(), ..self.layout.clone() }
    }
}

impl Splitter for Plan {
    fn cut(&self, text: &[u8], at_end: bool) -> Split {
        self.dialect.cut(text, at_end)
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        self.dialect.count_lines(text)
    }

    fn guess_start(&self, text: &[u8]) -> Option<usize> {
        self.dialect.guess_start(text)
    }
}
