//! A table for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::cell::{Cell, CellKind};
use super::column::CellColumn;
use super::part::Part;
use crate::printable::printable;

/// A single row that is wider than this is written downwards.
const WIDEST_ROW: usize = 100;
const GAP: usize = 2;

/// A float is printed with at least `DIGITS` significant digits and `PLACES` decimal places, except trailing zeros.
const DIGITS: i32 = 4;
const PLACES: i32 = 2;

/// Floats of a magnitude outside this range are printed with an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-4..1e15;

/// The length of a histogram's longest bar, in characters.
const LONGEST_BAR: f64 = 30.0;

struct TextColumn {
    /// The name, and then a text for each row.
    texts: CellColumn,
    is_number: bool,
}

impl TextColumn {
    fn new(texts: impl Iterator<Item: AsRef<str>>, is_number: bool) -> Self {
        let mut column = CellColumn::default();
        texts.for_each(|text| column.push(Cell::text(text.as_ref())));
        Self { texts: column, is_number }
    }

    fn of<'a>(
        name: &str,
        cells: impl Iterator<Item = Cell<'a>> + Clone,
        precision: Option<usize>,
    ) -> Self {
        let places = precision.or_else(|| cells.clone().map(places_needed).max());
        let texts = cells.clone().map(|cell| show(cell, places.unwrap_or(0), precision));
        Self::new(
            std::iter::once(printable(name).into()).chain(texts),
            cells.clone().any(Cell::is_number),
        )
    }

    /// A bar for each count. Lengths are rounded up, so that any count above 0 is visible.
    fn of_bars(counts: &CellColumn) -> Self {
        let greatest = counts.iter().map(|count| count.number).fold(1, i128::max) as f64;
        let lengths =
            counts.iter().map(|count| (count.number as f64 / greatest * LONGEST_BAR).ceil());
        Self::new(
            std::iter::once(0.0).chain(lengths).map(|length| "█".repeat(length as usize)),
            false,
        )
    }

    fn line(&self, line: usize) -> &str {
        self.texts.get(line).text
    }

    fn width(&self) -> usize {
        self.texts.iter().map(|cell| cell.text.width()).max().unwrap_or(0)
    }
}

pub(super) fn write(part: &Part, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let column = |(name, cells): (&String, &CellColumn)| {
        TextColumn::of(name, (0..part.rows).map(|row| cells.get(row)), f.precision())
    };
    let mut columns: Vec<TextColumn> =
        part.header().iter().zip(part.columns()).map(column).collect();
    let counts = part.figures.iter().filter(|figure| figure.has_bars);
    columns.extend(counts.map(|figure| TextColumn::of_bars(&figure.cells)));
    if part.keys.is_empty()
        && part.rows == 1
        && columns.iter().map(|column| column.width() + GAP).sum::<usize>() > WIDEST_ROW
    {
        let line = |line: usize| columns.iter().map(move |column| column.line(line));
        let is_number = line(1).all(|text| text.width() < WIDEST_ROW / 4);
        columns = vec![TextColumn::new(line(0), false), TextColumn::new(line(1), is_number)];
    }
    let widths: Vec<usize> = columns.iter().map(TextColumn::width).collect();
    for line in 0..columns.first().map_or(0, |column| column.texts.len()) {
        let mut text = String::new();
        for (column, width) in columns.iter().zip(&widths) {
            let cell = column.line(line);
            let padding: &str = &" ".repeat(width - cell.width());
            let [left, right] = if column.is_number { [padding, cell] } else { [cell, padding] };
            text.extend([left, right, &" ".repeat(GAP)]);
        }
        write!(f, "{}{}", if line == 0 { "" } else { "\n" }, text.trim_end())?;
    }
    Ok(())
}

fn is_plain(float: f64) -> bool {
    float == 0.0 || PLAIN_SIZES.contains(&float.abs())
}

fn places_needed(cell: Cell<'_>) -> usize {
    match cell.float() {
        Some(float) if float != 0.0 && is_plain(float) => {
            let most = (DIGITS - 1 - float.abs().log10().floor() as i32).max(PLACES) as usize;
            let text = with_places(float, most);
            most - (text.len() - text.trim_end_matches('0').len())
        }
        _ => 0,
    }
}

/// Formats a float with this many decimal places. Past its shortest digits it is padded with zeros, so that 0.1
/// never shows the error of its binary form.
fn with_places(float: f64, places: usize) -> String {
    // Adding 0.0 turns -0.0 into 0.0.
    let shortest = (float + 0.0).to_string();
    let (whole, fraction) = shortest.split_once('.').unwrap_or((&shortest, ""));
    match places {
        _ if fraction.len() > places || !float.is_finite() => format!("{float:.places$}"),
        0 => shortest,
        _ => format!("{whole}.{fraction:0<places$}"),
    }
}

fn show(cell: Cell<'_>, places: usize, precision: Option<usize>) -> String {
    match (cell.kind, cell.float()) {
        (CellKind::Missing, _) => "-".to_owned(),
        (_, Some(float)) if is_plain(float) || precision.is_some() => with_places(float, places),
        (_, Some(float)) => format!("{float:.*e}", DIGITS as usize - 1),
        (CellKind::List, _) => {
            let item = |item: Cell<'_>| {
                show(item, precision.unwrap_or_else(|| places_needed(item)), precision)
            };
            format!("[{}]", cell.items().map(item).collect::<Vec<String>>().join(", "))
        }
        _ => printable(&cell.written()).into(),
    }
}
