//! The definition of a row, which is read here one cell at a time. `masks` is the fast path.
//!
//! On text whose quotes are well formed, this equals `csv-core`. It also allows spaces round a quoted cell, keeps the
//! quotes of `"Al" Smith`, and refuses a quote that is never closed.

use memchr::{memchr, memchr_iter, memchr2, memchr3, memrchr2};
use multiversion::multiversion;

use super::{MAX_COLUMNS, MAX_ROW_LEN, masks};
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::text::{Split, Splitter};

/// How a quote is written inside a quoted cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotes {
    Doubled,
    Backslashed,
    /// No cell is quoted.
    Ordinary,
}

/// Which lines that start with `#` are comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    None,
    /// A line is a comment unless it has the cells of a row.
    UnlessRow,
    /// A line with a space after the `#` is a comment too. This is for files of one column, where every line has the
    /// cells of a row.
    Spaced,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    pub(super) quotes: Quotes,
    /// Whether a run of spaces is one delimiter.
    pub(super) is_aligned: bool,
    pub(super) comments: Comments,
    /// Whether `quotes` was guessed and not set by an option. A later row that contradicts the guess is an error.
    pub(super) guesses_quotes: bool,
    /// Whether spaces are part of a cell, and each row must be well formed.
    pub(super) is_strict: bool,
    /// The number of cells in a row, or 0 while that is not known.
    pub(super) width: usize,
}

/// A cell as it is written, without its enclosing quotes.
#[derive(Clone, Copy)]
pub(super) struct RawCell<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_quoted: bool,
}

/// Why a text does not start with a whole row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unfinished {
    /// The text ends before the row does. The offset is that of the open quote, if it ends inside a quoted cell.
    Short(Option<usize>),
    /// No further text can close the quote at this offset.
    Unclosed(usize),
}

impl Dialect {
    /// A dialect with no quotes and no comments, in which every line is a row.
    pub(super) const LINES: Self = Self {
        delimiter: b',',
        quotes: Quotes::Ordinary,
        is_aligned: false,
        comments: Comments::None,
        guesses_quotes: false,
        is_strict: false,
        width: 0,
    };

    fn ends_cell(self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    fn skip_padding(self, text: &[u8], from: usize) -> usize {
        let is_padding = |byte: &&u8| {
            matches!(byte, b' ' | b'\t') && **byte != self.delimiter && !self.is_strict
        };
        from + text[from..].iter().take_while(is_padding).count()
    }

    /// Calls `cell` with each cell of the row at the start of `text`. Returns the row's length, including its line end.
    #[inline]
    pub(super) fn row<'a>(
        self,
        text: &'a [u8],
        at_end: bool,
        mut cell: impl FnMut(RawCell<'a>),
    ) -> Result<usize, Unfinished> {
        let skip_spaces = |from: usize| {
            from + text[from..].iter().take_while(|&&byte| self.is_aligned && byte == b' ').count()
        };
        let mut start = skip_spaces(0);
        loop {
            let (found, mut end) = self.quoted_cell(text, start, at_end)?.unwrap_or_else(|| {
                let len = memchr3(self.delimiter, b'\n', b'\r', &text[start..])
                    .unwrap_or(text.len() - start);
                (RawCell { bytes: &text[start..start + len], is_quoted: false }, start + len)
            });
            cell(found);
            if text.get(end) == Some(&self.delimiter) {
                start = skip_spaces(end + 1);
                // In aligned text, spaces at the end of a line are padding, and do not start an empty last cell.
                if !self.is_aligned || text.get(start).is_some_and(|&next| !self.ends_cell(next)) {
                    continue;
                }
                end = start;
            }
            return line_end(text, end, at_end).ok_or(Unfinished::Short(None));
        }
    }

    /// The cell at `start` and where it ends, if it is a quoted one.
    #[inline]
    fn quoted_cell(
        self,
        text: &[u8],
        start: usize,
        at_end: bool,
    ) -> Result<Option<(RawCell<'_>, usize)>, Unfinished> {
        let open = self.skip_padding(text, start);
        if self.quotes == Quotes::Ordinary || text.get(open) != Some(&b'"') {
            return Ok(None);
        }
        let Some(close) = self.closing_quote(text, open + 1) else {
            return Err(if at_end {
                Unfinished::Unclosed(open)
            } else {
                Unfinished::Short(Some(open))
            });
        };
        let (bytes, end) = (&text[open + 1..close], self.skip_padding(text, close + 1));
        match text.get(end) {
            // More text could double the last quote, or put something other than a delimiter after it.
            None if !at_end => Err(Unfinished::Short(Some(open))),
            // Text follows the closing quote. Within one line, that is an unquoted cell such as `"Al" Smith`. Across
            // lines, the quote was never closed, and what seemed to close it opens a cell in a later row.
            Some(&next) if !self.ends_cell(next) => {
                memchr2(b'\n', b'\r', bytes).map_or(Ok(None), |_| Err(Unfinished::Unclosed(open)))
            }
            _ => Ok(Some((RawCell { bytes, is_quoted: true }, end))),
        }
    }

    fn closing_quote(self, text: &[u8], mut position: usize) -> Option<usize> {
        let escape = if self.quotes == Quotes::Backslashed { b'\\' } else { b'"' };
        loop {
            position += memchr2(b'"', escape, text.get(position..)?)?;
            if text[position] == b'"' && text.get(position + 1) != Some(&b'"') {
                return Some(position);
            }
            position += 2;
        }
    }

    /// Appends the cell's text to `out`, with its escaped quotes undone.
    #[inline]
    pub(super) fn unescape(self, cell: RawCell<'_>, out: &mut Vec<u8>) {
        let (mut rest, escape) =
            (cell.bytes, if self.quotes == Quotes::Backslashed { b'\\' } else { b'"' });
        while let Some(at) = cell.is_quoted.then(|| memchr2(b'"', escape, rest)).flatten() {
            let is_escape = rest.get(at + 1).is_some_and(|&next| next == b'"' || next == rest[at]);
            out.extend_from_slice(&rest[..at]);
            out.push(rest[at + usize::from(is_escape)]);
            rest = &rest[at + usize::from(is_escape) + 1..];
        }
        out.extend_from_slice(rest);
    }

    /// Whether a cell of the row that starts `text` has a quote that neither encloses it nor is escaped.
    pub(super) fn has_stray_quote(self, text: &[u8]) -> bool {
        let mut is_stray = false;
        let row =
            self.row(text, true, |cell| is_stray |= !cell.is_quoted && cell.bytes.contains(&b'"'));
        is_stray || row.is_err()
    }

    /// The cells of the row that starts `text`, with no spaces round them.
    pub(super) fn texts(self, text: &[u8]) -> Vec<String> {
        let mut cells: Vec<String> = Vec::new();
        let _ = self.row(text, true, |cell| {
            let mut bytes: Vec<u8> = Vec::new();
            self.unescape(cell, &mut bytes);
            if cells.len() <= MAX_COLUMNS {
                cells.push(String::from_utf8_lossy(&bytes).trim().to_owned());
            }
        });
        cells
    }

    /// The length of the comment line that starts `text`, if one does.
    #[inline]
    pub(super) fn comment(self, text: &[u8], at_end: bool) -> Result<Option<usize>, Unfinished> {
        if self.comments == Comments::None || text.first() != Some(&b'#') {
            return Ok(None);
        }
        let line = &text[..memchr2(b'\n', b'\r', text).unwrap_or(text.len())];
        let len = line_end(text, line.len(), at_end).ok_or(Unfinished::Short(None))?;
        let mut cells = 0;
        let row = self.row(text, at_end || text.len() > MAX_ROW_LEN, |_| cells += 1);
        // `#ff0000,3` and `#1,3` are data, so the number of cells decides, along with what follows the `#`.
        let is_comment = match (row, is_plainly_comment(line)) {
            (Err(short @ Unfinished::Short(_)), _) => return Err(short),
            (Ok(_), true) => cells != self.width || self.comments == Comments::Spaced,
            (Ok(_), false) => cells == 1 && self.width > 1,
            (Err(_), is_plainly) => is_plainly,
        };
        Ok(is_comment.then_some(len))
    }

    fn whole_rows(self, text: &[u8], at_end: bool) -> (usize, Option<Unfinished>) {
        // With no quotes, every line end is the end of a row, so only the last one has to be found.
        if self.quotes == Quotes::Ordinary || memchr(b'"', text).is_none() {
            // A final `\r` may be the first half of a `\r\n`, so it does not end a row yet.
            let known = text.strip_suffix(b"\r").unwrap_or(text);
            return (
                if at_end {
                    text.len()
                } else {
                    memrchr2(b'\n', b'\r', known).map_or(0, |end| end + 1)
                },
                None,
            );
        }
        if self.quotes == Quotes::Doubled
            && !self.is_aligned
            && let Some(len @ 1..) = masks::regular_rows(self.delimiter, text)
        {
            return (len, None);
        }
        let mut len = 0;
        while len < text.len() {
            let rest = &text[len..];
            match self
                .comment(rest, at_end)
                .and_then(|comment| comment.map_or_else(|| self.row(rest, at_end, drop), Ok))
            {
                Ok(row) => len += row,
                Err(unfinished) => return (len, Some(unfinished)),
            }
        }
        (len, None)
    }
}

pub(super) fn is_plainly_comment(line: &[u8]) -> bool {
    matches!(line, [b'#'] | [b'#', b' ' | b'#' | b'\t' | b'\r' | b'\n', ..])
}

/// The offset just past the line end at `end`, or `None` if more text could change that.
#[inline]
fn line_end(text: &[u8], end: usize, at_end: bool) -> Option<usize> {
    match text[end..] {
        [b'\r', b'\n', ..] => Some(end + 2),
        [] | [b'\r'] => at_end.then_some(text.len()),
        _ => Some(end + 1),
    }
}

pub(super) fn binary() -> ReadError {
    ReadError::new(
        ReadErrorKind::Malformed,
        "a NUL byte: this is a binary file, not CSV, unless it is UTF-16; if so, set `.encoding(..)`",
    )
}

pub(super) fn unclosed(limit: &str) -> ReadError {
    let cause = format!(
        "a quote opens here and is not closed{limit}; if quotes are ordinary characters, use `.no_quotes()`"
    );
    ReadError::new(ReadErrorKind::Malformed, cause)
}

/// Counts the line ends, each of which is `\n`, `\r\n` or a lone `\r`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn count_lines(text: &[u8]) -> u64 {
    const LANES: usize = 32;
    let is_end = |byte: u8, next: u8| (byte == b'\n') | ((byte == b'\r') & (next != b'\n'));
    let nexts = text.get(1..).unwrap_or_default().as_chunks::<LANES>().0;
    let mut total = 0;
    // Each lane counts in one byte, so the counts are summed every 255 steps, before they can overflow.
    for (bytes, nexts) in text.as_chunks::<LANES>().0.chunks(255).zip(nexts.chunks(255)) {
        let mut counts = [0_u8; LANES];
        for (bytes, nexts) in bytes.iter().zip(nexts) {
            for lane in 0..LANES {
                counts[lane] += u8::from(is_end(bytes[lane], nexts[lane]));
            }
        }
        total += counts.into_iter().map(u64::from).sum::<u64>();
    }
    let rest = nexts.len() * LANES..text.len();
    total + rest.filter(|&at| is_end(text[at], *text.get(at + 1).unwrap_or(&0))).count() as u64
}

impl Splitter for Dialect {
    fn cut(&self, text: &[u8], at_end: bool) -> Split {
        let (is_too_long, limit) = (text.len() > MAX_ROW_LEN, MAX_ROW_LEN >> 20);
        match self.whole_rows(text, at_end) {
            (0, Some(Unfinished::Unclosed(quote))) => Split::Error(quote, unclosed("")),
            (0, _) if is_too_long && text.contains(&0) => Split::Error(0, binary()),
            (0, Some(Unfinished::Short(Some(quote)))) if is_too_long => {
                Split::Error(quote, unclosed(&format!(" within {limit} MiB, the limit of a row")))
            }
            (0, _) if is_too_long => Split::Error(0, too_long()),
            (len, _) => Split::Rows(len),
        }
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        count_lines(text)
    }

    /// Guesses the first line from which several consecutive rows have the right width and no stray quote. If there is
    /// no such line, any line will do, since `text::ranges` checks the guess.
    fn guess_start(&self, text: &[u8]) -> Option<usize> {
        const ROWS_CHECKED: usize = 8;
        let is_likely = |&start: &usize| {
            let sound_row = |start: usize, _| {
                let (mut cells, mut has_stray) = (0, false);
                let len = self.row(&text[start..], false, |cell| {
                    (cells, has_stray) =
                        (cells + 1, has_stray || (!cell.is_quoted && cell.bytes.ends_with(b"\"")));
                });
                len.ok().filter(|_| cells == self.width && !has_stray).map(|len| start + len)
            };
            (0..ROWS_CHECKED).try_fold(start, sound_row).is_some()
        };
        let mut starts = memchr_iter(b'\n', text).map(|end| end + 1).take(200);
        starts.clone().find(is_likely).or_else(|| starts.next())
    }
}

pub(super) fn too_long() -> ReadError {
    ReadError::new(
        ReadErrorKind::Malformed,
        format_args!("a row is longer than the limit of {} MiB", MAX_ROW_LEN >> 20),
    )
}

/// The lines of `text`, each with its line end.
pub(super) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr2(b'\n', b'\r', text)
            .map_or(text.len(), |end| end + 1 + usize::from(text[end..].starts_with(b"\r\n")));
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_ends_in_any_of_three_ways() {
        for (unit, len) in ["\n", "\r", "\r\n", "ab\r\r\n\n,"]
            .into_iter()
            .flat_map(|unit| (0..70).chain([8160, 8161, 8162, 20_000]).map(move |len| (unit, len)))
        {
            let text = &unit.repeat(len)[..len];
            let ends = text.replace("\r\n", "\n").matches(['\n', '\r']).count();
            assert_eq!(super::count_lines(text.as_bytes()), ends as u64, "{len} of {unit:?}");
        }
    }
}
