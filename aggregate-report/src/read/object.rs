//! One level of a JSON object.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// The only error that decoding a string can give after `RawValue` has accepted it as JSON.
pub(super) const NO_UNICODE: &str =
    "a string is not Unicode, since an escape such as \\ud800 lacks the other half of its pair";

/// The kind of JSON value that a text came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    Null,
    Number,
    /// A nested object, whose text is unparsed JSON.
    Object,
    /// A decoded string, or the JSON text of a boolean or an array.
    Text,
}

/// Tagged texts, stored end to end in one buffer.
struct Values {
    text: String,
    ends: Vec<(usize, Tag)>,
}

impl Values {
    /// An empty list, with capacity for an ordinary row.
    fn new() -> Self {
        Self { text: String::with_capacity(256), ends: Vec::with_capacity(32) }
    }

    /// Ends a value, which consists of whatever was appended to `text` since the previous value ended.
    fn end(&mut self, tag: Tag) {
        self.ends.push((self.text.len(), tag));
    }

    fn push(&mut self, tag: Tag, text: &str) {
        self.text.push_str(text);
        self.end(tag);
    }

    fn iter(&self) -> impl Iterator<Item = (Tag, &str)> {
        self.ends.iter().scan(0, |start, &(end, tag)| {
            Some((tag, &self.text[std::mem::replace(start, end)..end]))
        })
    }
}

/// The members of an object, as alternating names and values.
pub(super) struct Object(Values);

impl Object {
    /// Parses a nested object. Returns `None` if a name or a string at this level is not valid Unicode.
    pub(super) fn parse(json: &str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }

    /// Adds a member, unless the object already has one of that name.
    pub(super) fn or_insert(&mut self, name: &str, text: Option<&str>) {
        if self.members().all(|(own, ..)| own != name) {
            self.0.push(Tag::Text, name);
            self.0.push(text.map_or(Tag::Null, |_| Tag::Text), text.unwrap_or(""));
        }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = (&str, Tag, &str)> {
        let mut texts = self.0.iter();
        std::iter::from_fn(move || {
            let ((_, name), (tag, text)) = texts.next().zip(texts.next())?;
            Some((name, tag, text))
        })
    }
}

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Values::new()))
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = members.next_entry::<String, &RawValue>()? {
            let json = value.get();
            self.0.push(Tag::Text, &name);
            match json.as_bytes() {
                b"null" => self.0.end(Tag::Null),
                // A string with no escapes needs no decoding.
                [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => {
                    self.0.push(Tag::Text, &json[1..json.len() - 1])
                }
                [b'"', ..] => {
                    let text: String = serde_json::from_str(json)
                        .map_err(|_| serde::de::Error::custom(NO_UNICODE))?;
                    self.0.push(Tag::Text, &text);
                }
                [b'{', ..] => self.0.push(Tag::Object, json),
                [b'-' | b'0'..=b'9', ..] => self.0.push(Tag::Number, json),
                _ => self.0.push(Tag::Text, json),
            }
        }
        Ok(self)
    }
}
