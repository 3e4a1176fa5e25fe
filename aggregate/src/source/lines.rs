use std::io::{BufRead, Read};

use super::{SourceError, SourceResult};
use crate::fold::{Fold, Interrupted};

/// The longest line, in bytes, that a source reads unless it is told otherwise: 1 MiB.
pub const DEFAULT_MAX_LINE_LEN: usize = 1 << 20;

pub(super) const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// The lines of a reader, without their `\n` or `\r\n` and without a leading byte-order mark.
///
/// Each line is lent from one buffer, so nothing is allocated for it.
pub fn lines<R: BufRead>(reader: R) -> Lines<R> {
    Lines { reader, max_len: DEFAULT_MAX_LINE_LEN }
}

/// Made by [`lines`].
#[derive(Debug)]
#[must_use = "a source reads nothing until it is run"]
pub struct Lines<R> {
    pub(super) reader: R,
    pub(super) max_len: usize,
}

impl<R: BufRead> Lines<R> {
    /// Sets the longest line, in bytes, in place of [`DEFAULT_MAX_LINE_LEN`].
    pub fn max_len(self, max_len: usize) -> Self {
        Self { max_len, ..self }
    }

    /// Folds the lines as text. Once the fold is done, no further line is read.
    ///
    /// # Errors
    ///
    /// If reading fails, or a line is too long or is not UTF-8.
    pub fn run<F: Fold<Item = str>>(self, fold: &F) -> SourceResult<F::Output> {
        self.run_as(fold, as_text)
    }

    /// Folds the lines as bytes, in whatever encoding they have.
    ///
    /// # Errors
    ///
    /// If reading fails, or a line is too long.
    pub fn run_bytes<F: Fold<Item = [u8]>>(self, fold: &F) -> SourceResult<F::Output> {
        self.run_as(fold, |line| Some(line))
    }

    fn run_as<F: Fold>(
        mut self,
        fold: &F,
        decode: impl Fn(&[u8]) -> Option<&F::Item>,
    ) -> SourceResult<F::Output> {
        let mut state = fold.start();
        let read = self.feed(fold, &mut state, decode);
        Interrupted::check(read.err(), fold.finish(state))
    }

    /// Feeds lines while the fold is open.
    pub(super) fn feed<F: Fold>(
        &mut self,
        fold: &F,
        state: &mut F::State,
        decode: impl Fn(&[u8]) -> Option<&F::Item>,
    ) -> Result<(), SourceError> {
        // The limit leaves room for a byte-order mark, a `\r\n`, and one more byte to show that a line is too long.
        let most = (self.max_len as u64).saturating_add(BYTE_ORDER_MARK.len() as u64 + 3);
        let mut buffer: Vec<u8> = Vec::new();
        let mut number = 0_u64;
        while fold.status(state).is_open() {
            buffer.clear();
            if self.reader.by_ref().take(most).read_until(b'\n', &mut buffer)? == 0 {
                break;
            }
            number += 1;
            let mut line = buffer.as_slice();
            if number == 1 {
                line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
                // An input that is only a byte-order mark has no lines.
                if line.is_empty() {
                    break;
                }
            }
            if let Some(ended) = line.strip_suffix(b"\n") {
                line = ended.strip_suffix(b"\r").unwrap_or(ended);
            }
            if line.len() > self.max_len {
                return Err(SourceError::LineTooLong { line: number, limit: self.max_len });
            }
            fold.step(state, decode(line).ok_or(SourceError::NotUtf8 { line: number })?);
        }
        Ok(())
    }
}

pub(super) fn as_text(line: &[u8]) -> Option<&str> {
    std::str::from_utf8(line).ok()
}
