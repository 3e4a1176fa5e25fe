//! A table for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::cell::Cell;
use super::part::Part;
use crate::printable::printable;

/// A single row that is wider than this is written downwards.
const WIDEST_ROW: usize = 100;
const GAP: usize = 2;

/// A float has at least so many digits, and so many of them after the point, unless they are zeros.
const DIGITS: i32 = 4;
const PLACES: i32 = 2;

/// Floats of other sizes have an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-4..1e15;

struct TextColumn {
    /// The name, and then a text for each row.
    texts: Vec<String>,
    is_number: bool,
}

impl TextColumn {
    fn new<'a>(
        name: &str,
        cells: impl Iterator<Item = &'a Cell> + Clone,
        precision: Option<usize>,
    ) -> Self {
        let places = precision.or_else(|| cells.clone().map(places_needed).max());
        let texts = cells.clone().map(|cell| show(cell, places.unwrap_or(0), precision));
        let is_number = cells.clone().any(Cell::is_number);
        Self { texts: std::iter::once(printable(name).into()).chain(texts).collect(), is_number }
    }

    fn width(&self) -> usize {
        self.texts.iter().map(|text| text.width()).max().unwrap_or(0)
    }
}

pub(super) fn write(part: &Part, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let column = |(place, name): (usize, &String)| {
        let cells = part.rows.iter().map(move |row| &row[place]);
        TextColumn::new(name, cells, f.precision())
    };
    let mut columns: Vec<TextColumn> = part.header().iter().enumerate().map(column).collect();
    if part.keys.is_empty()
        && part.rows.len() == 1
        && columns.iter().map(|column| column.width() + GAP).sum::<usize>() > WIDEST_ROW
    {
        let line = |line: usize| columns.iter().map(|column| column.texts[line].clone()).collect();
        let is_number = columns.iter().all(|column| column.texts[1].width() < WIDEST_ROW / 4);
        columns = vec![
            TextColumn { texts: line(0), is_number: false },
            TextColumn { texts: line(1), is_number },
        ];
    }
    let widths: Vec<usize> = columns.iter().map(TextColumn::width).collect();
    for line in 0..columns.first().map_or(0, |column| column.texts.len()) {
        let mut text = String::new();
        for (column, width) in columns.iter().zip(&widths) {
            let (cell, padding) =
                (&column.texts[line], " ".repeat(width - column.texts[line].width()));
            let [left, right] = if column.is_number { [&padding, cell] } else { [cell, &padding] };
            text.extend([left.as_str(), right, &" ".repeat(GAP)]);
        }
        write!(f, "{}{}", if line == 0 { "" } else { "\n" }, text.trim_end())?;
    }
    Ok(())
}

fn is_plain(float: f64) -> bool {
    float == 0.0 || PLAIN_SIZES.contains(&float.abs())
}

fn places_needed(cell: &Cell) -> usize {
    match *cell {
        Cell::Float(float) if float != 0.0 && is_plain(float) => {
            let most = (DIGITS - 1 - float.abs().log10().floor() as i32).max(PLACES) as usize;
            let text = format!("{float:.most$}");
            most - (text.len() - text.trim_end_matches('0').len())
        }
        _ => 0,
    }
}

fn show(cell: &Cell, places: usize, precision: Option<usize>) -> String {
    match cell {
        Cell::Missing => "-".to_owned(),
        Cell::Float(float) if is_plain(*float) || precision.is_some() => {
            format!("{:.places$}", float + 0.0)
        }
        Cell::Float(float) => format!("{float:.*e}", DIGITS as usize - 1),
        Cell::List(items) => {
            let item = |item: &Cell| {
                show(item, precision.unwrap_or_else(|| places_needed(item)), precision)
            };
            format!("[{}]", items.iter().map(item).collect::<Vec<String>>().join(", "))
        }
        _ => printable(&cell.to_string()).into(),
    }
}
