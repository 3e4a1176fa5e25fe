//! Finds a text that each type accepts, so that a tracer can get past it in a readable format.
#![cfg_attr(not(feature = "arrow-60"), allow(dead_code))]

use std::cell::Cell;
use std::collections::HashMap;

const TEXTS: [&str; 21] = [
    "1",
    "1.0",
    "1970-01-01",
    "1970-01-01T00:00:00",
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:00:00+00:00[UTC]",
    "1970-01-01 00:00:00.0",
    "1970-01-01 00:00:00.0 +00:00:00",
    "1970-W01-4",
    "Thu, 01 Jan 1970 00:00:00 +0000",
    "00:00:00",
    "00:00:00.0",
    "PT1S",
    "Monday",
    "January",
    "127.0.0.1",
    "127.0.0.1:1",
    "::1",
    "[::1]:1",
    "00000000-0000-0000-0000-000000000000",
    "http://localhost/",
];

/// The name of a member's type, and its index in its parent. The index is needed because serde's wrappers for
/// `with` all have the same type name.
type Member = (&'static str, usize);

/// For each member that has refused a value, the index of the text that is being tried.
#[derive(Default)]
pub(super) struct TextChoices {
    chosen: HashMap<Member, usize>,
    /// The innermost member that ended this attempt.
    refused: Cell<Option<Member>>,
}

impl TextChoices {
    /// Repeats `attempt`, each time with the next text for the member that refused its last one.
    pub(super) fn search<T>(attempt: impl Fn(&Self) -> Option<T>) -> Option<T> {
        let mut choices = Self::default();
        loop {
            if let Some(found) = attempt(&choices) {
                return Some(found);
            }
            let member: Member = choices.refused.take()?;
            let next: usize = choices.chosen.get(&member).map_or(0, |last| last + 1);
            TEXTS.get(next)?;
            choices.chosen.insert(member, next);
        }
    }

    pub(super) fn text_for(&self, member: Member) -> Option<&'static str> {
        self.chosen.get(&member).map(|&index| TEXTS[index])
    }

    pub(super) fn note(&self, member: Member, has_refused: bool) {
        // Errors travel outwards, so the first member to report one is the innermost. A success clears it.
        self.refused.set(has_refused.then(|| self.refused.get().unwrap_or(member)));
    }
}
