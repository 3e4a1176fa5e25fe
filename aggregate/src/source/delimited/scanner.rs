//! Turns a chunk into blocks of cells: in place with `masks` where it can, and otherwise by copying row by row.

use std::ops::ControlFlow;

use memchr::{memchr, memchr2, memchr3};

use super::cells::{Cells, trim};
use super::dialect::{Dialect, Quotes, binary, too_long, unclosed};
use super::{MAX_ROW_LEN, masks};
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::text::{Chunk, not_utf_8};

/// These limit the memory for offsets: the longest chunk that is read in place, and the most cells in a copied block.
const LONGEST_IN_PLACE: usize = 1 << 20;
const MOST_CELLS: usize = 1 << 16;

/// The buffers of one thread.
#[derive(Debug, Default)]
pub(super) struct Scanner {
    in_place: Vec<u32>,
    text: Vec<u8>,
    starts: Vec<u32>,
    offsets: Vec<u32>,
}

/// The error of a row that was left out of a block. That row comes right after the block's rows.
pub(super) struct ScanError {
    pub(super) error: ReadError,
    pub(super) offset: usize,
    pub(super) is_encoding: bool,
}

impl Scanner {
    /// Calls `visit` with each block, and with the error of the row after it, until `visit` breaks.
    pub(super) fn scan(
        &mut self,
        dialect: Dialect,
        chunk: &Chunk,
        mut visit: impl FnMut(Cells<'_>, Option<ScanError>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let valid = simdutf8::basic::from_utf8(&chunk.text).ok();
        let is_plain = memchr3(b'"', b'\r', 0, &chunk.text).is_none();
        let sound = valid.filter(|text| is_plain || memchr(0, text.as_bytes()).is_none());
        if let Some(cells) = sound.and_then(|text| self.in_place(dialect, chunk, text, is_plain)) {
            return visit(cells, None);
        }
        let mut position = 0;
        while position < chunk.text.len() {
            let (cells, bad) = self.row_by_row(dialect, chunk, &mut position, sound.is_some());
            visit(cells, bad)?;
        }
        ControlFlow::Continue(())
    }

    /// Finds the cells without copying them. `None` unless every line is a row of the right width, and no line is blank
    /// or a comment.
    fn in_place<'a>(
        &'a mut self,
        dialect: Dialect,
        chunk: &'a Chunk,
        text: &'a str,
        is_plain: bool,
    ) -> Option<Cells<'a>> {
        let (bytes, width) = (text.as_bytes(), dialect.width);
        let is_quoted =
            !is_plain && dialect.quotes != Quotes::Ordinary && memchr(b'"', bytes).is_some();
        if dialect.is_aligned
            || (is_quoted && dialect.quotes == Quotes::Backslashed)
            || bytes.len() > LONGEST_IN_PLACE
            || !text.ends_with('\n')
        {
            return None;
        }
        let find = match (is_quoted, is_plain) {
            (true, _) => masks::find_starts::<true, true>,
            (false, false) => masks::find_starts::<false, true>,
            (false, true) => masks::find_starts::<false, false>,
        };
        // The total is only a first test, since a short row and a long one may cancel out. `are_lines` checks each row.
        let found = find(dialect.delimiter, bytes, &mut self.in_place)
            .filter(|found| found.cells == found.rows * width)?;
        let starts = &self.in_place[..=found.cells];
        let has_value = |row: &[u32]| {
            let is_filled = |cell: &[u32]| {
                !trim(&text[cell[0] as usize..cell[1] as usize - 1], is_quoted).is_empty()
            };
            row.windows(2).any(is_filled)
                && dialect.comment(&bytes[row[0] as usize..], true) == Ok(None)
        };
        are_lines(bytes, starts, dialect, &has_value)
            .then(|| Cells { is_quoted, ..cells_of(text, starts, dialect, chunk) })
    }

    /// Copies rows from `position` on, until an error or a full block. `is_sound` says that the whole chunk is UTF-8
    /// with no NUL, so that the rows need no check of their own.
    fn row_by_row<'a>(
        &'a mut self,
        dialect: Dialect,
        chunk: &'a Chunk,
        position: &mut usize,
        is_sound: bool,
    ) -> (Cells<'a>, Option<ScanError>) {
        self.text.clear();
        self.offsets.clear();
        self.starts.clear();
        self.starts.push(0);
        let (mut block, mut bad) = (cells_of("", &[0], dialect, chunk), None);
        while *position < chunk.text.len() && self.starts.len() < MOST_CELLS && bad.is_none() {
            let (offset, rest) = (*position, &chunk.text[*position..]);
            if let Ok(Some(len)) = dialect.comment(rest, true) {
                (*position, block.comment_lines) = (offset + len, block.comment_lines + 1);
                continue;
            }
            let (len_before, cells_before) = (self.text.len(), self.starts.len());
            let row = self.copy_row(dialect, rest);
            let written = &rest[..row.len.unwrap_or(rest.len())];
            *position += written.len();
            let is_binary = !is_sound && !dialect.is_strict && written.contains(&0);
            let is_encoding = !is_sound && !is_binary && std::str::from_utf8(written).is_err();
            let is_empty_line = matches!(written[0], b'\r' | b'\n');
            let error = match row.len {
                _ if is_binary => Some(binary()),
                None => Some(unclosed("")),
                Some(len) if len > MAX_ROW_LEN => Some(too_long()),
                _ if is_encoding => Some(not_utf_8("set `.encoding(..)`")),
                _ if is_empty_line => None,
                _ => row.misfit(dialect, written),
            };
            bad = error.map(|error| ScanError { error, offset, is_encoding });
            // In a single column, `""` is the only way to write a missing value.
            let is_written = dialect.is_strict || (row.has_quotes && dialect.width == 1);
            let is_row = row.has_value || (is_written && !is_empty_line);
            if bad.is_some() || !is_row {
                block.empty_rows += u64::from(bad.is_none() && !is_empty_line);
                self.text.truncate(len_before);
                self.starts.truncate(cells_before);
                continue;
            }
            self.offsets.push(offset as u32);
            block.short_rows += u64::from(row.cells < dialect.width);
            // A short row is padded with empty cells. The NUL after each tells it from a cell that was written empty.
            for _ in row.cells..dialect.width {
                self.text.push(0);
                self.starts.push(self.text.len() as u32);
            }
            if row.has_quotes && block.doubtful_quote.is_none() && are_rows(dialect, written) {
                block.doubtful_quote = Some(offset);
            }
        }
        let text = simdutf8::basic::from_utf8(&self.text).expect("each row was checked");
        (Cells { text, starts: &self.starts, offsets: Some(&self.offsets), ..block }, bad)
    }

    fn copy_row(&mut self, dialect: Dialect, text: &[u8]) -> CopiedRow {
        let mut row = CopiedRow::default();
        let read = dialect.row(text, true, |cell| {
            let is_filled = || match cell.bytes.first() {
                Some(first) if first.is_ascii_graphic() => true,
                _ => !String::from_utf8_lossy(cell.bytes).trim().is_empty(),
            };
            (row.cells, row.has_quotes) = (row.cells + 1, row.has_quotes || cell.is_quoted);
            row.has_unclosed |= !cell.is_quoted
                && if dialect.is_strict { cell.bytes } else { cell.bytes.trim_ascii() }
                    .starts_with(b"\"");
            row.has_unopened |= !cell.is_quoted && cell.bytes.ends_with(b"\"");
            if row.cells > dialect.width {
                row.has_extra = row.has_extra || is_filled();
                return;
            }
            row.has_value = row.has_value || is_filled();
            dialect.unescape(cell, &mut self.text);
            self.text.push(b',');
            self.starts.push(self.text.len() as u32);
        });
        CopiedRow { len: read.ok(), ..row }
    }
}

/// Whether every row ends at a line end and has a value. `has_value` is called only for the rows whose first byte does
/// not show that.
#[inline(never)]
fn are_lines(
    text: &[u8],
    mut starts: &[u32],
    Dialect { delimiter, width, .. }: Dialect,
    has_value: &dyn Fn(&[u32]) -> bool,
) -> bool {
    // A row that starts with such a byte has a value, and is not a comment. The four bytes that are excluded by value
    // can start a Unicode space.
    let is_visible: [bool; 256] = std::array::from_fn(|byte| {
        byte as u8 > b'#' && byte as u8 != delimiter && !matches!(byte, 0xc2 | 0xe1..=0xe3)
    });
    while let Some(row) = starts.get(..=width) {
        let (start, first) = (row[0] as usize, text[row[0] as usize]);
        let is_plainly_filled = is_visible[usize::from(first)]
            || (first == b'"' && is_visible[usize::from(text[start + 1])]);
        if text[row[width] as usize - 1] != b'\n' || !(is_plainly_filled || has_value(row)) {
            return false;
        }
        starts = &starts[width..];
    }
    true
}

/// What was seen of a row while it was copied.
#[derive(Default)]
struct CopiedRow {
    len: Option<usize>,
    cells: usize,
    has_value: bool,
    has_quotes: bool,
    /// Whether a cell past the last column is not empty.
    has_extra: bool,
    /// Whether a cell starts with a quote, and does not end where that is closed.
    has_unclosed: bool,
    /// Whether a cell ends with a quote that nothing opened.
    has_unopened: bool,
}

fn cells_of<'a>(text: &'a str, starts: &'a [u32], dialect: Dialect, chunk: &'a Chunk) -> Cells<'a> {
    Cells {
        text,
        starts,
        width: dialect.width,
        is_strict: dialect.is_strict,
        is_quoted: false,
        chunk,
        offsets: None,
        short_rows: 0,
        empty_rows: 0,
        comment_lines: 0,
        doubtful_quote: None,
    }
}

impl CopiedRow {
    /// The error, if the row does not fit this dialect.
    fn misfit(&self, dialect: Dialect, written: &[u8]) -> Option<ReadError> {
        let has_stray =
            dialect.quotes != Quotes::Ordinary && (self.has_unclosed || self.has_unopened);
        let is_backslashed = has_stray
            && dialect.quotes == Quotes::Doubled
            && !Dialect { quotes: Quotes::Backslashed, ..dialect }.has_stray_quote(written);
        // Delimiters at the end of a row do no harm, unless a broken quote has shifted the cells.
        let is_too_wide =
            self.has_extra || (self.cells > dialect.width && has_stray && self.has_unclosed);
        let problem = if is_too_wide || (dialect.is_strict && self.cells != dialect.width) {
            format!("{} cells, where the first row has {}", self.cells, dialect.width)
        } else if is_backslashed && dialect.guesses_quotes {
            "a quote here follows a backslash, as none does in the first rows".to_owned()
        } else if dialect.is_strict && has_stray && self.has_unclosed {
            "a quoted cell has text after its closing quote".to_owned()
        } else {
            return None;
        };
        let remedy = if is_backslashed {
            "if a backslash escapes a quote, use `.backslash_quotes()`"
        } else if self.cells == dialect.width {
            "double each quote inside a cell, or use `.no_quotes()`"
        } else {
            "quote a cell that holds the delimiter, or set `.delimiter(..)` or `.header_line(..)`"
        };
        Some(ReadError::new(ReadErrorKind::BadRow, format_args!("{problem}; {remedy}")))
    }
}

/// Whether a row spans several lines that would each be a row if quotes were ordinary characters. Only tabs and bars
/// count as delimiters here, since a quoted address often has that shape with commas.
fn are_rows(dialect: Dialect, row: &[u8]) -> bool {
    let row = &row
        [..row.iter().rposition(|byte| !matches!(byte, b'\r' | b'\n')).map_or(0, |last| last + 1)];
    let is_row = |line: &[u8]| {
        line.is_empty()
            || line.iter().filter(|&&byte| byte == dialect.delimiter).count() + 1 == dialect.width
    };
    b"\t|".contains(&dialect.delimiter)
        && dialect.width > 1
        && memchr2(b'\n', b'\r', row).is_some()
        && row.split(|byte| matches!(byte, b'\r' | b'\n')).all(is_row)
}
