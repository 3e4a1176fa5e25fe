//! Rows that are one line each.

use std::ops::ControlFlow;

use memchr::{memchr, memchr_iter, memrchr};

use super::chunks::{Chunk, Split, Splitter, not_utf_8};
use crate::source::rows::{Flaw, PartErrors, ReadError};

/// Splits text into lines, each ended by `\n` or `\r\n`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LineSplitter {
    pub(crate) max_len: usize,
}

impl Splitter for LineSplitter {
    fn cut(&self, text: &[u8], at_end: bool) -> Split {
        match memrchr(b'\n', text) {
            Some(last) => Split::Rows(last + 1),
            // The extra byte allows for a `\r` whose `\n` has not been read yet.
            None if text.len() > self.max_len.saturating_add(1) => Split::Error(0, self.too_long()),
            None => Split::Rows(if at_end { text.len() } else { 0 }),
        }
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        memchr_iter(b'\n', text).count() as u64
    }
}

impl LineSplitter {
    fn too_long(self) -> ReadError {
        let cause = format!("the line is longer than the limit of {} bytes", self.max_len);
        ReadError::of_flaw(Flaw::LongLine, cause)
    }

    /// Calls `read` with each run of valid lines and the number of its first line. A line that is too long or not UTF-8
    /// is recorded in `errors`.
    pub(crate) fn check(
        self,
        chunk: &Chunk,
        errors: &mut PartErrors,
        mut read: impl FnMut(&str, u64, &mut PartErrors) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut rest, mut line) = (chunk.text.as_slice(), chunk.lines_before + 1);
        while !rest.is_empty() {
            let valid = simdutf8::compat::from_utf8(rest);
            let long = self.first_long_line(rest);
            let Some(bad) =
                valid.err().map(|error| error.valid_up_to()).into_iter().chain(long).min()
            else {
                read(valid.unwrap_or_default(), line, errors)?;
                return errors.flow();
            };
            let start = memrchr(b'\n', &rest[..bad]).map_or(0, |end| end + 1);
            let sound = std::str::from_utf8(&rest[..start]).unwrap_or_default();
            // The lines before the bad one are read first, so that their rows and errors keep the order of the input.
            read(sound, line, errors)?;
            errors.flow()?;
            line += self.count_lines(sound.as_bytes());
            let error = if long == Some(start) {
                self.too_long()
            } else {
                not_utf_8("save the file as UTF-8")
            };
            errors.record(error, |error| error.at_line(line))?;
            (rest, line) = (
                &rest[memchr(b'\n', &rest[start..]).map_or(rest.len(), |end| start + end + 1)..],
                line + 1,
            );
        }
        ControlFlow::Continue(())
    }

    fn first_long_line(self, text: &[u8]) -> Option<usize> {
        let mut start = 0;
        while text.len() - start > self.max_len {
            let end = memchr(b'\n', &text[start..]).map_or(text.len(), |end| start + end);
            if end - start - usize::from(text[start..end].ends_with(b"\r")) > self.max_len {
                return Some(start);
            }
            start = text.len().min(end + 1);
        }
        None
    }

    /// The index and the text of each line of `text`, without its line end.
    #[inline]
    pub(crate) fn of(text: &str) -> impl Iterator<Item = (usize, &str)> {
        let unended = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
        let mut start = 0;
        let line = move |end: usize| {
            let line = &text[std::mem::replace(&mut start, end + 1)..end];
            line.strip_suffix('\r').unwrap_or(line)
        };
        memchr_iter(b'\n', text.as_bytes()).chain(unended).map(line).enumerate()
    }
}
