//! One level of a JSON object.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// The one fault that a string can still have once it has been passed over as JSON.
pub(super) const NO_UNICODE: &str =
    "a string is not Unicode, since an escape such as \\ud800 lacks the other half of its pair";

/// What a text stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    Null,
    Number,
    /// It is still JSON.
    Object,
    /// Also a boolean or a list, as it is written.
    Text,
}

/// Texts, one after another.
pub(super) struct Values {
    pub(super) text: String,
    ends: Vec<(usize, Tag)>,
}

impl Values {
    /// With room for an ordinary row.
    pub(super) fn new() -> Self {
        Self { text: String::with_capacity(256), ends: Vec::with_capacity(32) }
    }

    /// Ends one with what has been added to `text` since the last.
    pub(super) fn end(&mut self, tag: Tag) {
        self.ends.push((self.text.len(), tag));
    }

    fn push(&mut self, tag: Tag, text: &str) {
        self.text.push_str(text);
        self.end(tag);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Tag, &str)> {
        self.ends.iter().scan(0, |start, &(end, tag)| {
            Some((tag, &self.text[std::mem::replace(start, end)..end]))
        })
    }
}

/// Each member's name, and then its value.
pub(super) struct Object(Values);

impl Object {
    /// `None` if a name or a string of this level is no Unicode.
    pub(super) fn parse(json: &str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }

    /// Adds a member, unless it has one of that name.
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
