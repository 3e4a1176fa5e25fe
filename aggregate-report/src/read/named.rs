//! Rows whose cells each carry their column's name, as JSON objects do. A column may first appear in
//! any row, and is missing from those that lack it.

use std::collections::HashMap;
use std::marker::PhantomData;

use aggregate::fold::Status;
use aggregate::prelude::*;

use super::{Contents, Source, choose_columns, find_column, picked};
use crate::aggregates::{Groups, Row, RowCells, Spelling, Table};
use crate::limits::{FIRST_ROWS, MAX_COLUMNS, check_groups};
use crate::{Error, Options};

/// Rows wait until they have this many cells or bytes, and are then aggregated together.
const BLOCK_CELLS: usize = 32_768;
const BLOCK_BYTES: usize = 1 << 20;

/// Texts, one after another.
#[derive(Default)]
pub(super) struct Texts {
    pub(super) text: String,
    ends: Vec<usize>,
}

impl Texts {
    /// With room for an ordinary row.
    pub(super) fn with_room() -> Self {
        Self { text: String::with_capacity(256), ends: Vec::with_capacity(32) }
    }

    /// Ends one with what has been added to `text` since the last.
    pub(super) fn end(&mut self) {
        self.ends.push(self.text.len());
    }

    pub(super) fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.end();
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.ends.iter().scan(0, |start, &end| Some(&self.text[std::mem::replace(start, end)..end]))
    }
}

/// A row, whose [`Texts`] are each cell's name and then its text.
pub(super) trait Named {
    fn texts(&self) -> &Texts;
}

pub(super) struct Tally {
    names: Vec<String>,
    positions: HashMap<String, usize>,
    first_rows: Vec<Vec<String>>,
    groups: Groups,
    /// For each row that waits, its group and then a cell for each name.
    waiting: Texts,
}

/// The fold over rows of type `T`.
pub(super) struct Tallying<'a, T>(&'a Options, Spelling, PhantomData<fn(&T)>);

impl<'a, T> Tallying<'a, T> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self(options, Spelling::new(options), PhantomData)
    }

    fn may_want(&self, name: &str) -> bool {
        let names =
            |entry: &String| entry == name || entry.split(',').any(|part| part.trim() == name);
        self.0.columns.is_empty()
            || self.0.by.as_deref() == Some(name)
            || self.0.columns.iter().any(names)
    }

    fn add(&self, tally: &mut Tally, row: &Texts) -> Result<(), Error> {
        let (mut cells, mut texts, mut next) = (vec![""; tally.names.len()], row.iter(), 0);
        while let Some((name, text)) = texts.next().zip(texts.next()) {
            if !self.may_want(name) {
                continue;
            }
            // Most rows have their names in one order.
            let known =
                Some(next).filter(|&next| tally.names.get(next).is_some_and(|known| known == name));
            let position = match known.or_else(|| tally.positions.get(name).copied()) {
                Some(position) => position,
                None => {
                    self.flush(tally)?;
                    cells.push("");
                    tally.position(name)?
                }
            };
            if !std::mem::replace(&mut cells[position], text.trim()).is_empty() {
                return Err(Error::new(format_args!("a row has {name:?} twice")));
            }
            next = position + 1;
        }
        if tally.first_rows.len() < FIRST_ROWS {
            tally.first_rows.push(cells.iter().map(|&cell| cell.to_owned()).collect());
        }
        let key =
            self.0.by.as_ref().and_then(|by| tally.positions.get(by)).map_or("", |&by| cells[by]);
        [key].into_iter().chain(cells).for_each(|cell| tally.waiting.push(cell));
        if tally.waiting.ends.len() >= BLOCK_CELLS || tally.waiting.text.len() >= BLOCK_BYTES {
            self.flush(tally)?;
        }
        Ok(())
    }

    fn flush(&self, tally: &mut Tally) -> Result<(), Error> {
        let (waiting, width, spelling) =
            (std::mem::take(&mut tally.waiting), tally.names.len(), &self.1);
        let cells: Vec<&str> = waiting.iter().collect();
        let rows = cells.chunks(1 + width).map(|row| Row {
            group: Some(row[0]).filter(|key| !spelling.missing.contains(key)),
            cells: RowCells::Listed(&row[1..]),
            spelling,
            width,
        });
        let rows: Vec<Row<'_>> = rows.collect();
        if self.0.by.is_some() {
            tally.groups.push_slice(&rows);
        } else if let Some(table) = tally.groups.tables.get_mut(&None) {
            table.push_slice(&rows);
        } else if !rows.is_empty() {
            tally.groups.tables.extend([(None, Table::from_samples(&rows))]);
        }
        check_groups(tally.groups.len(), width).map_err(Error::new)
    }
}

impl<T: Named> Fold for Tallying<'_, T> {
    type Item = T;
    type State = Result<Tally, Error>;
    type Output = Result<Tally, Error>;

    fn start(&self) -> Self::State {
        let (names, positions, first_rows) = Default::default();
        Ok(Tally {
            names,
            positions,
            first_rows,
            groups: Groups::empty(),
            waiting: Texts::default(),
        })
    }

    fn step(&self, state: &mut Self::State, row: &T) {
        if let Some(error) =
            state.as_mut().ok().and_then(|tally| self.add(tally, row.texts()).err())
        {
            *state = Err(error);
        }
    }

    fn status(&self, state: &Self::State) -> Status {
        if state.is_ok() { Status::Open } else { Status::Failed }
    }

    fn finish(&self, state: Self::State) -> Self::Output {
        state.and_then(|mut tally| self.flush(&mut tally).map(|()| tally))
    }
}

impl<T: Named> MergeFold for Tallying<'_, T> {
    fn merge(&self, state: &mut Self::State, later: Self::State) {
        let earlier = self.finish(std::mem::replace(state, self.start()));
        *state = earlier.and_then(|earlier| earlier.followed_by(self.finish(later)?));
    }
}

impl Tally {
    /// The place of a column, which is added if it is new. No row may be waiting.
    fn position(&mut self, name: &str) -> Result<usize, Error> {
        let position = *self.positions.entry(name.to_owned()).or_insert(self.names.len());
        self.names.extend((position == self.names.len()).then(|| name.to_owned()));
        if self.names.len() > MAX_COLUMNS {
            return Err(Error::new(format_args!(
                "there are more columns than the limit of {MAX_COLUMNS}, which is a spreadsheet's"
            )));
        }
        Ok(position)
    }

    fn followed_by(mut self, later: Self) -> Result<Self, Error> {
        later.names.iter().try_for_each(|name| self.position(name).map(drop))?;
        let order: Vec<usize> = self
            .names
            .iter()
            .map(|name| later.positions.get(name).copied().unwrap_or(usize::MAX))
            .collect();
        let reordered = |row: &Vec<String>| {
            order.iter().map(|&place| row.get(place).cloned().unwrap_or_default()).collect()
        };
        self.first_rows.extend(later.first_rows.iter().map(reordered));
        self.first_rows.truncate(FIRST_ROWS);
        self.groups.combine_assign(later.groups.select(&order));
        Ok(self)
    }

    pub(super) fn into_contents(
        mut self,
        name: &str,
        format: &str,
        options: &Options,
    ) -> Result<Contents, Error> {
        options.by.as_ref().map(|by| find_column(&self.names, by, "--by")).transpose()?;
        let columns = choose_columns(&self.names, &options.columns)?;
        self.first_rows.iter_mut().for_each(|row| row.resize(self.names.len(), String::new()));
        let source = Source {
            name: name.to_owned(),
            encoding: "UTF-8".to_owned(),
            delimiter: ',',
            header_line: None,
            empty_rows: 0,
            short_rows: 0,
            warnings: Vec::new(),
            comment_lines: 0,
            format: Some(format.to_owned()),
        };
        Ok(Contents {
            source,
            names: picked(&self.names, &columns),
            first_rows: self.first_rows.iter().map(|row| picked(row, &columns)).collect(),
            groups: self.groups.select(&columns),
        })
    }
}
