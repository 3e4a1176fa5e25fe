//! What the scanner must equal. The fuzzer in `fuzz` uses this too.

use aggregate::source::{self, ReadError};

pub const WIDTH: usize = 3;

/// The rows as `csv-core` reads them, trimmed and filled up. `None` where the source is meant to
/// differ: after a quote out of place, or in a row with too many cells.
pub fn by_csv_core(text: &str) -> Option<Vec<Vec<String>>> {
    has_sound_quotes(text.as_bytes()).then_some(())?;
    let (mut reader, mut rest) = (csv_core::Reader::new(), text.as_bytes());
    let (mut rows, mut row, mut cell) = (Vec::new(), Vec::<String>::new(), Vec::new());
    loop {
        let mut buffer = [0; 256];
        let (result, read, written) = reader.read_field(rest, &mut buffer);
        rest = &rest[read..];
        cell.extend_from_slice(&buffer[..written]);
        match result {
            csv_core::ReadFieldResult::End => return Some(rows),
            csv_core::ReadFieldResult::Field { record_end } => {
                row.push(String::from_utf8(std::mem::take(&mut cell)).unwrap().trim().to_owned());
                if record_end {
                    row.iter().skip(WIDTH).all(String::is_empty).then_some(())?;
                    row.resize(WIDTH, String::new());
                    rows.extend(
                        Some(std::mem::take(&mut row)).filter(|row| !row.concat().is_empty()),
                    );
                }
            }
            _ => {}
        }
    }
}

/// Whether each quoted cell is closed, with no space before it and nothing after.
fn has_sound_quotes(mut text: &[u8]) -> bool {
    let ends_cell = |byte: &u8| b",\r\n".contains(byte);
    while !text.is_empty() {
        let mut len = text.iter().position(ends_cell).unwrap_or(text.len());
        if text[0] == b'"' {
            len = 0;
            while text.get(len) == Some(&b'"') {
                let Some(close) = text[len + 1..].iter().position(|&byte| byte == b'"') else {
                    return false;
                };
                len += close + 2;
            }
        } else if text[..len].trim_ascii_start().starts_with(b"\"") {
            return false;
        }
        if !text.get(len).is_none_or(ends_cell) {
            return false;
        }
        text = text.get(len + 1..).unwrap_or_default();
    }
    true
}

/// The rows of a file that starts with a header of `WIDTH` cells, and has no other option to detect.
pub fn by_source(path: &std::path::Path, chunk_len: usize) -> Result<Vec<Vec<String>>, ReadError> {
    let source = source::csv(path)
        .encoding("utf-8")
        .delimiter(b',')
        .header_line(1)
        .doubled_quotes()
        .no_comments();
    let rows: Vec<Vec<Option<String>>> =
        source.missing([""; 0]).chunk_len(chunk_len).rows::<Vec<Option<String>>>().aggregate()?;
    Ok(rows
        .into_iter()
        .map(|row| row.into_iter().map(Option::unwrap_or_default).collect())
        .collect())
}
