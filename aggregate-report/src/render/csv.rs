//! The overview for a spreadsheet.

use std::io::{self, Write};

use aggregate::{Table, TableError};
use serde::Serialize;

use super::Document;
use crate::quoting::printable;
use crate::{ColumnReport, ColumnType, Value};

const HEADER: [&str; 14] = [
    "column",
    "type",
    "rows",
    "missing",
    "missing_share",
    "distinct",
    "mean",
    "std_dev",
    "min",
    "median",
    "max",
    "sum",
    "zeros",
    "estimated",
];

/// A grouped report starts with these two columns. The scope is `all` or `group`, and the group is its key.
const GROUP_HEADER: [&str; 2] = ["scope", "group"];

#[derive(Serialize)]
struct CsvRow<'a> {
    column: String,
    r#type: ColumnType,
    rows: u64,
    missing: u64,
    missing_share: Option<f64>,
    distinct: u64,
    mean: &'a Option<Value>,
    std_dev: Option<f64>,
    min: Option<Value>,
    median: Option<&'a Value>,
    max: Option<Value>,
    sum: &'a Option<Value>,
    zeros: Option<u64>,
    estimated: Option<String>,
}

pub(super) fn write(document: &Document<'_>, output: &mut impl Write) -> io::Result<()> {
    let report = &document.report;
    let is_grouped = report.by.is_some() && !document.is_overview;
    let header: Vec<&str> = GROUP_HEADER.into_iter().filter(|_| is_grouped).chain(HEADER).collect();
    writeln!(output, "{}", header.join(","))?;
    let mut write_rows = |scope: &str, group: Option<&str>, rows: u64, columns: &[ColumnReport]| {
        let start = if is_grouped { group_cells(scope, group)? } else { String::new() };
        let rows: Vec<CsvRow<'_>> =
            columns.iter().map(|column| CsvRow::new(rows, column)).collect();
        let text = as_csv(Table::new(&rows))?;
        text.lines().skip(1).try_for_each(|line| writeln!(output, "{start}{line}"))
    };
    write_rows("all", None, report.rows, &report.columns)?;
    document
        .groups()
        .try_for_each(|group| write_rows("group", group.key.as_deref(), group.rows, &group.columns))
}

/// The two cells that start each line of a group. The key keeps its spelling. A negative number is written
/// verbatim, since the table would otherwise take its `-` for the start of a formula and put an apostrophe before
/// it.
fn group_cells(scope: &str, key: Option<&str>) -> io::Result<String> {
    let size = key.and_then(|key| key.strip_prefix('-'));
    let is_negative = size.is_some_and(|size| size.replace([',', '.'], "").parse::<f64>().is_ok());
    let table = Table::new(&(scope, key.map(printable)));
    let text = as_csv(if is_negative { table.map(Table::verbatim) } else { table })?;
    Ok(text.lines().skip(1).chain([","]).collect())
}

/// Writes a table as CSV. Control characters have been escaped, so callers can rely on each row being one line.
fn as_csv(table: Result<Table, TableError>) -> io::Result<String> {
    let mut bytes: Vec<u8> = Vec::new();
    table.map_err(io::Error::other)?.write_csv(&mut bytes)?;
    String::from_utf8(bytes).map_err(io::Error::other)
}

impl<'a> CsvRow<'a> {
    fn new(rows: u64, column: &'a ColumnReport) -> Self {
        let safe = |value: &Option<Value>| match value {
            Some(Value::Text(text)) => Some(Value::Text(printable(text).into())),
            other => other.clone(),
        };
        Self {
            column: printable(&column.name).into(),
            r#type: column.column_type,
            rows,
            missing: column.missing,
            missing_share: (rows > 0).then(|| column.missing as f64 / rows as f64),
            distinct: column.distinct,
            mean: &column.mean,
            std_dev: column.std_dev,
            min: safe(&column.min),
            median: column.quantiles.as_ref().map(|all| &all.median),
            max: safe(&column.max),
            sum: &column.sum,
            zeros: column.zeros,
            estimated: (!column.estimated.is_empty())
                .then(|| column.estimated.join(" ").replace("quantiles", "median")),
        }
    }
}
