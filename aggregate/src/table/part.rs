//! One table: the figures of a struct, or the rows of one of its collections.

use super::column::CellColumn;
use super::heading::{Claim, Heading, distinct, is_within};

/// A leading column.
#[derive(Debug, Clone)]
pub(super) struct Key {
    pub(super) name: Option<String>,
    pub(super) role: KeyRole,
    /// Identifies the key across all the parts. An inner part repeats the keys of its outer parts, with their
    /// numbers.
    pub(super) number: usize,
    /// Whether the map was empty, so that this one column may stand for a tuple of several.
    pub(super) is_guess: bool,
    pub(super) cells: CellColumn,
}

/// Who named a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyRole {
    /// The user named it, or it has no name.
    Given,
    /// The derive named it after its `by`.
    Inferred,
    /// It is an edge of a histogram's bucket, which `keys` passes over.
    Edge,
}

impl Key {
    pub(super) fn guess(number: usize) -> Self {
        Self {
            name: None,
            role: KeyRole::Given,
            number,
            is_guess: true,
            cells: CellColumn::default(),
        }
    }

    /// The same key, with these of its rows.
    pub(super) fn take(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self { name: self.name.clone(), cells: self.cells.take(rows), ..*self }
    }

    pub(super) fn rename(&mut self, name: &str) {
        self.name = Some(name.to_owned());
        if self.role == KeyRole::Inferred {
            self.role = KeyRole::Given;
        }
    }
}

/// A column after the keys.
#[derive(Debug, Clone)]
pub(super) struct Figure {
    pub(super) heading: Heading,
    pub(super) cells: CellColumn,
    /// Whether each row is printed with a bar as long as this figure.
    pub(super) has_bars: bool,
}

impl Figure {
    pub(super) fn new(heading: Heading, cells: CellColumn) -> Self {
        Self { heading, cells, has_bars: false }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Part {
    /// The dotted path of fields that leads to the part. It is empty for the root.
    pub(super) name: String,
    pub(super) rows: usize,
    pub(super) keys: Vec<Key>,
    pub(super) figures: Vec<Figure>,
    /// A key for each figure that is an empty list of pairs, and would be a part if it had data. The key has the
    /// figure's name.
    pub(super) hidden_keys: Vec<Key>,
    /// The column of the enclosing part that follows this part's field. A pivot inserts its columns before it.
    pub(super) next_column: Option<String>,
}

impl Part {
    pub(super) fn title(&self) -> &str {
        if self.name.is_empty() { "all" } else { &self.name }
    }

    pub(super) fn header(&self) -> Vec<String> {
        let keys = self.keys.iter().enumerate().map(|(place, key)| match &key.name {
            Some(name) if key.role == KeyRole::Inferred => (name.clone(), Claim::InferredKey),
            Some(name) => (name.clone(), Claim::Key),
            None if self.keys.len() == 1 => ("key".to_owned(), Claim::Key),
            None => (format!("key{}", place + 1), Claim::Key),
        });
        let figures = self.figures.iter().map(|figure| &figure.heading);
        distinct(keys.chain(figures.map(|heading| (heading.name.clone(), heading.claim))))
    }

    pub(super) fn key_numbers(&self) -> impl Iterator<Item = usize> {
        self.keys.iter().map(|key| key.number)
    }

    /// The keys, and then the figures.
    pub(super) fn columns(&self) -> impl Iterator<Item = &CellColumn> {
        let figures = self.figures.iter().map(|figure| &figure.cells);
        self.keys.iter().map(|key| &key.cells).chain(figures)
    }

    pub(super) fn column(&self, name: &str) -> Option<&CellColumn> {
        self.columns().nth(self.header().iter().position(|own| own == name)?)
    }

    /// Keeps these rows, in this order.
    pub(super) fn keep(&mut self, rows: &[usize]) {
        let figures = self.figures.iter_mut().map(|figure| &mut figure.cells);
        for column in self.keys.iter_mut().map(|key| &mut key.cells).chain(figures) {
            *column = column.take(rows.iter().copied());
        }
        self.rows = rows.len();
    }

    /// Whether `name` could be a column if there were more data. That is so if the part has no rows, or if the name
    /// lies inside a column that is blank in every row.
    pub(super) fn may_hide(&self, name: &str) -> bool {
        let hides = |figure: &Figure| {
            is_within(name, &figure.heading.name) && figure.cells.iter().all(|cell| cell.is_blank())
        };
        self.rows == 0 || self.figures.iter().any(hides)
    }

    /// Whether `name` could be a part inside this one if there were more data.
    pub(super) fn may_hide_part(&self, name: &str) -> bool {
        self.path_to(name).is_some_and(|name| self.may_hide(name))
    }

    /// The path of an inner part, relative to this part.
    pub(super) fn path_to<'a>(&self, part: &'a str) -> Option<&'a str> {
        if self.name.is_empty() {
            Some(part)
        } else {
            part.strip_prefix(&self.name)?.strip_prefix('.')
        }
    }

    /// Keeps the keys, and the figures that `names` pick. Returns the names that this part recognised.
    pub(super) fn choose<'a>(&mut self, names: &[&'a str]) -> Vec<&'a str> {
        let header = self.header();
        let (keys, figures) = header.split_at(self.keys.len());
        let (mut known, mut chosen) = (Vec::<&str>::new(), Vec::<Figure>::new());
        for &name in names {
            let before = chosen.len();
            for (own, figure) in figures.iter().zip(&self.figures) {
                if is_within(own, name) && !figure.heading.inner_dots.contains(&name.len()) {
                    // A figure keeps the name that it was chosen by, such as `a_2`, even if the column `a` is now
                    // gone.
                    let mut figure = figure.clone();
                    figure.heading.is_number &= figure.heading.name == *own;
                    figure.heading.name.clone_from(own);
                    chosen.push(figure);
                }
            }
            let is_key = keys.iter().any(|key| key == name);
            if !is_key && chosen.len() == before && self.may_hide(name) {
                chosen.push(Figure::new(Heading::new(name, Claim::Field), CellColumn::default()));
            }
            known.extend((is_key || chosen.len() > before).then_some(name));
        }
        self.hidden_keys
            .retain(|key| chosen.iter().any(|own| key.name.as_ref() == Some(&own.heading.name)));
        self.figures = chosen;
        known
    }
}
