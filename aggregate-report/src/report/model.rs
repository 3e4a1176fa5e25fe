//! The finished report. Its JSON is these types.

use serde::Serialize;

use super::axis::Chart;
use super::value::Value;
use crate::{ColumnType, Source};

/// A report on every column.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of rows, without headers and blank rows.
    pub rows: u64,
    /// Each column, over all the rows.
    pub columns: Vec<ColumnReport>,
    /// The column that the rows are grouped by.
    pub by: Option<String>,
    /// The groups, if the rows are grouped.
    pub groups: Option<Vec<GroupReport>>,
    /// How each input was read.
    pub sources: Vec<Source>,
    /// The cells that were taken as missing, besides empty ones.
    pub missing_words: Vec<String>,
    /// Up to ten rows from the start, as text.
    pub first_rows: Vec<Vec<String>>,
}

/// The rows that share one value of the column that they are grouped by.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The group's value in the shortest of its spellings, or `None` for the rows in which it is missing.
    pub key: Option<String>,
    /// The number of rows.
    pub rows: u64,
    /// Each column, over these rows.
    pub columns: Vec<ColumnReport>,
}

/// The figures of one column. A figure that does not apply to the column's type is `None`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ColumnReport {
    /// Its name, made unique.
    pub name: String,
    /// What its cells are.
    #[serde(rename = "type")]
    pub column_type: ColumnType,
    /// The cells that are empty, absent from a short row, or a word for a missing value.
    pub missing: u64,
    /// The cells that do not fit a type that was set by hand, and are in no other figure.
    pub unreadable: u64,
    /// The number of distinct values.
    pub distinct: u64,
    /// The least value. Text is ordered by code point.
    pub min: Option<Value>,
    /// The greatest value.
    pub max: Option<Value>,
    /// The mean.
    pub mean: Option<Value>,
    /// The sample standard deviation; for dates and times, in days.
    pub std_dev: Option<f64>,
    /// The sum of the numbers. Like `zeros`, `lengths` and `frequent`, it is `None` if the report includes an older
    /// saved profile that lacks this figure.
    pub sum: Option<Value>,
    /// How many numbers are 0.
    pub zeros: Option<u64>,
    /// The lengths of text.
    pub lengths: Option<Lengths>,
    /// The quartiles.
    pub quantiles: Option<Quartiles>,
    /// The histogram of numbers or dates.
    pub histogram: Option<Buckets>,
    /// Each value of text or booleans, most frequent first, unless there were too many to count.
    pub categories: Option<Vec<Category>>,
    /// For a column with too many distinct cells to count, up to ten that stand out as frequent, most frequent
    /// first.
    pub frequent: Option<Vec<FrequentValue>>,
    /// The names of the fields here that are estimates. All others are exact, up to rounding.
    pub estimated: Vec<String>,
    /// Notes on how the column was found to be written, such as its decimal mark.
    pub notes: Vec<String>,
    /// What is ambiguous or does not fit, each with the flag that settles it.
    pub warnings: Vec<String>,
    /// What deserves a look, such as a column that is mostly missing.
    pub findings: Vec<String>,
    #[serde(skip)]
    pub(crate) chart: Chart,
}

impl ColumnReport {
    pub(crate) fn is_estimate(&self, field: &str) -> bool {
        self.estimated.iter().any(|estimated| estimated == field)
    }
}

/// The quartiles by nearest rank. Each is the least value such that at least a quarter, a half or three quarters of
/// the values are less than or equal to it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quartiles {
    /// The first quartile.
    #[serde(rename = "0.25")]
    pub lower: Value,
    /// The median.
    #[serde(rename = "0.5")]
    pub median: Value,
    /// The third quartile.
    #[serde(rename = "0.75")]
    pub upper: Value,
}

/// A histogram with buckets of equal width.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Buckets {
    /// The edges of the buckets. There is one more edge than there are buckets.
    pub edges: Vec<Value>,
    /// `counts[i]` is the number of values from `edges[i]` up to `edges[i + 1]`, which only the
    /// last bucket includes.
    pub counts: Vec<u64>,
}

/// How often a value occurs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Category {
    /// The text of the cell, or `true` or `false`.
    pub value: String,
    /// The number of cells.
    pub count: u64,
}

/// The lengths of the cells of a column, in Unicode characters.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lengths {
    /// The least.
    pub min: u64,
    /// The mean.
    pub mean: f64,
    /// The greatest.
    pub max: u64,
}

/// A frequent cell of a column with too many distinct ones to count.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FrequentValue {
    /// Its text.
    pub value: String,
    /// A lower bound on the number of times that it occurs.
    pub at_least: u64,
    /// An upper bound on the number of times that it occurs.
    pub at_most: u64,
}
