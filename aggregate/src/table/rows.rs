//! Chooses rows, and their order.

use std::cmp::Ordering;
use std::ops::{Bound, RangeBounds};

use serde::Serialize;

use super::branch::Branch;
use super::cell::{Cell, CellKind};
use super::column::{CellColumn, groups};
use super::part::Part;
use super::{Table, TableError, compound, shred};
use crate::known_types::Temporal;

impl Table {
    /// Sorts each part that has this column by it, least first. Missing values and NaN come last, and
    /// ties keep their order, so to sort by two columns, sort by the less important first.
    ///
    /// Dates, durations and addresses sort by their values, an enum as it is declared, and text byte by byte.
    ///
    /// # Errors
    ///
    /// If no part has the column. A part with no rows accepts any name.
    pub fn sort(self, column: &str) -> Result<Self, TableError> {
        self.sorted(column, |order| order)
    }

    /// As [`sort`](Self::sort), greatest first.
    ///
    /// # Errors
    ///
    /// If no part has the column.
    pub fn sort_desc(self, column: &str) -> Result<Self, TableError> {
        self.sorted(column, Ordering::reverse)
    }

    /// Keeps the rows whose value in this column lies in the range, in each part that has the column.
    /// It is SQL's `HAVING`.
    ///
    /// Values are compared as in [`sort`](Self::sort). A missing value never passes, and NaN fails against either
    /// bound. Against a number, a duration counts as its seconds. Against timestamps, a date counts as its
    /// midnight, and a local time as UTC.
    ///
    /// ```
    /// use aggregate::{Table, prelude::*};
    ///
    /// let letters = Frequencies::<char>::from_samples(&['a', 'b', 'a']);
    /// assert_eq!(Table::of(letters)?.where_in("value", 2..)?.to_string(), "key  value\na        2");
    /// # Ok::<(), aggregate::TableError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no part has the column, or a bound cannot be compared with the column's values. A part with no rows
    /// accepts any name.
    pub fn where_in<T: Serialize>(
        self,
        column: &str,
        range: impl RangeBounds<T>,
    ) -> Result<Self, TableError> {
        let ends = [
            RangeEnd::new(range.start_bound(), Ordering::Greater)?,
            RangeEnd::new(range.end_bound(), Ordering::Less)?,
        ];
        self.choose_rows(&[column], |columns, rows| {
            let mut kept: Vec<usize> = Vec::new();
            for (row, cell) in (0..rows).zip(columns[0].iter()).filter(|row| !row.1.is_missing()) {
                let mut passes = true;
                for end in ends.iter().flatten() {
                    passes &= end.admits(cell, column)?;
                }
                kept.extend(passes.then_some(row));
            }
            Ok(kept)
        })
    }

    /// Keeps the first `rows` of each part.
    pub fn limit(mut self, rows: usize) -> Self {
        for part in self.parts.iter_mut().filter(|part| part.rows > rows) {
            part.keep(&(0..rows).collect::<Vec<usize>>());
        }
        self
    }

    /// Keeps the first `rows` for each value of these columns, in each part that has them all. The rows
    /// stay in their order, so after [`sort_desc`](Self::sort_desc) they are the top few of each group.
    ///
    /// ```
    /// use aggregate::{Table, prelude::*};
    ///
    /// let sales = [(("Oslo", "tea"), 1), (("Oslo", "cup"), 5), (("Rome", "tea"), 3)];
    /// let table = Table::of(Mapped::<(&str, &str), Sum>::from_samples(&sales))?.keys(["city", "item"]);
    /// assert_eq!(table.sort_desc("value")?.limit_by(["city"], 1)?.to_string(), "\
    /// city  item  value
    /// Oslo  cup       5
    /// Rome  tea       3");
    /// # Ok::<(), aggregate::TableError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no part has all the columns. A part with no rows accepts any names.
    pub fn limit_by(
        self,
        keys: impl IntoIterator<Item: AsRef<str>>,
        rows: usize,
    ) -> Result<Self, TableError> {
        let keys: Vec<_> = keys.into_iter().collect();
        let keys: Vec<&str> = keys.iter().map(AsRef::as_ref).collect();
        self.choose_rows(&keys, |columns, all| {
            let (group_of_row, first_rows) = groups(columns, all);
            let mut seen: Vec<usize> = vec![0; first_rows.len()];
            let is_early = |row: &usize| {
                seen[group_of_row[*row]] += 1;
                seen[group_of_row[*row]] <= rows
            };
            Ok((0..all).filter(is_early).collect())
        })
    }

    fn sorted(self, column: &str, direct: fn(Ordering) -> Ordering) -> Result<Self, TableError> {
        self.choose_rows(&[column], |columns, rows| {
            let cell = |row: &usize| columns[0].get(*row);
            let (blank, mut order): (Vec<usize>, Vec<usize>) =
                (0..rows).partition(|row| cell(row).is_blank());
            order.sort_by(|a, b| direct(cell(a).compare(cell(b))));
            order.extend(blank);
            Ok(order)
        })
    }

    /// Keeps the rows that `choose` returns, in each part that has all these columns. `choose` is given the columns
    /// and the number of rows.
    fn choose_rows(
        mut self,
        names: &[&str],
        choose: impl Fn(&[&CellColumn], usize) -> Result<Vec<usize>, TableError>,
    ) -> Result<Self, TableError> {
        let (all_missing, mut is_known) = (CellColumn::default(), false);
        let has = |part: &Part, name: &str| part.column(name).is_some() || part.may_hide(name);
        for part in self.parts.iter_mut().filter(|part| names.iter().all(|name| has(part, name))) {
            let columns = names.iter().map(|name| part.column(name).unwrap_or(&all_missing));
            let rows = choose(&columns.collect::<Vec<&CellColumn>>(), part.rows)?;
            part.keep(&rows);
            is_known = true;
        }
        match names.iter().find(|name| !self.parts.iter().any(|part| has(part, name))) {
            _ if is_known => Ok(self),
            Some(name) => Err(self.no_column(name)),
            None => Err(TableError::listing("no one part has all of", names.iter().copied())),
        }
    }
}

struct RangeEnd {
    /// A column with the bound as its only cell.
    value: CellColumn,
    /// How a value inside the range compares with the bound.
    inwards: Ordering,
    is_included: bool,
}

impl RangeEnd {
    fn new<T: Serialize>(bound: Bound<&T>, inwards: Ordering) -> Result<Option<Self>, TableError> {
        let (Bound::Included(value) | Bound::Excluded(value)) = bound else { return Ok(None) };
        let mut branch = Branch::default();
        shred::shred(value, &mut branch, 0)?;
        compound::join_members(&mut branch, true);
        let value = branch.take_column();
        if value.get(0).is_missing() {
            return Err(TableError::new(
                "each end of a range is one value, such as a number, a text or a date".to_owned(),
            ));
        }
        Ok(Some(Self { value, inwards, is_included: matches!(bound, Bound::Included(_)) }))
    }

    fn admits(&self, cell: Cell<'_>, column: &str) -> Result<bool, TableError> {
        const INSTANT: CellKind = CellKind::Temporal(Temporal::Instant);
        let end = match (self.value.get(0), cell.kind) {
            (end, CellKind::Text) if end.kind == CellKind::Variant => Cell::text(end.text),
            (end, _) => end,
        };
        if cell.kind.family() != end.kind.family() || end.kind == INSTANT && cell.kind != INSTANT {
            let (own, given) = (cell.kind.described(), end.kind.described());
            return Err(TableError::new(format!(
                "the column {column:?} holds {own}, which cannot be compared with {given}"
            )));
        }
        let is_nan = |cell: Cell<'_>| cell.kind.is_float() && cell.is_blank();
        let order = cell.compare(end);
        Ok(!is_nan(cell)
            && !is_nan(end)
            && (order == self.inwards || self.is_included && order.is_eq()))
    }
}
