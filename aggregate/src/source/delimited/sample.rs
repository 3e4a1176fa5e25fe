//! The first rows of a file as one dialect reads them, and how well they fit that dialect.

use std::collections::HashSet;

use super::MAX_COLUMNS;
use super::dialect::{Comments, Dialect, Quotes, is_plainly_comment, lines};
use crate::source::cell::is_quantity;

const SAMPLE_ROWS: usize = 100;
pub(super) const MAX_TITLE_ROWS: usize = 30;

/// The facts about one row that the detection of the layout uses.
#[derive(Default)]
pub(super) struct RowSummary {
    pub(super) start: usize,
    pub(super) follows_blank: bool,
    pub(super) cells: usize,
    /// The number of cells up to the last one that is not empty.
    pub(super) width: usize,
    pub(super) filled: usize,
    pub(super) quantities: usize,
    pub(super) years: usize,
    quoted: usize,
    /// The number of cells that start with a space, as the text after a comma in a sentence does.
    spaced: usize,
    /// The number of cells with a quote that neither encloses them nor is escaped.
    stray_quotes: usize,
    first: String,
    first_is_quoted: bool,
    starts_with_hash: bool,
}

pub(super) struct Sample {
    pub(super) dialect: Dialect,
    /// The rows, starting with the header.
    pub(super) rows: Vec<RowSummary>,
    /// The offset of the last title line above the header.
    pub(super) title: Option<usize>,
    pub(super) comment_lines: u64,
}

pub(super) fn is_year(text: &str) -> bool {
    text.parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}

impl RowSummary {
    fn read(head: &[u8], start: usize, dialect: Dialect) -> Option<(Self, usize)> {
        let (mut row, mut bytes) =
            (Self { start, starts_with_hash: head[start] == b'#', ..Self::default() }, Vec::new());
        let len = dialect.row(&head[start..], true, |cell| {
            row.cells += 1;
            if row.cells > MAX_COLUMNS {
                return;
            }
            bytes.clear();
            dialect.unescape(cell, &mut bytes);
            let text = String::from_utf8_lossy(&bytes);
            let text = text.trim();
            row.quoted += usize::from(cell.is_quoted);
            row.spaced += usize::from(!cell.is_quoted && cell.bytes.starts_with(b" "));
            row.stray_quotes += usize::from(!cell.is_quoted && cell.bytes.contains(&b'"'));
            if row.cells == 1 {
                (row.first, row.first_is_quoted) = (text.to_owned(), cell.is_quoted);
            }
            if !text.is_empty() {
                (row.width, row.filled) = (row.cells, row.filled + 1);
                row.quantities += usize::from(is_quantity(text));
                row.years += usize::from(is_year(text));
            }
        });
        Some((row, len.ok()?))
    }

    /// The number of cells that are numbers or dates. Years do not count, since they are often names of columns.
    fn values(&self) -> usize {
        self.quantities - self.years
    }

    /// Whether its delimiters read as punctuation.
    fn is_prose(&self) -> bool {
        self.cells > 1 && self.spaced == self.cells - 1
    }
}

impl Sample {
    /// Samples the rows that start at the offset `from`. With `finds_header`, comments and titles before the header are
    /// dropped.
    pub(super) fn of(
        head: &[u8],
        from: usize,
        dialect: Dialect,
        finds_header: bool,
        starts_with_header: bool,
    ) -> Self {
        let mut sample = Self { dialect, rows: Vec::new(), title: None, comment_lines: 0 };
        let (mut start, mut follows_blank, mut plain_rows) = (from, false, 0);
        while start < head.len() && plain_rows < SAMPLE_ROWS {
            let may_be_comment = dialect.comments != Comments::None && head[start] == b'#';
            // A comment ends with its line, whatever quotes it has, so it is read alone. But a row may look like a
            // comment, and is told from one by having the width of the last ordinary row.
            let width =
                sample.rows.iter().rfind(|row| !row.starts_with_hash).map_or(0, |row| row.cells);
            let width = if width == 1 { 0 } else { width };
            let is_alone = may_be_comment
                && is_plainly_comment(&head[start..])
                && Dialect { width, ..dialect }.comment(&head[start..], true) != Ok(None);
            let line = Dialect { quotes: Quotes::Ordinary, ..dialect };
            let text = if is_alone {
                &head[..start + line.row(&head[start..], true, drop).unwrap_or(0)]
            } else {
                head
            };
            let Some((row, len)) = RowSummary::read(text, start, dialect)
                .or_else(|| RowSummary::read(text, start, line).filter(|_| is_alone))
            else {
                break;
            };
            let is_blank = row.filled == 0;
            plain_rows += usize::from(!is_alone && !is_blank);
            sample.rows.extend((!is_blank).then_some(RowSummary { follows_blank, ..row }));
            (start, follows_blank) = (start + len, is_blank);
        }
        if dialect.comments != Comments::None {
            sample.drop_comments(head, starts_with_header, finds_header);
        }
        if finds_header {
            let titles = title_rows(&sample.rows);
            sample.title = sample.rows.drain(..titles).next_back().map(|title| title.start);
        }
        sample
    }

    fn drop_comments(&mut self, head: &[u8], starts_with_header: bool, finds_header: bool) {
        let width =
            median(self.rows.iter().filter(|row| !row.starts_with_hash).map(|row| row.cells));
        let width = width.or_else(|| self.rows.last().map(|row| row.cells)).unwrap_or(0);
        let leading = self.rows.iter().take_while(|row| row.starts_with_hash).count();
        // `#id,name` and `# of rooms,price` are headers, unless a line with no `#` follows that looks like a header.
        let is_plain = |row: &RowSummary| is_plainly_comment(&head[row.start..]);
        let header_follows = matches!(&self.rows[leading..], [header, next, ..] if header.values() == 0 && next.quantities > 0);
        let is_table = |row: &RowSummary| {
            row.cells == width
                && !(is_plain(row)
                    && (width == 1 || row.is_prose() || (finds_header && header_follows)))
        };
        let mut kept = self.rows[..leading].iter().rev().take_while(|row| is_table(row)).count();
        if leading < self.rows.len() && self.rows[leading - kept..leading].iter().all(is_plain) {
            kept = kept.min(1);
        }
        if !starts_with_header {
            self.comment_lines = self.rows.drain(..leading - kept).count() as u64;
        }
        let comments = if width == 1 { Comments::Spaced } else { Comments::UnlessRow };
        let (dialect, first) =
            (Dialect { width, comments, ..self.dialect }, self.rows.first().map(|row| row.start));
        self.rows.retain(|row| {
            Some(row.start) == first || dialect.comment(&head[row.start..], true) == Ok(None)
        });
    }

    /// Whether each row starts with a name for which the header has no cell, as R writes them.
    pub(super) fn has_row_names(&self) -> bool {
        let [header, rows @ ..] = self.rows.as_slice() else { return false };
        let mut names: Vec<&str> = rows.iter().map(|row| row.first.as_str()).collect();
        let are_counted = names.iter().zip(1..).all(|(name, place)| name.parse() == Ok(place));
        names.sort_unstable();
        names.dedup();
        header.quoted == header.cells
            && !rows.is_empty()
            && names.len() == rows.len()
            && rows.iter().all(|row| row.first_is_quoted && row.cells == header.cells + 1)
            // R writes no empty cells. If every row ends with one, the extra cell comes from a trailing delimiter.
            && (are_counted
                || (rows.iter().any(|row| row.quoted < row.cells) && rows.iter().any(|row| row.width == row.cells)))
    }

    /// Like [`has_row_names`](Self::has_row_names), for a file with no quotes. That is weaker evidence, so every other
    /// cell must be a number or a date.
    pub(super) fn has_bare_row_names(&self) -> bool {
        let [header, rows @ ..] = self.rows.as_slice() else { return false };
        let names: HashSet<&str> = rows.iter().map(|row| row.first.as_str()).collect();
        let is_named = |row: &RowSummary| {
            (row.cells, row.filled, row.quantities) == (header.cells + 1, row.cells, header.cells)
                && !is_quantity(&row.first)
        };
        header.cells > 1
            && header.filled == header.cells
            && rows.len() > 1
            && names.len() == rows.len()
            && rows.iter().all(is_named)
    }

    /// If the sample ends with a table of numbers aligned by spaces, drops the title lines above that table.
    pub(super) fn after_titles(mut self, head: &[u8]) -> Option<Self> {
        let cells = self.rows.last()?.cells;
        let is_of_table = |row: &RowSummary| row.quantities == cells && row.cells == cells;
        let titles = self.rows.iter().rposition(|row| !is_of_table(row))? + 1;
        // A single space may separate the thousands of one number, so some row must have two spaces together.
        let is_padded = |row: &RowSummary| {
            let line = lines(&head[row.start..]).next().unwrap_or_default().trim_ascii();
            line.windows(2).any(|pair| pair == b"  ")
        };
        let table = &self.rows[titles..];
        (titles <= MAX_TITLE_ROWS && table.len() > titles && table.iter().any(is_padded))
            .then_some(())?;
        self.title = self.rows.drain(..titles).next_back().map(|title| title.start);
        Some(self)
    }

    /// Whether every row has an empty cell.
    pub(super) fn has_gaps(&self) -> bool {
        self.rows.iter().all(|row| row.filled < row.cells)
    }

    /// Scores how well the rows fit the first one as a header of several columns. A row gets 2 points if it has the
    /// header's width, not counting empty cells past it, and 1 if it is shorter but has several cells.
    pub(super) fn fit(&self) -> usize {
        if self.has_row_names() {
            return 2 * self.rows.len();
        }
        let Some(header) = self.rows.first().filter(|header| header.cells > 1) else { return 0 };
        let points = |row: &RowSummary| match row.cells {
            cells
                if cells == header.cells || (cells > header.cells && row.width <= header.cells) =>
            {
                2
            }
            cells => usize::from(cells > 1 && cells < header.cells),
        };
        self.rows.iter().map(points).sum()
    }

    pub(super) fn is_perfect(&self) -> bool {
        self.fit() == 2 * self.rows.len() && self.rows.len() > 1
    }

    /// Whether every row has as many cells as the first, even if that is one.
    pub(super) fn is_even(&self) -> bool {
        self.is_perfect() || self.rows.iter().all(|row| row.cells == self.width())
    }

    /// The number of cells in the first row.
    pub(super) fn width(&self) -> usize {
        self.rows.first().map_or(0, |row| row.cells)
    }

    /// Whether most rows are a number or a date.
    pub(super) fn is_of_quantities(&self) -> bool {
        2 * self.rows.iter().map(|row| row.quantities).sum::<usize>() >= self.rows.len().max(1)
    }

    pub(super) fn has_stray_quotes(&self) -> bool {
        self.rows.iter().any(|row| row.stray_quotes > 0)
    }

    /// Whether this is really one column of sentences, whose commas were taken for delimiters.
    pub(super) fn is_prose(&self) -> bool {
        self.rows.first().is_some_and(|header| header.cells == 1)
            && self.rows.iter().all(|row| row.cells == 1 || row.is_prose())
    }

    /// Whether the spaces separate columns, and not just the words of a single column.
    pub(super) fn is_table_of_words(&self) -> bool {
        let is_telling = |row: &RowSummary| row.quantities > 0 || row.quoted > 0;
        self.is_perfect()
            && self.rows[1..].iter().filter(|row| is_telling(row)).count() * 2
                >= self.rows.len() - 1
    }

    pub(super) fn first_cells(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|row| row.first.as_str())
    }

    /// Whether the header names only the first few columns, and the next row could be the real header.
    pub(super) fn is_partly_named(&self) -> bool {
        matches!(self.rows.as_slice(), [header, next, ..] if header.width < next.filled && next.values() == 0)
    }
}

/// The median of the later half of the values. The earlier half is left out, since titles come first.
fn median(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut values: Vec<usize> = values.collect();
    values.drain(..values.len() / 2);
    values.sort_unstable();
    values.get(values.len().saturating_sub(1) / 2).copied()
}

/// The number of title rows above the header. A header that is merely narrower than its rows is an error to report, so
/// rows count as titles only if the row after them looks like a header.
fn title_rows(rows: &[RowSummary]) -> usize {
    let Some(typical) = median(rows.iter().map(|row| row.width)) else { return 0 };
    // Empty cells at the ends of rows can make the typical width too small. So after a one-cell heading, the next row's
    // width counts, if a blank line comes before it or all the later rows have equally many cells.
    let are_alike =
        |rows: &[RowSummary]| rows.windows(2).all(|pair| pair[0].cells == pair[1].cells);
    let typical = match rows {
        [heading, next, ..]
            if heading.width == 1
                && (next.follows_blank || (heading.cells == 1 && are_alike(&rows[1..]))) =>
        {
            typical.max(next.width)
        }
        _ => typical,
    };
    let Some(count @ 1..) = rows.iter().position(|row| row.width >= typical) else { return 0 };
    let (titles, header, below) = (&rows[..count], &rows[count], &rows[count + 1..]);

    let last = &titles[count - 1];
    // Two kinds of real header are narrower than their rows, and must not be skipped as titles: one whose last names
    // are blank, and R's, which has no cell for the row names.
    let has_blank_names = last.cells >= typical
        && last.filled > 1
        && !last.first.ends_with(':')
        && !header.follows_blank;
    let has_row_names = last.quoted == last.cells
        && last.cells + 1 == header.cells
        && header.first_is_quoted
        && header.first == "1";
    let is_titles =
        count <= MAX_TITLE_ROWS && titles.iter().all(|row| row.filled <= 2.max(typical / 2));
    let stands_out = header.values() == 0 && below.first().is_some_and(|row| row.quantities > 0);
    let is_set_apart = header.follows_blank && header.quantities < header.filled;
    let follows_headings =
        titles.iter().all(|row| row.filled == 1) && header.values() == 0 && !header.is_prose();
    if is_titles
        && !has_blank_names
        && !has_row_names
        && (stands_out || is_set_apart || follows_headings)
    {
        count
    } else {
        0
    }
}
