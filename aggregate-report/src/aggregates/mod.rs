//! The aggregates: groups, of tables, of columns.
//!
//! A saved profile is these types, so their names and fields are a stored format.

mod column;
mod counts;
mod plain;
mod row;
mod summary;

use aggregate::prelude::*;
use aggregate::source::delimited::Cells;
pub(crate) use column::Column;
pub(crate) use row::{Row, RowCells, Spelling};
use serde::{Deserialize, Serialize};
pub(crate) use summary::{Conventions, Quantities, Summary};

/// A table for each value of the `--by` column. Without one, all rows are under `None`.
#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Row<'_>)]
pub(crate) struct Groups {
    #[aggregate(by = sample.group)]
    pub(crate) tables: Mapped<Option<String>, Table>,
}

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Row<'_>)]
pub(crate) struct Table {
    pub(crate) rows: Count,
    pub(crate) columns: Columns,
}

/// One aggregate for each cell of a row.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Columns(pub(crate) Vec<Column>);

impl Columns {
    /// Each column with its index, after adding any that are lacking.
    fn widened(&mut self, width: usize) -> impl Iterator<Item = (usize, &mut Column)> {
        self.0.resize_with(self.0.len().max(width), Column::empty);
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
        for (index, column) in self.widened(row.width) {
            row.value(index)
                .inspect(|cell| column.add(std::slice::from_ref(cell), row.spelling.short_years));
        }
    }

    fn push_slice(&mut self, rows: &[Row<'_>]) {
        let Some(first) = rows.first() else { return };
        let mut texts: Vec<&str> = Vec::with_capacity(rows.len());
        for (index, column) in self.widened(first.width) {
            texts.clear();
            texts.extend(rows.iter().filter_map(|row| row.value(index)));
            column.add(&texts, first.spelling.short_years);
        }
    }
}

impl Table {
    /// As pushing each row of a block, but a column at a time, so that its counts stay in the cache.
    pub(crate) fn push_block(&mut self, block: &Cells<'_>, wanted: &[usize], spelling: &Spelling) {
        const MOST_ROWS: usize = 4096;
        self.rows += Count(block.rows() as u64);
        let mut texts: Vec<&str> = vec![""; block.rows().min(MOST_ROWS)];
        for start in (0..block.rows()).step_by(MOST_ROWS) {
            for (index, column) in self.columns.widened(wanted.len()) {
                let (rows, place) = (start..block.rows().min(start + MOST_ROWS), wanted[index]);
                let mut len = 0;
                for row in rows {
                    let text = block.get(row, place);
                    texts[len] = text;
                    len += usize::from(!spelling.missing.contains(text));
                }
                column.add(&texts[..len], spelling.short_years);
            }
        }
    }
}

impl Groups {
    pub(crate) fn len(&self) -> usize {
        self.tables.len()
    }

    /// The number of columns up to the last that has a value.
    pub(crate) fn used_width(&self) -> usize {
        let last_used =
            |table: &Table| table.columns.0.iter().rposition(|column| !column.is_empty());
        self.tables.values().filter_map(last_used).max().map_or(0, |last| last + 1)
    }

    /// Only the columns at `indices`, in that order. One that a table lacks is empty.
    pub(crate) fn select(self, indices: &[usize]) -> Self {
        let select = |(key, mut table): (Option<String>, Table)| {
            let mut take =
                |index: &usize| {
                    table.columns.0.get_mut(*index).map_or_else(Column::empty, |column| {
                        std::mem::replace(column, Column::empty())
                    })
                };
            let columns = Columns(indices.iter().map(&mut take).collect());
            (key, Table { rows: table.rows, columns })
        };
        Self { tables: self.tables.into_iter().map(select).collect() }
    }
}
