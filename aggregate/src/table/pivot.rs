//! Turns the values of a key into columns.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::cell::Cell;
use super::part::Part;
use super::{Table, TableError};

/// Some keys of a row, in the order of their own type.
#[derive(Clone, Copy)]
struct Keys<'a>(&'a [Cell]);

impl Ord for Keys<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let order = |(a, b): (&Cell, &Cell)| match (a, b) {
            (Cell::Variant(a, a_name), Cell::Variant(b, b_name)) => (a, a_name).cmp(&(b, b_name)),
            _ => a.compare(b),
        };
        self.0.iter().zip(other.0).map(order).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Keys<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Keys<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Keys<'_> {}

impl Table {
    /// Makes a column of each value of a key, in their own order, with a missing cell where a row lacks one.
    ///
    /// The columns of a map inside other rows join those rows. Where there are several figures for each
    /// value, they are named as in `2024.mean`. Where several parts have the key, as in `sales.2024`.
    /// The column of `None` is `null`.
    ///
    /// ```
    /// use aggregate::{Table, prelude::*};
    ///
    /// let sales = [(("Oslo", 2024), 1), (("Rome", 2023), 30), (("Oslo", 2023), 2)];
    /// let totals = Mapped::<(&str, i32), Sum>::from_samples(&sales);
    /// let table = Table::new(&totals.finish())?.keys(["city", "year"]).pivot("year")?;
    /// assert_eq!(table.to_string(), "\
    /// city  2023  2024
    /// Oslo     2     1
    /// Rome    30     -");
    /// # Ok::<(), aggregate::TableError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no part has the key, or if two rows have the same keys.
    pub fn pivot(mut self, key: &str) -> Result<Self, TableError> {
        let key_names = |part: &Part| part.header().into_iter().take(part.keys.len());
        let places: Vec<Option<usize>> =
            self.parts.iter().map(|part| key_names(part).position(|own| own == key)).collect();
        let count = places.iter().flatten().count();
        if count == 0 {
            let names: Vec<String> = self.parts.iter().flat_map(key_names).collect();
            let problem = format_args!("there is no key {key:?}; the keys are");
            return Err(TableError::listing(problem, names.iter().map(String::as_str)));
        }
        for (mut part, place) in std::mem::take(&mut self.parts).into_iter().zip(places) {
            if let Some(place) = place {
                part = pivoted(part, place, count > 1)?;
                if self.parts.iter_mut().rev().any(|outer| join(outer, &part)) {
                    continue;
                }
            }
            self.parts.push(part);
        }
        Ok(self)
    }
}

fn pivoted(mut part: Part, key: usize, is_prefixed: bool) -> Result<Part, TableError> {
    part.keys.remove(key);
    let values: Vec<Cell> = part.rows.iter_mut().map(|row| row.remove(key)).collect();
    let sorted: BTreeSet<Keys<'_>> = values.chunks(1).map(Keys).collect();
    let sorted: Vec<Keys<'_>> = sorted.into_iter().collect();

    let (keys, width) = (part.keys.len(), part.columns.len());
    let (mut rows, mut places) = (Vec::<Vec<Cell>>::new(), BTreeMap::<Keys<'_>, usize>::new());
    let mut filled = BTreeSet::<(usize, usize)>::new();
    for (row, value) in part.rows.iter().zip(values.chunks(1)) {
        let place = *places.entry(Keys(&row[..keys])).or_insert_with(|| {
            let missing = std::iter::repeat_n(Cell::Missing, width * sorted.len());
            rows.push(row[..keys].iter().cloned().chain(missing).collect());
            rows.len() - 1
        });
        let column = sorted.partition_point(|own| *own < Keys(value));
        if !filled.insert((place, column)) {
            let value = value[0].to_string();
            return Err(TableError::new(format!(
                "two rows with the same keys have {value:?}, and one cell cannot hold both"
            )));
        }
        rows[place][keys + column * width..][..width].clone_from_slice(&row[keys..]);
    }

    let name = |value: &Cell, column: &str| {
        let value =
            if matches!(value, Cell::Missing) { "null".to_owned() } else { value.to_string() };
        let prefix = (is_prefixed && !part.name.is_empty()).then_some(part.name.as_str());
        let pieces = [prefix, Some(value.as_str()), (width > 1).then_some(column)];
        pieces.into_iter().flatten().collect::<Vec<&str>>().join(".")
    };
    let columns =
        sorted.iter().flat_map(|value| part.columns.iter().map(|own| name(&value.0[0], own)));
    Ok(Part { columns: columns.collect(), rows, hidden_keys: Vec::new(), ..part })
}

/// Adds the columns of `inner` to the rows with the same keys, and says whether `outer` has such rows.
fn join(outer: &mut Part, inner: &Part) -> bool {
    let keys = outer.keys.len();
    if !outer.keys.iter().map(|key| key.number).eq(inner.keys.iter().map(|key| key.number)) {
        return false;
    }
    let known: BTreeMap<Keys<'_>, usize> =
        outer.rows.iter().map(|row| Keys(&row[..keys])).zip(0..).collect();
    if known.len() < outer.rows.len() {
        return false;
    }
    let places: Vec<Option<usize>> =
        inner.rows.iter().map(|row| known.get(&Keys(&row[..keys])).copied()).collect();

    let next = outer.columns.iter().position(|own| Some(own) == inner.next_column.as_ref());
    let (column, width) = (next.unwrap_or(outer.columns.len()), inner.columns.len());
    outer.columns.splice(column..column, inner.columns.iter().cloned());
    let start = keys + column;
    for row in &mut outer.rows {
        row.splice(start..start, std::iter::repeat_n(Cell::Missing, width));
    }
    for (row, place) in inner.rows.iter().zip(places) {
        let place = place.unwrap_or_else(|| {
            let missing = std::iter::repeat_n(Cell::Missing, outer.columns.len());
            outer.rows.push(row[..keys].iter().cloned().chain(missing).collect());
            outer.rows.len() - 1
        });
        outer.rows[place][start..][..width].clone_from_slice(&row[keys..]);
    }
    true
}
