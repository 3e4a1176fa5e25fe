//! The contents of the tables and charts, which the text and the HTML share.

use std::borrow::Cow;

use super::Document;
use super::figures::{Room, Speller, percent};
use crate::quoting::grouped;
use crate::{ColumnReport, ColumnType, Value};

/// The most categories that a comparison or a small chart shows.
const COMPARED_CATEGORIES: usize = 8;

pub(super) enum GridCells {
    Words(Vec<String>),
    Figures(Vec<String>),
    /// Each row's share of a category, from 0 to 1 and as text. The heading is users' text, so it must be escaped.
    Shares(Vec<(f64, String)>),
    Charts(Vec<Vec<u64>>),
    /// Each row's commonest value, which spans the figure columns after it, since such a row has none of those
    /// figures. If no figure column follows, it is a column of its own.
    Commonest(Vec<Option<Commonest>>),
}

/// The commonest value of a text column, or `true` for a boolean column, with its share of the values.
pub(super) struct Commonest {
    pub(super) value: String,
    pub(super) share: String,
    pub(super) is_text: bool,
}

pub(super) struct GridColumn<'a> {
    pub(super) heading: &'a str,
    pub(super) cells: GridCells,
    /// When the table is too wide, the columns of lowest rank are dropped first. Those of rank 0 are dropped before
    /// any figure is shortened.
    pub(super) rank: usize,
}

/// The columns of a table, after the one that names its rows.
pub(super) type Grid<'a> = Vec<GridColumn<'a>>;

/// A row of a table: a column of the data, over some rows.
pub(super) struct Subject<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) column: Cow<'a, ColumnReport>,
    rows: u64,
}

impl Document<'_> {
    pub(super) fn columns(&self) -> Vec<Subject<'_>> {
        let rows = self.report.rows;
        self.report
            .columns
            .iter()
            .map(|column| Subject {
                name: column.name.as_str().into(),
                column: Cow::Borrowed(column),
                rows,
            })
            .collect()
    }

    /// One column in each group. The list is empty for the `--by` column itself.
    pub(super) fn in_each_group(&self, column: usize) -> Vec<Subject<'_>> {
        let whole = &self.report.columns[column];
        if Some(&whole.name) == self.report.by.as_ref() {
            return Vec::new();
        }
        let groups = self.keys().into_iter().zip(self.in_each(column, &compared(whole)));
        groups
            .filter_map(|((key, rows), column)| {
                Some(Subject { name: key.unwrap_or("(missing)").into(), column: column?, rows })
            })
            .collect()
    }
}

/// The values whose shares a comparison shows.
fn compared(whole: &ColumnReport) -> Vec<&str> {
    let exact = whole.categories.iter().flatten().map(|one| one.value.as_str());
    let values = exact.chain(whole.frequent.iter().flatten().map(|one| one.value.as_str()));
    values.take(COMPARED_CATEGORIES).collect()
}

fn mark(column: &ColumnReport, field: &str) -> &'static str {
    if column.is_estimate(field) { "~" } else { "" }
}

/// Formats the figure called `name`, or returns `None` if the column does not have it.
fn figure(name: &str, subject: &Subject<'_>, speller: &Speller) -> Option<String> {
    let column = &*subject.column;
    let quartile = |value: &Value| {
        if column.is_estimate("quantiles") {
            format!("~{}", speller.rounded(value))
        } else {
            speller.value(value)
        }
    };
    let (quartiles, lengths) = (column.quantiles.as_ref(), column.lengths.as_ref());
    let is_value =
        matches!(name, "min" | "25%" | "median" | "75%" | "max" | "mean" | "deviation" | "sum");
    let unit = if is_value && column.column_type == ColumnType::Duration { "s" } else { "" };
    let figure = match name {
        "rows" => speller.count(subject.rows),
        "missing" => percent(column.missing, subject.rows),
        "missing cells" => grouped(column.missing),
        "unreadable" => grouped(Some(column.unreadable).filter(|&cells| cells > 0)?),
        "distinct" => format!("{}{}", mark(column, "distinct"), speller.count(column.distinct)),
        "zeros" => grouped(column.zeros?),
        "min" => speller.value(column.min.as_ref()?),
        "25%" => quartile(&quartiles?.lower),
        "median" => quartile(&quartiles?.median),
        "75%" => quartile(&quartiles?.upper),
        "max" => speller.value(column.max.as_ref()?),
        "mean" => speller.total(column.mean.as_ref()?, 1, column),
        "deviation" => speller.deviation(column)?,
        // `total` formats a value with a count of 1 as a mean, so a sum passes at least 2.
        "sum" => speller.total(column.sum.as_ref()?, subject.rows.max(2), column),
        "shortest" => grouped(lengths?.min),
        "mean length" => speller.float(lengths?.mean, 3),
        "longest" => grouped(lengths?.max),
        _ => unreachable!("there is no figure {name}"),
    };
    Some(figure + unit)
}

/// The figures of a column's own section, in the blocks that belong together.
pub(super) fn details(subject: &Subject<'_>) -> Vec<Vec<(&'static str, String)>> {
    const BLOCKS: [&[&str]; 3] = [
        &["missing cells", "unreadable", "distinct", "zeros"],
        &["min", "25%", "median", "75%", "max"],
        &["mean", "deviation", "sum", "shortest", "mean length", "longest"],
    ];
    let speller = Speller::new(&subject.column, Room::Full);
    let named = |&name: &&'static str| {
        Some((name.trim_end_matches(" cells"), figure(name, subject, &speller)?))
    };
    let blocks = BLOCKS.iter().map(|names| names.iter().filter_map(named).collect::<Vec<_>>());
    blocks.filter(|block| !block.is_empty()).collect()
}

/// A value and how often it occurs, or all the others together.
pub(super) struct Bar<'a> {
    pub(super) label: Cow<'a, str>,
    /// The count that sets the bar's length. It is 0 for the entry that sums up the other values, which has no bar.
    pub(super) length: u64,
    pub(super) count: String,
}

/// The bars for the first `most` categories and one entry for the rest. A column with too many categories to count
/// gets bars for its frequent values instead.
pub(super) fn bars(column: &ColumnReport, most: usize) -> Vec<Bar<'_>> {
    let all = column.categories.as_deref().unwrap_or_default();
    // A single remaining category is shown itself, since "(1 others)" would take the same line.
    let (shown, rest) = all.split_at(if all.len() > most + 1 { most } else { all.len() });
    let exact = shown.iter().map(|one| Bar {
        label: one.value.as_str().into(),
        length: one.count,
        count: grouped(one.count),
    });
    let others = (!rest.is_empty()).then(|| Bar {
        label: format!("({} others)", grouped(rest.len() as u64)).into(),
        length: 0,
        count: grouped(rest.iter().map(|one| one.count).sum::<u64>()),
    });
    let frequent = column.frequent.iter().flatten().take(most).map(|one| {
        let length = one.at_least.midpoint(one.at_most);
        Bar { label: one.value.as_str().into(), length, count: format!("~{}", grouped(length)) }
    });
    exact.chain(others).chain(frequent).collect()
}

fn small_chart(column: &ColumnReport) -> Vec<u64> {
    if column.mean.is_some() {
        return column.chart.counts.clone();
    }
    bars(column, COMPARED_CATEGORIES - 1)
        .iter()
        .map(|bar| bar.length)
        .filter(|&length| length > 0)
        .collect()
}

/// A table column for each figure in `names`, which also gives its rank. A column that is empty in every row is
/// left out.
fn figure_columns<'a, 'b>(
    subjects: &[Subject<'_>],
    names: &[(&'a str, usize)],
    room: Room,
    speller: impl Fn(usize) -> &'b Speller,
) -> Grid<'a> {
    let column = |&(name, rank): &(&'a str, usize)| {
        let cell = |(row, subject): (usize, &Subject<'_>)| {
            let is_text =
                subject.column.column_type == ColumnType::Text && matches!(name, "min" | "max");
            figure(name, subject, speller(row)).filter(|_| !is_text).unwrap_or_default()
        };
        let cells: Vec<String> = subjects.iter().enumerate().map(cell).collect();
        let heading = match (name, room) {
            ("deviation", Room::Tight) => "dev.",
            ("missing", Room::Tight) => "miss.",
            ("distinct", Room::Tight) => "dist.",
            _ => name,
        };
        cells.iter().any(|cell| !cell.is_empty()).then_some(GridColumn {
            heading,
            cells: GridCells::Figures(cells),
            rank,
        })
    };
    names.iter().filter_map(column).collect()
}

fn commonest(subject: &Subject<'_>) -> Option<Commonest> {
    let (value, is_text) = match subject.column.column_type {
        ColumnType::Text => (*compared(&subject.column).first()?, true),
        ColumnType::Boolean => ("true", false),
        _ => return None,
    };
    Some(Commonest { value: value.to_owned(), share: share(subject, value).1, is_text })
}

/// The overview table, with a row for each column of the data.
pub(super) fn overview(subjects: &[Subject<'_>], room: Room) -> Grid<'static> {
    const COUNTS: [(&str, usize); 2] = [("missing", 8), ("distinct", 7)];
    const VALUES: [(&str, usize); 5] =
        [("mean", 2), ("deviation", 1), ("min", 4), ("median", 5), ("max", 4)];
    let spellers: Vec<Speller> =
        subjects.iter().map(|subject| Speller::new(&subject.column, room)).collect();
    let kind = |subject: &Subject<'_>| match (subject.column.column_type, room) {
        (ColumnType::Integer, Room::Tight) => "int".to_owned(),
        (ColumnType::Boolean, Room::Tight) => "bool".to_owned(),
        (kind, _) => kind.to_string(),
    };
    let mut grid = vec![GridColumn {
        heading: "type",
        cells: GridCells::Words(subjects.iter().map(kind).collect()),
        rank: 9,
    }];
    grid.extend(figure_columns(subjects, &COUNTS, room, |row| &spellers[row]));
    let commonest: Vec<Option<Commonest>> = subjects.iter().map(commonest).collect();
    if commonest.iter().any(Option::is_some) {
        grid.push(GridColumn {
            heading: "commonest",
            cells: GridCells::Commonest(commonest),
            rank: 0,
        });
    }
    grid.extend(figure_columns(subjects, &VALUES, room, |row| &spellers[row]));
    let charts = subjects.iter().map(|subject| small_chart(&subject.column)).collect();
    grid.push(GridColumn { heading: "chart", cells: GridCells::Charts(charts), rank: 3 });
    grid
}

/// The table that compares the groups, with a row for each. It shows a group's figures and its chart on the axis of
/// the `whole` column, or else its shares of that column's commonest categories.
pub(super) fn comparison<'a>(
    whole: &'a ColumnReport,
    groups: &[Subject<'_>],
    room: Room,
) -> Grid<'a> {
    const COUNTS: [(&str, usize); 3] = [("rows", 30), ("missing", 12), ("distinct", 1)];
    const FIGURES: [(&str, usize); 7] = [
        ("mean", 20),
        ("deviation", 2),
        ("min", 5),
        ("25%", 0),
        ("median", 11),
        ("75%", 0),
        ("max", 5),
    ];
    let speller = Speller::new(whole, room);
    let mut grid = figure_columns(groups, &COUNTS, room, |_| &speller);
    if whole.mean.is_some() {
        grid.extend(figure_columns(groups, &FIGURES, room, |_| &speller));
        let charts = GridCells::Charts(
            groups.iter().map(|group| group.column.chart.counts.clone()).collect(),
        );
        grid.extend(whole.chart.axis.as_ref().map(|_| GridColumn {
            heading: "chart",
            cells: charts,
            rank: 10,
        }));
        return grid;
    }
    for (place, value) in compared(whole).into_iter().enumerate() {
        let cells = GridCells::Shares(groups.iter().map(|group| share(group, value)).collect());
        // Categories after the fifth get rank 0, so they are dropped before anything is shortened.
        grid.push(GridColumn {
            heading: value,
            cells,
            rank: if place < 5 { 20 - place } else { 0 },
        });
    }
    grid
}

/// The share of a group's values that are `value`.
fn share(group: &Subject<'_>, value: &str) -> (f64, String) {
    let column = &group.column;
    let values = group.rows.saturating_sub(column.missing + column.unreadable);
    let exact = column
        .categories
        .as_ref()
        .map(|all| all.iter().find(|one| one.value == value).map_or(0, |one| one.count));
    let frequent = || {
        column
            .frequent
            .iter()
            .flatten()
            .find(|one| one.value == value)
            .map(|one| one.at_least.midpoint(one.at_most))
    };
    exact.or_else(frequent).map_or((0.0, "?".to_owned()), |count| {
        (
            count as f64 / values.max(1) as f64,
            format!("{}{}", if exact.is_some() { "" } else { "~" }, percent(count, values)),
        )
    })
}

/// The labels at the two ends of the buckets `first..=last` of a column's chart.
pub(super) fn ends(column: &ColumnReport, first: usize, last: usize) -> Option<[String; 2]> {
    let speller = Speller::new(column, Room::Full);
    Some(column.chart.axis.as_ref()?.ends(first, last).map(|end| speller.value(end)))
}

/// The labels at the two ends of a column's whole chart.
pub(super) fn axis_ends(column: &ColumnReport) -> Option<[String; 2]> {
    ends(column, 0, column.chart.counts.len().checked_sub(1)?)
}
