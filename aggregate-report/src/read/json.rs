//! JSON Lines.

use std::fmt;
use std::io::Read;

use aggregate::source;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Contents;
use super::named::{Named, Tallying, Texts};
use crate::error::from_source;
use crate::{Error, Options};

/// A list or an object inside it is kept as it is written.
struct Object(Texts);

impl Named for Object {
    fn texts(&self) -> &Texts {
        &self.0
    }
}

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Texts::with_room()))
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = members.next_entry::<String, &RawValue>()? {
            self.0.push(&name);
            match value.get() {
                "null" => self.0.end(),
                string if string.starts_with('"') => {
                    self.0.push(
                        &serde_json::from_str::<String>(string)
                            .map_err(serde::de::Error::custom)?,
                    );
                }
                other => self.0.push(other),
            }
        }
        Ok(self)
    }
}

pub(super) fn read(name: &str, input: impl Read, options: &Options) -> Result<Contents, Error> {
    let tally = source::json_lines(source::reader(name, input))
        .rows::<Object>()
        .run(&Tallying::new(options));
    tally.map_err(|error| from_source(&error))??.into_contents(name, "JSON Lines", options)
}
