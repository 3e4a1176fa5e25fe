//! Formats users' text and numbers for messages and reports.

pub(crate) use aggregate::source::cell::printable;

/// The first `most_chars` of the text, and an ellipsis if there are more.
pub(crate) fn clipped(text: &str, most_chars: usize) -> String {
    let shown: String = text.chars().take(most_chars).collect();
    if shown.len() < text.len() { shown + "…" } else { shown }
}

/// The start of a cell, in quotes.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST_CHARS: usize = 30;
    format!("\"{}\"", clipped(text, MOST_CHARS))
}

pub(crate) fn quoted_list(names: &[String]) -> String {
    const MOST_NAMES: usize = 20;
    let shown: Vec<String> =
        names.iter().take(MOST_NAMES).map(|name| format!("{name:?}")).collect();
    let more = if names.len() > MOST_NAMES {
        format!(" and {} more", names.len() - MOST_NAMES)
    } else {
        String::new()
    };
    shown.join(", ") + &more
}

/// Formats a count with commas between the thousands.
pub(crate) fn grouped(count: impl Into<u128>) -> String {
    match count.into() {
        count @ ..1000 => count.to_string(),
        count => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
