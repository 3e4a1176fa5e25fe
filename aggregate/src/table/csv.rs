//! A table for a spreadsheet.

use std::io::{self, Write};

use super::cell::Cell;
use super::part::Part;

pub(super) fn write(part: &Part, writer: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(writer);
    let field = |cell: &Cell| match cell {
        Cell::Text(text) | Cell::Variant(_, text) => as_text(text),
        other => other.to_string(),
    };
    writer.write_record(part.header().iter().map(|name| as_text(name))).map_err(cause)?;
    for row in &part.rows {
        writer.write_record(row.iter().map(field)).map_err(cause)?;
    }
    writer.flush()
}

/// Keeps the kind of the writer's own error, by which a caller knows a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

/// With an apostrophe before it, if a spreadsheet would run it as a formula.
fn as_text(text: &str) -> String {
    const STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let is_formula = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(STARTS);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
