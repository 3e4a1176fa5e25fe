//! One table: the figures of a struct, or the rows of one of its collections.

use std::collections::HashSet;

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

#[derive(Debug, Clone, Default)]
pub(super) struct Part {
    /// The fields that lead to it.
    pub(super) name: String,
    pub(super) keys: Vec<Key>,
    pub(super) columns: Vec<String>,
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
        let inside = if self.name.is_empty() {
            Some(name)
        } else {
            name.strip_prefix(&format!("{}.", self.name))
        };
        inside.is_some_and(|name| self.may_hide(name))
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
        self.columns = chosen.into_iter().map(|(name, _)| name).collect();
        known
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
