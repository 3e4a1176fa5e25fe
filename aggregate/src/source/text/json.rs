//! Recognises JSON by how it starts, to give a helpful error when it is passed to the wrong reader.

use crate::source::rows::{ReadError, ReadErrorKind};

/// The text after `bracket` and any spaces, if the text starts with `bracket`.
fn after(text: &[u8], bracket: u8) -> Option<&[u8]> {
    text.trim_ascii_start().strip_prefix(&[bracket]).map(<[u8]>::trim_ascii_start)
}

pub(crate) fn starts_object(text: &[u8]) -> bool {
    after(text, b'{').is_some_and(|rest| rest.starts_with(b"\""))
}

/// Whether the text starts with an array of objects.
pub(crate) fn starts_array(text: &[u8]) -> bool {
    after(text, b'[').is_some_and(starts_object)
}

/// Whether a line is one object, or the start of one.
#[cfg(feature = "csv")]
pub(crate) fn is_object(line: &[u8]) -> bool {
    let (mut depth, mut is_text, mut is_escaped) = (0_usize, false, false);
    let closes = |&byte: &u8| {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => is_text = !is_text,
            b'{' if !is_text => depth += 1,
            b'}' if !is_text => depth -= 1,
            _ => {}
        }
        depth == 0
    };
    after(line, b'{') == Some(b"}")
        || (starts_object(line)
            && (line.ends_with(b"}") || !line.trim_ascii_start().iter().any(closes)))
}

pub(crate) fn object() -> ReadError {
    let cause = "this is one JSON object on many lines; convert its records to JSON Lines, as with `jq -c '.name[]'`";
    ReadError::new(ReadErrorKind::Malformed, cause)
}

pub(crate) fn array() -> ReadError {
    let cause = "this is one JSON array; convert it to JSON Lines, with an object on each line, by `jq -c '.[]'`";
    ReadError::new(ReadErrorKind::Malformed, cause)
}
