//! From the aggregates to the finished report.

mod describe;
mod model;
mod typing;

use aggregate::prelude::*;
use describe::Parts;
pub use model::{Buckets, Category, ColumnReport, GroupReport, Quartiles, Report, Value};
use typing::{Context, Typing, wanted_short_years};

use crate::cell::{Cell, Family, ShortYears};
use crate::read::find_column;
use crate::saved::SavedProfile;
use crate::state::{Column, Table};
use crate::{ColumnType, Error, Options};

pub(crate) fn build(profile: &SavedProfile, options: &Options) -> Result<Report, Error> {
    let names = &profile.names;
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
    let parts: Vec<Parts> =
        whole.columns.0.into_iter().map(|column| Parts::of(column, wanted)).collect();

    // Types are decided over all the rows, so that a column means the same in every group.
    let context = Context::new(profile, options, parts.iter().map(|part| &part.summary));
    let typings: Vec<Typing> = names
        .iter()
        .zip(&parts)
        .map(|(name, part)| {
            context.decide(
                name,
                &part.summary,
                if part.is_exact() { wanted } else { profile.short_years },
            )
        })
        .collect();
    let columns =
        names.iter().zip(&parts).zip(&typings).map(|((name, part), typing)| ColumnReport {
            notes: typing.notes.clone(),
            warnings: typing.warnings.clone(),
            ..part.describe(name, rows, typing)
        });

    sort_groups(&mut tables);
    let group = |(key, table): (&Option<String>, &Table)| {
        let describe = |((name, column), typing): ((&String, &Column), &Typing)| {
            Parts::of(column.clone(), typing.short_years).describe(name, table.rows.0, typing)
        };
        GroupReport {
            key: key.clone(),
            rows: table.rows.0,
            columns: names.iter().zip(&table.columns.0).zip(&typings).map(describe).collect(),
        }
    };
    Ok(Report {
        rows,
        columns: columns.collect(),
        by: profile.by.clone(),
        groups: profile.by.as_ref().map(|_| tables.into_iter().map(group).collect()),
        sources: profile.sources.clone(),
        missing_words: profile.missing.iter().cloned().collect(),
        first_rows: profile.first_rows.clone(),
    })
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
