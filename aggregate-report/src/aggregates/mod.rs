//! The aggregates: groups, each with a state for every column.
//!
//! A saved profile is these types, so the names that serde sees are a stored format.

mod column;
mod counts;
mod kept;
mod plain;
mod row;
mod summary;

use std::ops::Range;

use aggregate::prelude::*;
use aggregate::source::cell::MissingWords;
use aggregate::source::delimited::Cells;
pub(crate) use column::ColumnState;
#[cfg(feature = "parquet")]
pub(crate) use row::{PackedCell, unpack};
pub(crate) use row::{Row, RowCells, Spelling};
use serde::{Deserialize, Serialize};
pub(crate) use summary::{Conventions, Quantities, Summary};

use crate::Error;
use crate::budget::Budget;
use crate::limits::MAX_EXACT_KEYS;

/// A state for each value of the `--by` column. Without one, all rows are under `None`.
#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Row<'_>)]
pub(crate) struct Groups {
    #[aggregate(by = sample.group)]
    pub(crate) tables: Mapped<Option<String>, GroupState>,
}

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Row<'_>)]
#[serde(rename = "Table")]
pub(crate) struct GroupState {
    pub(crate) rows: Count,
    pub(crate) columns: Columns,
}

/// One aggregate for each cell of a row.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Columns(pub(crate) Vec<ColumnState>);

impl Columns {
    /// Adds empty columns until there are at least `width`, and returns each column with its index.
    fn widened(&mut self, width: usize) -> impl Iterator<Item = (usize, &mut ColumnState)> {
        self.0.resize_with(self.0.len().max(width), ColumnState::empty);
        self.0.iter_mut().enumerate()
    }
}

impl Semigroup for Columns {
    fn combine_assign(&mut self, later: Self) {
        self.widened(later.0.len())
            .zip(later.0)
            .for_each(|((_, column), later)| column.combine_assign(later));
    }
}

impl Monoid for Columns {
    fn empty() -> Self {
        Self(Vec::new())
    }
}

impl Aggregate<Row<'_>> for Columns {
    fn from_sample(row: &Row<'_>) -> Self {
        let mut columns = Self::empty();
        columns.push(row);
        columns
    }

    fn push(&mut self, row: &Row<'_>) {
        if self.0.len() < row.width {
            self.0.resize_with(row.width, ColumnState::empty);
        }
        for index in 0..row.len() {
            // The hash tables of similar columns all double on the same row, so the budget is checked within a row.
            // `push` cannot return the error, but the budget remembers it, and the caller's next check reports it.
            if index % 64 == 63 && row.budget.check().is_err() {
                return;
            }
            if let Some((column, cell)) = row.value(index) {
                self.0[column].add(&[cell], row.spelling.short_years, MAX_EXACT_KEYS);
            }
        }
    }

    fn push_slice(&mut self, rows: &[Row<'_>]) {
        let Some(first) = rows.first() else { return };
        let mut by_column: Vec<Vec<&str>> = vec![Vec::new(); first.width];
        for row in rows {
            let values = (0..row.len()).filter_map(|index| row.value(index));
            values.for_each(|(column, text)| by_column[column].push(text));
        }
        for ((_, column), texts) in self.widened(first.width).zip(by_column) {
            // As in `push`, the caller's next check reports the error.
            if first.budget.check().is_err() {
                return;
            }
            column.add(&texts, first.spelling.short_years, MAX_EXACT_KEYS);
        }
    }
}

/// How many distinct cells each column may count while it is being read, in a table of `columns` columns. This may
/// be more than `MAX_EXACT_KEYS`, the most that a column keeps in the end.
pub(crate) fn spare_keys(columns: usize) -> usize {
    const BETWEEN_ALL: usize = 2 << 20;
    (BETWEEN_ALL / columns.max(8)).max(MAX_EXACT_KEYS)
}

impl GroupState {
    /// Equivalent to pushing each row of a block, but goes a column at a time so that the column's counts stay in
    /// the cache. Columns may count more than `MAX_EXACT_KEYS` cells until [`settled`](Self::settled) is called.
    pub(crate) fn push_block(
        &mut self,
        block: &Cells<'_>,
        wanted: &[usize],
        spelling: &Spelling,
        budget: &Budget,
    ) -> Result<(), Error> {
        const MOST_ROWS: usize = 4096;
        let most_keys = spare_keys(wanted.len());
        self.rows += Count(block.rows() as u64);
        let mut texts: Vec<&str> = vec![""; block.rows().min(MOST_ROWS)];
        for start in (0..block.rows()).step_by(MOST_ROWS) {
            for (index, column) in self.columns.widened(wanted.len()) {
                let (rows, place) = (start..block.rows().min(start + MOST_ROWS), wanted[index]);
                let len = values(*block, rows, place, &spelling.missing, &mut texts);
                column.add(&texts[..len], spelling.short_years, most_keys);
                if index % 16 == 0 {
                    budget.check()?;
                }
            }
        }
        Ok(())
    }

    /// Summarises the columns that `push_block` let grow past `MAX_EXACT_KEYS`.
    pub(crate) fn settled(mut self) -> Self {
        self.columns.0.iter_mut().for_each(|column| column.check_size(MAX_EXACT_KEYS));
        self
    }
}

/// Puts the cells of a column that are not missing at the start of `texts`, and returns their number.
///
/// It is not inlined and takes the block by value, so that the loop's variables stay in registers.
#[inline(never)]
fn values<'a>(
    block: Cells<'a>,
    rows: Range<usize>,
    place: usize,
    missing: &MissingWords,
    texts: &mut [&'a str],
) -> usize {
    let mut len = 0;
    for row in rows {
        let text = block.get(row, place);
        // Every cell is written, and a missing one is overwritten by the next, so the loop need not branch on it.
        texts[len] = text;
        len += usize::from(!missing.contains(text));
    }
    len
}

impl Groups {
    pub(crate) fn len(&self) -> usize {
        self.tables.len()
    }

    /// Adds columns after the first `width`, each with the same value in every row, as a partition folder gives.
    pub(crate) fn add_constants(
        &mut self,
        width: usize,
        values: &[Option<&str>],
        spelling: &Spelling,
    ) {
        const MOST_ROWS: u64 = 4096;
        for (key, mut table) in self.take().tables {
            let added = table.columns.widened(width + values.len()).skip(width).zip(values);
            for (column, text) in added.filter_map(|((_, column), &text)| Some((column, text?))) {
                let texts = vec![text; table.rows.0.min(MOST_ROWS) as usize];
                for start in (0..table.rows.0).step_by(MOST_ROWS as usize) {
                    let len = (table.rows.0 - start).min(MOST_ROWS) as usize;
                    column.add(&texts[..len], spelling.short_years, MAX_EXACT_KEYS);
                }
            }
            self.tables.extend([(key, table)]);
        }
    }

    /// Adds cells, each with its count, to one column of the rows that have no group.
    #[cfg(feature = "parquet")]
    pub(crate) fn add_counts(
        &mut self,
        place: usize,
        cells: Vec<(String, u64)>,
        short_years: crate::cell::ShortYears,
    ) {
        let mut columns = vec![ColumnState::empty(); place];
        columns.push(ColumnState::of_counts(cells, short_years));
        self.tables.extend([(None, GroupState { rows: Count(0), columns: Columns(columns) })]);
    }

    /// The number of columns up to the last that has a value.
    pub(crate) fn used_width(&self) -> usize {
        let last_used =
            |table: &GroupState| table.columns.0.iter().rposition(|column| !column.is_empty());
        self.tables.values().filter_map(last_used).max().map_or(0, |last| last + 1)
    }

    /// About how many bytes the groups take in a saved profile.
    pub(crate) fn stored_len(&self) -> u64 {
        self.tables.values().flat_map(|table| &table.columns.0).map(ColumnState::stored_len).sum()
    }

    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::empty())
    }

    /// Equivalent to `combine_assign`, but checks the budget after each column, because a merged column can take
    /// more memory than its two parts did.
    pub(crate) fn merge(&mut self, later: Self, budget: &Budget) -> Result<(), Error> {
        for (key, later) in later.tables {
            let Some(table) = self.tables.get_mut(&key) else {
                self.tables.extend([(key, later)]);
                continue;
            };
            table.rows += later.rows;
            for ((_, column), later) in
                table.columns.widened(later.columns.0.len()).zip(later.columns.0)
            {
                column.combine_assign(later);
                budget.check()?;
            }
        }
        Ok(())
    }

    /// Keeps only the columns at `indices`, in that order. An index past the end of a table gives an empty column.
    pub(crate) fn select(self, indices: &[usize], budget: &Budget) -> Result<Self, Error> {
        let select = |(key, mut table): (Option<String>, GroupState)| {
            let mut take = |index: &usize| {
                let column = table.columns.0.get_mut(*index);
                column.map_or_else(ColumnState::empty, |column| {
                    std::mem::replace(column, ColumnState::empty())
                })
            };
            let columns = Columns(indices.iter().map(&mut take).collect());
            budget.check().map(|()| (key, GroupState { rows: table.rows, columns }))
        };
        Ok(Self { tables: self.tables.into_iter().map(select).collect::<Result<_, Error>>()? })
    }
}
