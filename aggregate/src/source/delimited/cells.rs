use super::dialect::count_lines;
use crate::source::text::Chunk;

/// Some rows of a CSV file, each with as many cells as the [`Layout`](super::Layout) has columns.
#[derive(Debug, Clone, Copy)]
pub struct Cells<'a> {
    /// The cells, each followed by one byte. That byte is a NUL if the cell only pads a short row.
    pub(super) text: &'a str,
    /// The offset in `text` of each cell, followed by the length of `text`.
    pub(super) starts: &'a [u32],
    pub(super) width: usize,
    /// Whether cells still have their quotes.
    pub(super) is_quoted: bool,
    /// Whether the spaces round a cell are part of it.
    pub(super) is_strict: bool,
    pub(super) chunk: &'a Chunk,
    /// The offset of each row in the chunk, if the cells were copied. `None` if `text` is the chunk's own text.
    pub(super) offsets: Option<&'a [u32]>,
    pub(super) short_rows: u64,
    pub(super) empty_rows: u64,
    pub(super) comment_lines: u64,
    pub(super) doubtful_quote: Option<usize>,
}

impl<'a> Cells<'a> {
    /// The number of rows.
    #[must_use]
    pub fn rows(&self) -> usize {
        (self.starts.len() - 1) / self.width
    }

    /// The text of a cell, without its quotes. Surrounding spaces are trimmed unless the file is read strictly. A cell
    /// that a short row lacks is empty.
    ///
    /// # Panics
    ///
    /// If there is no such row or column.
    #[must_use]
    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> &'a str {
        assert!(column < self.width, "there is no such column");
        let index = row * self.width + column;
        self.between(self.starts[index] as usize, self.starts[index + 1] as usize - 1)
    }

    #[inline(always)]
    pub(super) fn between(&self, start: usize, end: usize) -> &'a str {
        // As a signed byte, anything that may need trimming is less than `#`: a space, a control character, a quote, or
        // a byte that is not ASCII, which may belong to a Unicode space.
        let is_plain = |byte: u8| byte as i8 >= b'#' as i8;
        let cell = &self.text[start..end];
        match *cell.as_bytes() {
            [first, ..] if is_plain(first) && is_plain(cell.as_bytes()[cell.len() - 1]) => cell,
            [b'"', first, .., last, b'"']
                if self.is_quoted && is_plain(first) && is_plain(last) =>
            {
                &cell[1..cell.len() - 1]
            }
            _ if self.is_strict => self.unquoted(cell),
            _ => trim(cell, self.is_quoted),
        }
    }

    #[inline(never)]
    fn unquoted(&self, cell: &'a str) -> &'a str {
        // Cells read in place are split at `\n`, so a row's last cell still has the `\r` of a `\r\n`.
        let cell = cell.strip_suffix('\r').filter(|_| self.offsets.is_none()).unwrap_or(cell);
        let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inner.filter(|_| self.is_quoted).unwrap_or(cell)
    }

    /// The chunk's text from the start of a row to the end of the chunk.
    pub(super) fn written(&self, row: usize) -> &'a [u8] {
        &self.chunk.text[self.offset(row)..]
    }

    fn offset(&self, row: usize) -> usize {
        self.offsets.map_or_else(|| self.starts[row * self.width], |offsets| offsets[row]) as usize
    }

    /// The line on which a row starts, counting from 1. This counts the lines of the chunk, so use it only for errors.
    #[must_use]
    pub fn line(&self, row: usize) -> u64 {
        self.line_at(self.offset(row))
    }

    pub(super) fn line_at(&self, offset: usize) -> u64 {
        self.chunk.lines_before + count_lines(&self.chunk.text[..offset]) + 1
    }

    /// How many of these rows had fewer cells than the header.
    #[must_use]
    pub fn short_rows(&self) -> u64 {
        self.short_rows
    }

    /// How many rows of nothing but delimiters and spaces were left out from among these.
    #[must_use]
    pub fn empty_rows(&self) -> u64 {
        self.empty_rows
    }

    /// How many comment lines were left out from among these.
    #[must_use]
    pub fn comment_lines(&self) -> u64 {
        self.comment_lines
    }

    /// The line of the first quoted cell that spans several lines, each of which would be a whole row if quotes were
    /// ordinary characters. In files delimited by tabs or bars, quotes often are ordinary characters.
    #[must_use]
    pub fn doubtful_quote(&self) -> Option<u64> {
        self.doubtful_quote.map(|offset| self.line_at(offset))
    }
}

/// This is not inlined, to keep the loop over the cells small. Its result is returned in two registers.
#[inline(never)]
pub(super) fn trim(cell: &str, is_quoted: bool) -> &str {
    let cell = cell.trim();
    let inner =
        cell.strip_prefix('"').filter(|_| is_quoted).and_then(|rest| rest.strip_suffix('"'));
    inner.map_or(cell, str::trim)
}
