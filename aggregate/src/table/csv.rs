//! A table for a spreadsheet.
//!
//! The `csv` crate is not used, since it cannot quote one empty cell and leave another bare.

use std::io::{self, Write};

use super::cell::CellKind;
use super::column::CellColumn;
use super::part::Part;

/// Text is handed to the writer in pieces of about this many bytes.
const PIECE: usize = 1 << 16;

pub(super) fn write(part: &Part, is_verbatim: bool, mut writer: impl Write) -> io::Result<()> {
    let mut out = String::new();
    for (place, name) in part.header().iter().enumerate() {
        // A heading that is a pivoted number, such as `-1`, is no formula, and so gets no apostrophe.
        let figure = place.checked_sub(part.keys.len()).map(|place| &part.figures[place]);
        let is_number =
            figure.is_some_and(|own| own.heading.is_number && own.heading.name == *name);
        out.extend((place > 0).then_some(','));
        write_text(name, is_verbatim || is_number, &mut out);
    }
    end_line(0, &mut out);

    let columns: Vec<&CellColumn> = part.columns().collect();
    for row in 0..part.rows {
        let start = out.len();
        for (place, column) in columns.iter().enumerate() {
            if place > 0 {
                out.push(',');
            }
            let cell = column.get(row);
            match cell.kind {
                CellKind::Missing => {}
                CellKind::List => write_text(&cell.written(), true, &mut out),
                kind if kind == CellKind::Boolean || cell.is_number() => cell.write(&mut out),
                _ => write_text(cell.text, is_verbatim, &mut out),
            }
        }
        end_line(start, &mut out);
        if out.len() >= PIECE {
            writer.write_all(out.as_bytes())?;
            out.clear();
        }
    }
    writer.write_all(out.as_bytes())?;
    writer.flush()
}

/// A line of one missing cell is written as empty text, since readers skip a blank line.
fn end_line(start: usize, out: &mut String) {
    out.push_str(if out.len() == start { "\"\"\n" } else { "\n" });
}

/// Unless it is verbatim, text that a spreadsheet would run as a formula gets an apostrophe before it.
#[inline]
fn write_text(text: &str, is_verbatim: bool, out: &mut String) {
    const STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let is_formula = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(STARTS);
    let guard = if is_formula && !is_verbatim { "'" } else { "" };
    if text.is_empty() || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n')) {
        out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        out.extend([guard, text]);
    }
}
