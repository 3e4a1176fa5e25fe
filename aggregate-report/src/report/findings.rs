//! What deserves a look in a column.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::{Category, ColumnReport, Value};
use crate::ColumnType;
use crate::quoting::{excerpt, grouped};

/// With fewer values than this, it is not remarkable that all differ. A row of totals needs one value less.
const FEWEST_VALUES: u64 = 5;

/// Three times the standard error of an estimate of distinct values.
const DISTINCT_ERROR: f64 = 0.036;

fn values(column: &ColumnReport, rows: u64) -> u64 {
    rows.saturating_sub(column.missing + column.unreadable)
}

pub(super) fn findings(column: &ColumnReport, rows: u64) -> Vec<String> {
    let total = has_total(column, rows).then(|| {
        "the greatest value is the sum of all the others, as in a row of totals".to_owned()
    });
    let twins = column.categories.as_deref().and_then(twins);
    [missing(column, rows), variety(column, values(column, rows)), total, twins]
        .into_iter()
        .flatten()
        .collect()
}

fn missing(column: &ColumnReport, rows: u64) -> Option<String> {
    match column.missing {
        missing if missing <= rows / 2 => None,
        missing if missing == rows => Some("all missing".to_owned()),
        missing => Some(format!("mostly missing: {} of {} cells", grouped(missing), grouped(rows))),
    }
}

fn variety(column: &ColumnReport, values: u64) -> Option<String> {
    if column.distinct == 1 && values > 1 {
        return Some("constant: every value is the same".to_owned());
    }
    // Floats and durations are measurements, which usually all differ, so that is not a sign of a key.
    (values >= FEWEST_VALUES
        && !matches!(column.column_type, ColumnType::Float | ColumnType::Duration))
    .then_some(())?;
    let (is_so, finding) = if column.is_estimate("distinct") {
        (
            column.distinct as f64 > values as f64 * (1.0 - DISTINCT_ERROR),
            "all different, or nearly, as in a key",
        )
    } else {
        (column.distinct == values, "all different, as in a key")
    };
    is_so.then(|| finding.to_owned())
}

/// Whether the greatest value is the sum of all the others.
pub(super) fn has_total(column: &ColumnReport, rows: u64) -> bool {
    let is_total = match (&column.sum, &column.max) {
        (Some(Value::Integer(sum)), Some(Value::Integer(max))) => {
            *max > 0 && max.checked_mul(2) == Some(*sum)
        }
        (Some(Value::Float(sum)), Some(Value::Float(max))) => (sum / max - 2.0).abs() < 1e-12,
        _ => false,
    };
    // Two ones among zeros also sum to twice their maximum, so more than two distinct values are required.
    is_total && values(column, rows) >= FEWEST_VALUES - 1 && column.distinct > 2
}

/// Reports categories that differ only in letter case, Unicode form or surrounding spaces.
fn twins(categories: &[Category]) -> Option<String> {
    let mut firsts: HashMap<String, &str> = HashMap::new();
    let mut pairs = categories.iter().filter_map(|Category { value, .. }| {
        // Converting to upper case first makes `ß` equal to `SS`.
        let folded: String = value
            .trim()
            .nfkd()
            .flat_map(char::to_uppercase)
            .flat_map(char::to_lowercase)
            .nfkd()
            .collect();
        Some((*firsts.entry(folded).or_insert(value), value))
            .filter(|(first, value)| first != value)
    });
    let (first, second) = pairs.next()?;
    let shown = |text: &str| {
        // Texts that differ only in Unicode form look the same, so they are shown escaped.
        if first.nfkd().eq(second.nfkd()) {
            excerpt(&text.escape_default().to_string())
        } else {
            excerpt(text)
        }
    };
    let more = Some(pairs.count() as u64)
        .filter(|&more| more > 0)
        .map_or(String::new(), |more| format!(", and {} more", grouped(more)));
    let has_spaces = categories.iter().any(|Category { value, .. }| value.trim() != value);
    let ways = if has_spaces { "the spaces round them, case" } else { "case" };
    Some(format!(
        "some values differ only in {ways} or Unicode form: {} and {}{more}",
        shown(first),
        shown(second)
    ))
}
