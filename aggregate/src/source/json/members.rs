//! A line as a list of the members that [`columns`](crate::source::Source::columns) names.

use std::borrow::Cow;
use std::fmt;

use bumpalo::Bump;
use serde::de::{Deserializer, Error as _, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::errors;
use crate::source::rows::{ReadError, ReadErrorKind};

/// Picks the named members out of each line. Its buffers are reused from line to line.
pub(super) struct Members<'b> {
    names: &'b [String],
    values: Vec<Option<&'b RawValue>>,
    /// Whether the row is the value of a single member, and not a list of members.
    is_single: bool,
    list: String,
}

impl<'b> Members<'b> {
    pub(super) fn new(names: &'b [String], is_single: bool) -> Self {
        Self { names, values: vec![None; names.len()], is_single, list: String::new() }
    }

    /// The JSON of the row: the members of the line as an array, with null for one that is absent.
    pub(super) fn of(&mut self, line: &'b str, arena: &'b Bump) -> serde_json::Result<&'b str> {
        self.values.fill(None);
        let mut json = serde_json::Deserializer::from_str(line);
        json.deserialize_map(Finder { names: self.names, values: &mut self.values })?;
        json.end()?;
        if self.is_single {
            return Ok(text(self.values[0]));
        }
        self.list.clear();
        for (index, value) in self.values.iter().enumerate() {
            self.list.extend([if index == 0 { "[" } else { "," }, text(*value)]);
        }
        self.list.push(']');
        Ok(arena.alloc_str(&self.list))
    }

    /// Builds the error for the row that `of` made last, naming the member in which reading stopped.
    #[cold]
    pub(super) fn explain(&self, error: &serde_json::Error) -> ReadError {
        // The error's column is an offset in the array that `of` built, where each value follows a `[` or a comma.
        let mut end = 0;
        let before = self.values.iter().take_while(|&&value| {
            end += 1 + text(value).len();
            end < error.column()
        });
        let index = before.count().min(self.names.len() - 1);
        let bad = |cause: &str| ReadError::new(ReadErrorKind::BadRow, cause);
        match self.values[index] {
            Some(value) => bad(&errors::cause(error)).with_cell(value.get()),
            None => bad("the line has no such member; one that may be absent needs an `Option`"),
        }
        .in_column(&self.names[index])
    }
}

fn text(value: Option<&RawValue>) -> &str {
    value.map_or("null", RawValue::get)
}

struct Finder<'a, 'b> {
    names: &'a [String],
    values: &'a mut [Option<&'b RawValue>],
}

/// A key that is borrowed unless it has escapes. A bare `Cow` would always allocate.
#[derive(serde::Deserialize)]
struct MemberName<'b>(#[serde(borrow)] Cow<'b, str>);

impl<'b> Visitor<'b> for Finder<'_, 'b> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object, whose members `columns` names")
    }

    fn visit_map<M: MapAccess<'b>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(MemberName(key)) = map.next_key()? {
            if !self.names.iter().any(|name| *name == key) {
                map.next_value::<IgnoredAny>()?;
                continue;
            }
            let value: &RawValue = map.next_value()?;
            for (_, place) in self.names.iter().zip(&mut *self.values).filter(|own| *own.0 == key) {
                if place.replace(value).is_some() {
                    return Err(M::Error::custom(format_args!("the member {key:?} comes twice")));
                }
            }
        }
        Ok(())
    }
}
