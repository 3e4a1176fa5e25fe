//! From the aggregates to the finished report.

pub(crate) mod axis;
mod describe;
mod findings;
mod model;
mod scale;
mod typing;

use std::sync::{Arc, Mutex, OnceLock};

use aggregate::prelude::*;
use axis::Axis;
use describe::Parts;
pub use model::{
    Buckets, Category, ColumnReport, FrequentValue, GroupReport, Lengths, Quartiles, Report, Value,
};
use typing::{Context, Typing, wanted_short_years};

use crate::aggregates::{Column, Table};
use crate::cell::{Cell, Family, ShortYears};
use crate::read::{choose_columns, find_column, picked, threads};
use crate::saved::SavedProfile;
use crate::{ColumnType, Error, Options};

/// What all the rows decide about a column, so that it means the same in every group.
struct Decided<'a> {
    /// Its place in the profile.
    place: usize,
    name: &'a str,
    typing: Typing,
    axis: Option<Arc<Axis>>,
}

/// The groups of a report, which are described on request.
pub(crate) struct PendingGroups<'a> {
    tables: Vec<(&'a Option<String>, &'a Table)>,
    columns: Vec<Decided<'a>>,
}

impl PendingGroups<'_> {
    /// Each group's key and rows.
    pub(crate) fn keys(&self) -> impl Iterator<Item = (Option<&str>, u64)> {
        self.tables.iter().map(|(key, table)| (key.as_deref(), table.rows.0))
    }

    pub(crate) fn column(&self, group: usize, column: usize) -> ColumnReport {
        let (table, Decided { place, name, typing, axis }) =
            (self.tables[group].1, &self.columns[column]);
        Parts::of(table.columns.0[*place].clone(), typing.short_years).describe(
            name,
            table.rows.0,
            typing,
            axis.as_ref(),
        )
    }

    pub(crate) fn group(&self, group: usize) -> GroupReport {
        let ((key, table), columns) = (self.tables[group], 0..self.columns.len());
        GroupReport {
            key: key.clone(),
            rows: table.rows.0,
            columns: columns.map(|column| self.column(group, column)).collect(),
        }
    }

    pub(crate) fn describe_all(&self) -> Vec<GroupReport> {
        (0..self.tables.len()).map(|group| self.group(group)).collect()
    }
}

/// The report without its groups, and those.
pub(crate) fn build<'a>(
    profile: &'a SavedProfile,
    options: &Options,
) -> Result<(Report, PendingGroups<'a>), Error> {
    let names = &profile.names;
    let chosen = choose_columns(names, &options.columns)?;
    for (name, column_type) in &options.types {
        find_column(names, name, "--type")?;
        if *column_type == ColumnType::Empty {
            return Err(Error::new("--type cannot make a column empty"));
        }
    }

    if options.century.is_some_and(|year| !(100..=9900).contains(&year)) {
        return Err(Error::new("--century takes a year such as 1900"));
    }

    let mut tables: Vec<(&Option<String>, &Table)> = profile.groups.tables.iter_sorted().collect();
    let mut whole: Table = concat_map(&tables, |(_, table)| Table::clone(table));
    whole.columns.0.resize_with(names.len(), Column::empty);
    let (rows, wanted) = (whole.rows.0, wanted_short_years(options, profile.short_years));
    let parts = in_parallel(whole.columns.0, threads(options), |column| Parts::of(column, wanted));

    let context = Context::new(profile, options, parts.iter().map(|part| &part.summary));
    let decide = |&place: &usize| {
        let (name, part) = (names[place].as_str(), &parts[place]);
        let typing = context.decide(
            name,
            &part.summary,
            if part.is_exact() { wanted } else { profile.short_years },
        );
        Decided { place, name, axis: part.axis(&typing), typing }
    };
    let decided: Vec<Decided<'_>> = chosen.iter().map(decide).collect();
    let columns = decided.iter().map(|Decided { place, name, typing, axis }| ColumnReport {
        notes: typing.notes.clone(),
        warnings: typing.warnings.clone(),
        ..parts[*place].describe(name, rows, typing, axis.as_ref())
    });
    let report = Report {
        rows,
        columns: columns.collect(),
        by: profile.by.clone(),
        groups: None,
        sources: profile.sources.clone(),
        missing_words: profile.missing.iter().cloned().collect(),
        first_rows: profile.first_rows.iter().map(|row| picked(row, &chosen)).collect(),
    };
    tables.retain(|_| profile.by.is_some());
    sort_groups(&mut tables);
    Ok((report, PendingGroups { tables, columns: decided }))
}

/// `work` on each column, in order. This thread takes part, and the others start only if they can.
fn in_parallel(
    columns: Vec<Column>,
    threads: usize,
    work: impl Fn(Column) -> Parts + Sync,
) -> Vec<Parts> {
    let done: Vec<OnceLock<Parts>> = columns.iter().map(|_| OnceLock::new()).collect();
    let queue = Mutex::new(columns.into_iter().zip(&done));
    let next = || queue.lock().ok()?.next();
    let drain = || std::iter::from_fn(next).for_each(|(column, place)| _ = place.set(work(column)));
    std::thread::scope(|scope| {
        (1..threads.min(done.len()))
            .for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, drain));
        drain();
    });
    drop(queue);
    done.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// From the order of their text to numbers by value, then other text, then the missing key.
fn sort_groups(tables: &mut [(&Option<String>, &Table)]) {
    let rank = |key: &Option<String>| {
        let number = key.as_deref().and_then(|text| {
            Cell::read(text, ShortYears::default())
                .readings(Family::Number)
                .by_convention
                .into_iter()
                .flatten()
                .next()
        });
        (key.is_none(), number.map_or(f64::INFINITY, |number| number.real))
    };
    tables.sort_by(|a, b| rank(a.0).partial_cmp(&rank(b.0)).expect("a cell is never NaN"));
}
