//! What the first rows show when they are compared column by column.

use super::dialect::{Dialect, count_lines};
use crate::source::cell::{MissingWords, is_quantity};

const MOST_ROWS: usize = 40;
const MOST_CELLS: usize = 10_000;

/// The most rows of labels or units that a header may have under it.
const MOST_LABEL_ROWS: usize = 4;

struct EarlyRow {
    /// The row's cells, up to the last one that is not empty.
    cells: Vec<String>,
    is_quantity: Vec<bool>,
    lines_before: u64,
}

impl EarlyRow {
    fn has_quantity(&self) -> bool {
        self.is_quantity.contains(&true)
    }

    fn has_quantity_in(&self, column: usize) -> bool {
        self.is_quantity.get(column) == Some(&true)
    }
}

/// The first rows of a table, without blank rows and comments.
pub(super) struct FirstRows(Vec<EarlyRow>);

impl FirstRows {
    pub(super) fn of(text: &[u8], dialect: Dialect) -> Self {
        let (mut rows, mut start, mut count) = (Vec::<EarlyRow>::new(), 0, 0);
        let mut lines_before = 0;
        while start < text.len() && rows.len() < MOST_ROWS && count < MOST_CELLS {
            let rest = &text[start..];
            let comment = dialect.comment(rest, true).ok().flatten();
            let Some(len) = comment.or_else(|| dialect.row(rest, true, drop).ok()) else { break };
            let mut cells = if comment.is_some() { Vec::new() } else { dialect.texts(rest) };
            count += cells.len();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !cells.is_empty() {
                let is_quantity = cells.iter().map(|cell| is_quantity(cell)).collect();
                rows.push(EarlyRow { cells, is_quantity, lines_before });
            }
            (start, lines_before) = (start + len, lines_before + count_lines(&rest[..len]));
        }
        Self(rows)
    }

    /// Whether the first row looks like data: it has numbers in the same columns as the second row, and one of its
    /// texts occurs again in the same column.
    pub(super) fn first_is_like_the_rest(&self) -> bool {
        let [first, rest @ ..] = self.0.as_slice() else { return false };
        let recurs = |column: usize| {
            !first.is_quantity[column]
                && !first.cells[column].is_empty()
                && rest.iter().any(|row| row.cells.get(column) == first.cells.get(column))
        };
        rest.first().is_some_and(|second| second.is_quantity == first.is_quantity)
            && (0..first.cells.len()).any(recurs)
    }

    /// Looks for a later row of names that heads a narrower table than the rows above it. Returns the number of lines
    /// before that row.
    pub(super) fn later_header(&self) -> Option<u64> {
        let place = self.0.iter().rposition(|row| !row.has_quantity())?;
        let (above, [header, below @ ..]) = self.0.split_at(place) else { return None };
        let width = header.cells.len();
        (width > 1
            && below.len() > above.len()
            && above.iter().any(|row| row.cells.len() > width)
            && below.iter().all(|row| row.cells.len() <= width)
            && header.cells.iter().all(|name| !name.is_empty()))
        .then_some(header.lines_before)
    }

    /// The number of leading rows that look like labels or units: they have no numbers, and have words in a column
    /// where all later rows have numbers.
    pub(super) fn of_labels(&self, missing: &MissingWords) -> Option<u64> {
        let count = self.0.iter().position(EarlyRow::has_quantity)?;
        let (labels, data) = self.0.split_at(count);
        let has_word = |row: &EarlyRow| {
            row.cells.iter().enumerate().any(|(column, cell)| {
                cell.contains(char::is_alphabetic)
                    && !missing.contains(cell)
                    && data.iter().all(|row| row.has_quantity_in(column))
            })
        };
        ((1..=MOST_LABEL_ROWS).contains(&count)
            && data.len() > count
            && labels.iter().all(has_word))
        .then_some(count as u64)
    }
}
