//! Makes users' text safe to show on a terminal.

use std::borrow::Cow;

/// The text on one line, with an escape for each character that a terminal or a browser would act on: one that
/// moves the cursor, starts a line or changes the direction of the text. If nothing needs an escape, the text is
/// borrowed.
///
/// ```
/// # #[cfg(feature = "csv")]
/// assert_eq!(aggregate::source::cell::printable("Köln\n\u{202e}"), r"Köln\n\u{202e}");
/// ```
#[must_use]
#[cfg_attr(not(feature = "csv"), allow(unreachable_pub))]
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_acted_on) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_acted_on(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

fn is_acted_on(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
