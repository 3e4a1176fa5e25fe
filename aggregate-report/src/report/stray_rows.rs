//! Detects a row that is not what it was read as: a header among the data, data read as the header, or a row of
//! totals. Treating such a row's odd cells as missing would leave its other cells in the figures.

use super::observed::Observed;
use crate::quoting::excerpt;

/// The words with which the label of a row of totals starts or ends, in lower case.
const TOTAL_WORDS: [&str; 16] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "overall",
    "totale",
    "totaal",
    "totalt",
    "totaux",
    "summe",
    "summa",
    "suma",
    "gesamt",
    "insgesamt",
    "итого",
    "合計",
];

fn names_a_total(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let mut ends = words.next().into_iter().chain(words.next_back());
    ends.any(|word| TOTAL_WORDS.contains(&word.to_lowercase().as_str()))
}

/// The warning for a stray row, if one explains the `misfits` that keep a column from being numbers or dates.
/// `is_total` means that there is exactly one misfit, and that in another column one value is the sum of the rest.
pub(super) fn of_misfits(
    column: &Observed<'_>,
    misfits: &[&str],
    is_total: bool,
) -> Option<String> {
    if misfits.contains(&column.name) {
        return Some(format!(
            "{} is its name, so the header seems to be repeated among the rows; remove those lines, which count as data in every column",
            excerpt(column.name)
        ));
    }
    let is_label =
        |text: &str| names_a_total(text) || (is_total && text.contains(char::is_alphabetic));
    let label = misfits.iter().find(|text| is_label(text))?;
    Some(format!(
        "{} seems to label a row of totals; remove that line, which counts as data in every column",
        excerpt(label)
    ))
}

/// The warning for a column that has its own name among its values, in a table whose columns are all text.
pub(super) fn of_name_among_values(header_line: u64) -> String {
    format!(
        "its name is also one of its values; if the first row is data, use --no-header; if the header is repeated among the rows, remove those lines; or confirm with --header-line {header_line}"
    )
}
