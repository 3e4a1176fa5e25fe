//! Collects the values of JSON Lines or Parquet, which arrive one by one, into blocks of rows for the aggregates.

use std::ops::Range;

use aggregate::prelude::*;

use super::{Contents, Source};
use crate::aggregates::{GroupState, Groups, Row, RowCells, Spelling};
use crate::budget::Budget;
use crate::limits::{FIRST_ROWS, check_groups};
use crate::schema::{Schema, picked};
use crate::{Error, Options};

/// Rows are buffered until they have this many cells or bytes.
const BLOCK_CELLS: usize = 32_768;
const BLOCK_BYTES: usize = 1 << 20;

pub(super) struct Collector<'a> {
    options: &'a Options,
    budget: &'a Budget,
    /// The index of the `--by` column, once it is known.
    pub(super) by: Option<usize>,
    groups: Groups,
    first_rows: Vec<Vec<String>>,
    width: usize,
    /// The values of the buffered rows and then of the current row, each as its column's index and a range of
    /// `text`. A row costs nothing for the columns that it lacks.
    cells: Vec<(usize, Range<usize>)>,
    row_ends: Vec<usize>,
    text: String,
}

/// What a `Collector` gathered. A row or a group may have fewer columns than the table, since columns can appear
/// late.
pub(super) struct Collected {
    pub(super) groups: Groups,
    pub(super) first_rows: Vec<Vec<String>>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(options: &'a Options, budget: &'a Budget) -> Self {
        let (first_rows, cells, row_ends, text) = Default::default();
        Self {
            options,
            budget,
            by: None,
            groups: Groups::empty(),
            first_rows,
            width: 0,
            cells,
            row_ends,
            text,
        }
    }

    /// Sets the current row's value in the column `place`. It must be called at most once for each row and column.
    pub(super) fn set(&mut self, place: usize, text: &str) {
        let start = self.text.len();
        self.width = self.width.max(place + 1);
        self.text.push_str(text);
        self.cells.push((place, start..self.text.len()));
    }

    pub(super) fn end_row(&mut self) -> Result<(), Error> {
        if self.first_rows.len() < FIRST_ROWS {
            let mut row: Vec<String> = vec![String::new(); self.width];
            for (place, range) in &self.cells[self.row_ends.last().copied().unwrap_or(0)..] {
                self.text[range.clone()].clone_into(&mut row[*place]);
            }
            self.first_rows.push(row);
        }
        self.row_ends.push(self.cells.len());
        // Rows count as well as cells, so that a long run of rows with no values is flushed too.
        let is_full =
            self.cells.len() + self.row_ends.len() >= BLOCK_CELLS || self.text.len() >= BLOCK_BYTES;
        if is_full { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let (spelling, missing) = (&Spelling::new(self.options), self.options.own_missing());
        let value = |(place, range): (usize, Range<usize>)| {
            let text = Some(&self.text[range]);
            (place, text.filter(|text| !missing.iter().any(|word| word == text.trim())))
        };
        let cells: Vec<(usize, Option<&str>)> = self.cells.drain(..).map(value).collect();
        let rows = self
            .row_ends
            .drain(..)
            .scan(0, |start, end| Some(&cells[std::mem::replace(start, end)..end]));
        let rows = rows.map(|cells| Row {
            group: self.by.and_then(|by| cells.iter().find(|(place, _)| *place == by)?.1),
            cells: RowCells::Listed(cells),
            spelling,
            budget: self.budget,
            width: self.width,
        });
        let rows: Vec<Row<'_>> = rows.collect();
        if self.options.by.is_some() {
            // Any row may start a new group, so the limits are checked after each one.
            for row in &rows {
                self.groups.push(row);
                check_groups(self.groups.len(), self.width).map_err(Error::new)?;
                self.budget.check()?;
            }
        } else if let Some(table) = self.groups.tables.get_mut(&None) {
            table.push_slice(&rows);
        } else if !rows.is_empty() {
            self.groups.tables.extend([(None, GroupState::from_samples(&rows))]);
        }
        self.text.clear();
        self.budget.check()
    }

    pub(super) fn finish(mut self) -> Result<Collected, Error> {
        self.flush().map(|()| Collected { groups: self.groups, first_rows: self.first_rows })
    }

    /// Adds values, each with its count, to the column `place`. Their rows must have no group, and are counted
    /// separately, by ending them without these values.
    #[cfg(feature = "parquet")]
    pub(super) fn add_counts(
        &mut self,
        place: usize,
        mut cells: Vec<(String, u64)>,
    ) -> Result<(), Error> {
        let missing = self.options.own_missing();
        cells.retain(|(text, _)| !missing.iter().any(|word| word == text.trim()));
        if !cells.is_empty() {
            self.groups.add_counts(place, cells, Spelling::new(self.options).short_years);
        }
        self.budget.check()
    }

    /// Adds the rows of `later`, which follow this collector's rows in the input.
    #[cfg(feature = "parquet")]
    pub(super) fn append(&mut self, later: Collected) -> Result<(), Error> {
        self.flush()?;
        self.first_rows.extend(later.first_rows);
        self.first_rows.truncate(FIRST_ROWS);
        self.groups.merge(later.groups, self.budget)
    }
}

impl Collected {
    /// Makes the contents from the columns at `places`, in that order.
    pub(super) fn into_contents(
        self,
        sources: Vec<Source>,
        schema: Schema,
        places: &[usize],
        budget: &Budget,
    ) -> Result<Contents, Error> {
        check_groups(self.groups.len(), places.len()).map_err(Error::new)?;
        let first_rows = self.first_rows.iter().map(|row| picked(row, places)).collect();
        Ok(Contents { sources, schema, first_rows, groups: self.groups.select(places, budget)? })
    }
}
