//! Turns the values of a key into columns.

use std::cmp::Ordering;

use super::cell::{Cell, CellKind};
use super::column::{CellColumn, groups};
use super::heading::{Claim, Heading};
use super::part::{Figure, Key, KeyRole, Part};
use super::{Table, TableError};

/// The most missing cells that a pivot may add. Without a limit, a small table could ask for any amount of memory.
const MOST_GAPS: usize = 50_000_000;

impl Table {
    /// Makes a column for each value of a key, in the order of those values, with a missing cell where a row lacks
    /// one.
    ///
    /// For a map inside other rows, the new columns are added to those rows. If each value has several figures, the
    /// columns are named as in `2024.mean`. If several parts have the key, they are named as in `sales.2024`. The
    /// column of `None` is `null`. A value that is also the name of another column gets a number, as in `sales_2`.
    ///
    /// ```
    /// use aggregate::{Table, prelude::*};
    ///
    /// let sales = [(("Oslo", 2024), 1), (("Rome", 2023), 30), (("Oslo", 2023), 2)];
    /// let totals = Mapped::<(&str, i32), Sum>::from_samples(&sales);
    /// let table = Table::of(totals)?.keys(["city", "year"]).pivot("year")?;
    /// assert_eq!(table.to_string(), "\
    /// city  2023  2024
    /// Oslo     2     1
    /// Rome    30     -");
    /// # Ok::<(), aggregate::TableError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no part has the key, if two rows have the same keys, or if over 50 million cells would be missing.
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
        for (part, place) in std::mem::take(&mut self.parts).into_iter().zip(places) {
            match place {
                Some(place) => self.add_pivoted(pivoted(part, place, count > 1)?)?,
                None => self.parts.push(part),
            }
        }
        Ok(self)
    }

    /// Joins the part to the last one with the same keys, or else keeps it apart.
    fn add_pivoted(&mut self, part: Part) -> Result<(), TableError> {
        for outer in self.parts.iter_mut().rev() {
            if join(outer, &part)? {
                return Ok(());
            }
        }
        self.parts.push(part);
        Ok(())
    }
}

fn check_gaps(rows: usize, columns: usize, filled: usize) -> Result<(), TableError> {
    if rows.saturating_mul(columns).saturating_sub(filled) <= MOST_GAPS {
        return Ok(());
    }
    Err(TableError::new(format!(
        "a pivot may have at most 50 million missing cells, and this one has {rows} rows of {columns} columns; \
         pivot a key with fewer values"
    )))
}

fn pivoted(mut part: Part, key: usize, is_prefixed: bool) -> Result<Part, TableError> {
    let values = part.keys.remove(key).cells;
    let others: Vec<&CellColumn> = part.keys.iter().map(|key| &key.cells).collect();
    let (new_row, first_rows) = groups(&others, part.rows);

    let by_value = |&a: &usize, &b: &usize| -> Ordering {
        let (a, b) = (values.get(a), values.get(b));
        // The number of a text is its rank in its map's own order, from `map_order`, or else 0.
        let by_map = if [a.kind, b.kind] == [CellKind::Text; 2] {
            a.number.cmp(&b.number)
        } else {
            Ordering::Equal
        };
        by_map.then_with(|| a.compare(b))
    };
    let mut sorted: Vec<usize> = (0..part.rows).collect();
    // Each run of one value becomes a column. Its rows are sorted too, since a column must be set in order.
    sorted.sort_by(|a, b| by_value(a, b).then(new_row[*a].cmp(&new_row[*b])));
    let runs: Vec<&[usize]> = sorted.chunk_by(|a, b| by_value(a, b).is_eq()).collect();
    let width = part.figures.len();
    check_gaps(first_rows.len(), runs.len() * width, part.rows * width)?;

    let prefix = (is_prefixed && !part.name.is_empty()).then_some(part.name.as_str());
    let mut figures: Vec<Figure> = Vec::new();
    for run in runs {
        let value = values.get(run[0]);
        if run.windows(2).any(|pair| new_row[pair[0]] == new_row[pair[1]]) {
            let value = value.written();
            return Err(TableError::new(format!(
                "two rows with the same keys have {value:?}, and one cell cannot hold both"
            )));
        }
        for figure in &part.figures {
            let mut cells = figure.cells.emptied();
            run.iter().for_each(|&row| cells.set(new_row[row], figure.cells.get(row)));
            figures.push(Figure::new(
                heading(prefix, value, (width > 1).then_some(&figure.heading)),
                cells.compacted(),
            ));
        }
    }
    let keys: Vec<Key> = part.keys.iter().map(|key| key.take(first_rows.iter().copied())).collect();
    let mut part = Part { rows: first_rows.len(), keys, figures, hidden_keys: Vec::new(), ..part };
    sort_buckets(&mut part);
    Ok(part)
}

/// Sorts the rows of each histogram by their lower edges. The pivoted histograms need not have the same buckets, so
/// a bucket that appeared later may belong earlier.
fn sort_buckets(part: &mut Part) {
    let Some(from) = part.keys.iter().position(|key| key.role == KeyRole::Edge) else { return };
    let outer: Vec<&CellColumn> = part.columns().take(from).collect();
    let (histogram, edges) = (groups(&outer, part.rows).0, &part.keys[from].cells);
    let mut rows: Vec<usize> = (0..part.rows).collect();
    rows.sort_by(|&a, &b| histogram[a].cmp(&histogram[b]).then(edges.get(a).compare(edges.get(b))));
    part.keep(&rows);
}

/// The heading of a pivoted column: `prefix.value.figure`, where the first and the last are optional.
fn heading(prefix: Option<&str>, value: Cell<'_>, figure: Option<&Heading>) -> Heading {
    let (text, claim) = if value.is_missing() {
        ("null".to_owned(), Claim::Null)
    } else {
        (value.written(), Claim::Data)
    };
    let mut name = prefix.map_or_else(String::new, |prefix| format!("{prefix}."));
    let mut inner_dots: Vec<usize> =
        text.match_indices('.').map(|dot| name.len() + dot.0).collect();
    name.push_str(&text);
    if let Some(figure) = figure {
        name.push('.');
        inner_dots.extend(figure.inner_dots.iter().map(|dot| name.len() + dot));
        name.push_str(&figure.name);
    }
    Heading { is_number: value.is_number() && name == text, name, claim, inner_dots }
}

/// Adds the figures of `inner` to the rows of `outer` with the same keys. Returns `false`, and changes nothing, if
/// the two have different key columns or the keys of `outer` are not unique.
fn join(outer: &mut Part, inner: &Part) -> Result<bool, TableError> {
    if !outer.key_numbers().eq(inner.key_numbers()) {
        return Ok(false);
    }
    // The rows of both are grouped together, so the groups are the rows of `outer`, followed by the rows that only
    // `inner` has.
    let mut keys: Vec<Key> = outer.keys.clone();
    for (key, own) in keys.iter_mut().zip(&inner.keys) {
        (0..inner.rows).for_each(|row| key.cells.set(outer.rows + row, own.cells.get(row)));
    }
    let columns: Vec<&CellColumn> = keys.iter().map(|key| &key.cells).collect();
    let (new_row, first_rows) = groups(&columns, outer.rows + inner.rows);
    if !new_row[..outer.rows].iter().copied().eq(0..outer.rows) {
        return Ok(false);
    }
    check_gaps(first_rows.len(), inner.figures.len(), inner.rows * inner.figures.len())?;

    let mut moves: Vec<(usize, usize)> = new_row[outer.rows..].iter().copied().zip(0..).collect();
    // A column must be set in the order of its rows.
    moves.sort_unstable();
    let moved = |figure: &Figure| {
        let mut cells = figure.cells.emptied();
        for &(to, from) in moves.iter().filter(|row| !figure.cells.get(row.1).is_missing()) {
            cells.set(to, figure.cells.get(from));
        }
        Figure::new(figure.heading.clone(), cells.compacted())
    };
    let is_next = |figure: &Figure| {
        figure.heading.claim < Claim::Null
            && Some(&figure.heading.name) == inner.next_column.as_ref()
    };
    let place = outer.figures.iter().position(is_next).unwrap_or(outer.figures.len());
    outer.figures.splice(place..place, inner.figures.iter().map(moved));
    outer.keys = keys.iter().map(|key| key.take(first_rows.iter().copied())).collect();
    outer.rows = first_rows.len();
    Ok(true)
}
