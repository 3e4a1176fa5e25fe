//! From an error of `serde_json` to one that names the member and the cause.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::source::rows::{ReadError, ReadErrorKind};

/// The error's message, without the line and column that `serde_json` appends.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause).to_owned()
}

/// Builds the error for a line, naming the member of its object in which reading stopped.
#[cold]
pub(super) fn explain(line: &str, error: &serde_json::Error) -> ReadError {
    let (cause, offset) = (&cause(error), error.column());
    let bad = |cause: &str| ReadError::new(ReadErrorKind::BadRow, cause);
    let Ok(members) = serde_json::from_str::<BTreeMap<String, &RawValue>>(line) else {
        if let Some(error) = not_finite(line, offset).filter(|_| error.is_syntax()) {
            return error;
        }
        if ["#", "//", "/*"].iter().any(|start| line.trim_ascii_start().starts_with(start)) {
            return bad("this is a comment, and JSON Lines has none").with_cell(line);
        }
        let place = if error.is_data() {
            String::new()
        } else {
            format!(" at byte {offset}; each line must hold one whole JSON value")
        };
        return bad(&format!("{cause}{place}")).with_cell(line);
    };
    let holds_offset = |value: &RawValue| {
        // A `RawValue` borrows from the line, so its address gives its offset in the line.
        let start = value.get().as_ptr().addr() - line.as_ptr().addr();
        (start..=start + value.get().len()).contains(&offset)
    };
    match members.iter().find(|(_, value)| holds_offset(value)) {
        Some((name, value)) => bad(cause).in_column(name).with_cell(value.get()),
        None => bad(&format!(
            "{cause}; the line has {:?}",
            members.keys().take(40).collect::<Vec<&String>>()
        )),
    }
}

/// The error for a NaN or an infinity, if reading stopped at one. Python writes them, but JSON has neither.
fn not_finite(line: &str, offset: usize) -> Option<ReadError> {
    let before = line.get(..offset.checked_sub(1)?)?;
    let (before, word) = ["NaN", "nan", "Infinity", "inf"].into_iter().find_map(|word| {
        // The `n` of `nan` could have started a `null`, so the parser stops one byte later than for the other words.
        let start = if word == "nan" { before.strip_suffix('n')? } else { before };
        line[start.len()..].starts_with(word).then_some((start, word))
    })?;
    let sign = if before.ends_with('-') { "-" } else { "" };
    let cause = "JSON has no NaN and no infinity; write `null` in its place";
    let error = ReadError::new(ReadErrorKind::BadRow, cause).with_cell(&format!("{sign}{word}"));
    let name = before
        .rsplit_once(':')
        .and_then(|(key, _)| key.trim_end().strip_suffix('"')?.rsplit('"').next());
    Some(name.map_or(error.clone(), |name| error.in_column(name)))
}
