//! The groups of a report. A profile has a table for each spelling of a key, since the type of the keys is known
//! only at the end. Here the tables of spellings with the same value, such as `1` and `1.0`, are joined.

use std::borrow::Cow;
use std::cmp::Ordering;

use aggregate::prelude::*;

use super::typing::Typing;
use crate::ColumnType;
use crate::aggregates::{ColumnState, GroupState, Groups};
use crate::cell::{Family, NOT_A_TIME, ParsedCell};
use crate::quoting::excerpt;

/// The rows whose keys have the same value.
pub(super) struct Group<'a> {
    /// The shortest spelling of the key.
    pub(super) key: Option<&'a str>,
    tables: Vec<&'a GroupState>,
}

impl<'a> Group<'a> {
    /// All the rows, whatever their key.
    pub(super) fn whole(groups: &'a Groups) -> Self {
        Self { key: None, tables: groups.tables.iter_sorted().map(|(_, table)| table).collect() }
    }

    pub(super) fn rows(&self) -> u64 {
        self.tables.iter().map(|table| table.rows.0).sum()
    }

    pub(super) fn column(&self, place: usize) -> Cow<'a, ColumnState> {
        match self.tables[..] {
            [only] => Cow::Borrowed(&only.columns.0[place]),
            _ => Cow::Owned(concat_map(&self.tables, |table| table.columns.0[place].clone())),
        }
    }
}

/// The value of a key. Keys with equal values form one group, and the groups are sorted by this order.
#[derive(PartialEq, PartialOrd)]
enum Meaning<'a> {
    Truth(bool),
    /// A number, its significant digits, and its unit. The digits distinguish numbers that round to the same float.
    Number(f64, Vec<i8>, Option<char>),
    Moment(Option<i128>, Option<char>),
    /// Text, with its value if it spells a number and infinity if not, so that numbers sort first and by value.
    Text(f64, &'a str),
    Missing,
}

impl<'a> Meaning<'a> {
    fn of(key: Option<&'a str>, typing: &Typing) -> Self {
        let Some(text) = key.filter(|&text| !(typing.skips_not_a_time && text == NOT_A_TIME))
        else {
            return Self::Missing;
        };
        let cell = ParsedCell::read(text, typing.short_years);
        let quantity = typing.family.and_then(|family| {
            let value = cell.value(family, typing.convention)?;
            Some(family.pick(
                Self::Number(value.real, value.digits(text), value.unit),
                Self::Moment(value.exact, value.unit),
            ))
        });
        let truth = cell.truth.filter(|_| typing.column_type == ColumnType::Boolean);
        quantity.or(truth.map(Self::Truth)).unwrap_or_else(|| {
            let number = (0..2).find_map(|convention| cell.value(Family::Number, convention));
            Self::Text(number.map_or(f64::INFINITY, |number| number.real), text)
        })
    }

    fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).expect("a cell is never NaN")
    }
}

/// Each key that is not missing, with its rows, in the order of their text.
pub(super) fn keys(groups: &Groups) -> Vec<(String, u64)> {
    groups
        .tables
        .iter_sorted()
        .filter_map(|(key, table)| Some((key.clone()?, table.rows.0)))
        .collect()
}

/// The groups of the column `by` in their order, and a warning if any has several spellings.
pub(super) fn by_value<'a>(
    groups: &'a Groups,
    by: &str,
    typing: &Typing,
) -> (Vec<Group<'a>>, Option<String>) {
    let mut tables: Vec<(Meaning<'a>, Option<&'a str>, &'a GroupState)> =
        (groups.tables.iter_sorted())
            .map(|(key, table)| (Meaning::of(key.as_deref(), typing), key.as_deref(), table))
            .collect();
    // The shortest spelling of a value sorts first, and so names the group.
    tables.sort_by(|a, b| a.0.order(&b.0).then(a.1.map(str::len).cmp(&b.1.map(str::len))));
    let values = || tables.chunk_by(|a, b| a.0 == b.0);
    let warning = values().find_map(|spellings| {
        let (first, second) = (excerpt(spellings[0].1?), excerpt(spellings.get(1)?.1?));
        Some(format!("keys of one value, such as {first} and {second}, are one group; to keep them apart, use --type {by:?}=text"))
    });
    let groups = values().map(|spellings| Group {
        key: spellings[0].1.filter(|_| spellings[0].0 != Meaning::Missing),
        tables: spellings.iter().map(|&(.., table)| table).collect(),
    });
    (groups.collect(), warning)
}
