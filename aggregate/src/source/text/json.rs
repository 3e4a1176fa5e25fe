//! Recognises JSON by how it starts, where it is given to the wrong reader.

use crate::source::rows::{ReadError, ReadErrorKind};

/// What follows `bracket` and any spaces, if the text starts so.
fn after(text: &[u8], bracket: u8) -> Option<&[u8]> {
    text.trim_ascii_start().strip_prefix(&[bracket]).map(<[u8]>::trim_ascii_start)
}

pub(crate) fn starts_object(text: &[u8]) -> bool {
    after(text, b'{').is_some_and(|rest| rest.starts_with(b"\""))
}

/// Whether it starts an array of objects.
pub(crate) fn starts_array(text: &[u8]) -> bool {
    after(text, b'[').is_some_and(starts_object)
}

pub(crate) fn array() -> ReadError {
    let cause = "this is one JSON array; convert it to JSON Lines, with an object on each line, by `jq -c '.[]'`";
    ReadError::new(ReadErrorKind::Malformed, cause)
}
