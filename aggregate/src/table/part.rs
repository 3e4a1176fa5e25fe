//! One table: the figures of a struct, or the rows of one of its collections.

use std::collections::HashSet;

use super::TableError;
use super::cell::Cell;

/// A leading column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Key {
    pub(super) name: Option<String>,
    /// Its place among the keys of all the parts. A part shares the keys of those that it lies in.
    pub(super) number: usize,
    /// The map was empty, so its key may be a tuple.
    pub(super) is_guess: bool,
}

impl Key {
    pub(super) fn guess(number: usize) -> Self {
        Self { name: None, number, is_guess: true }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Part {
    /// The fields that lead to it.
    pub(super) name: String,
    pub(super) keys: Vec<Key>,
    /// One for each column that is an empty list of pairs, and would else be a part. It has the column's name.
    pub(super) hidden_keys: Vec<Key>,
    pub(super) columns: Vec<String>,
    /// The column whose field comes after its own, in the part that it lies in.
    pub(super) next_column: Option<String>,
    /// The keys, and then the other columns.
    pub(super) rows: Vec<Vec<Cell>>,
}

/// Whether `name` is `path`, or a field inside it.
fn is_within(name: &str, path: &str) -> bool {
    name.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The names, with a number after any that has come before.
pub(super) fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen: HashSet<String> = HashSet::new();
    let first_free = |name: String| {
        let numbered = (2_usize..).map(|number| format!("{name}_{number}"));
        std::iter::once(name.clone()).chain(numbered).find(|name| seen.insert(name.clone()))
    };
    names.filter_map(first_free).collect()
}

impl Part {
    pub(super) fn title(&self) -> &str {
        if self.name.is_empty() { "all" } else { &self.name }
    }

    pub(super) fn header(&self) -> Vec<String> {
        let keys = self.keys.iter().enumerate().map(|(place, key)| match &key.name {
            Some(name) => name.clone(),
            None if self.keys.len() == 1 => "key".to_owned(),
            None => format!("key{}", place + 1),
        });
        distinct(keys.chain(self.columns.iter().cloned()))
    }

    /// Whether `name` could be a column if there were more data: there are no rows, or it would be
    /// inside a column that has no value in any.
    fn may_hide(&self, name: &str) -> bool {
        let is_blank =
            |column: usize| self.rows.iter().all(|row| row[self.keys.len() + column].is_blank());
        self.rows.is_empty()
            || self
                .columns
                .iter()
                .enumerate()
                .any(|(column, own)| is_within(name, own) && is_blank(column))
    }

    /// The same for a part inside this one.
    pub(super) fn may_hide_part(&self, name: &str) -> bool {
        self.path_to(name).is_some_and(|name| self.may_hide(name))
    }

    /// The fields that lead from its rows to a part inside it.
    pub(super) fn path_to<'a>(&self, part: &'a str) -> Option<&'a str> {
        if self.name.is_empty() {
            Some(part)
        } else {
            part.strip_prefix(&self.name)?.strip_prefix('.')
        }
    }

    /// Keeps the keys, and the columns that `names` pick. It gives the names that it knows.
    pub(super) fn choose<'a>(&mut self, names: &[&'a str]) -> Vec<&'a str> {
        let header = self.header();
        let (keys, columns) = header.split_at(self.keys.len());
        let (mut known, mut chosen) = (Vec::new(), Vec::<(String, Option<usize>)>::new());
        for &name in names {
            let before = chosen.len();
            let picked = (keys.len()..).zip(columns).filter(|(_, own)| is_within(own, name));
            chosen.extend(picked.map(|(place, own)| (own.clone(), Some(place))));
            let is_key = keys.iter().any(|key| key == name);
            if !is_key && chosen.len() == before && self.may_hide(name) {
                chosen.push((name.to_owned(), None));
            }
            known.extend((is_key || chosen.len() > before).then_some(name));
        }
        for row in &mut self.rows {
            let cells = chosen
                .iter()
                .map(|(_, place)| place.map_or(Cell::Missing, |place| row[place].clone()));
            let cells: Vec<Cell> = cells.collect();
            row.splice(keys.len().., cells);
        }
        self.hidden_keys
            .retain(|key| chosen.iter().any(|(name, _)| key.name.as_ref() == Some(name)));
        self.columns = chosen.into_iter().map(|(name, _)| name).collect();
        known
    }

    /// Says whether it knows the column.
    pub(super) fn share(&mut self, name: &str) -> Result<bool, TableError> {
        let header = self.header();
        let Some(column) = header[self.keys.len()..].iter().position(|own| own == name) else {
            return Ok(self.may_hide(name));
        };
        let place = self.keys.len() + column;
        let number = |row: &Vec<Cell>| match &row[place] {
            blank if blank.is_blank() => Ok(None),
            Cell::Float(float) => Ok(Some(*float)),
            Cell::Exact(digits) => Ok(digits.parse().ok()),
            _ => Err(TableError::new(format!(
                "the column {name:?} has no total, since it holds more than numbers"
            ))),
        };
        let values: Vec<Option<f64>> = self.rows.iter().map(number).collect::<Result<_, _>>()?;
        let total: f64 = values.iter().flatten().sum();
        for (row, value) in self.rows.iter_mut().zip(values) {
            let share = value.filter(|_| total != 0.0).map(|value| Cell::Float(value / total));
            row.insert(place + 1, share.unwrap_or_default());
        }
        self.columns.insert(column + 1, format!("{name}_share"));
        Ok(true)
    }

    /// Says whether it knows the column.
    pub(super) fn sort(&mut self, name: &str, is_descending: bool) -> bool {
        let Some(column) = self.header().iter().position(|own| own == name) else {
            return self.may_hide(name);
        };
        self.rows.sort_by(|a, b| {
            let (a, b) = (&a[column], &b[column]);
            let order = if is_descending { b.compare(a) } else { a.compare(b) };
            a.is_blank().cmp(&b.is_blank()).then(if a.is_blank() {
                std::cmp::Ordering::Equal
            } else {
                order
            })
        });
        true
    }
}
