//! Parquet. Each value is taken as the text that a CSV file would have for it.

use std::fmt::{self, Write};
use std::io::{self, Read};
use std::path::Path;

use aggregate::source;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use tempfile::NamedTempFile;

use super::named::{Named, Tallying, Texts};
use super::{Contents, threads};
use crate::error::from_source;
use crate::{Error, Options};

struct Record(Texts);

impl Named for Record {
    fn texts(&self) -> &Texts {
        &self.0
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Texts::with_room()))
    }
}

impl<'de> Visitor<'de> for Record {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut cells: A) -> Result<Self, A::Error> {
        while let Some(name) = cells.next_key::<&str>()? {
            self.0.push(name);
            cells.next_value_seed(Speller { text: &mut self.0.text, is_inside: false })?;
            self.0.end();
        }
        Ok(self)
    }
}

/// Adds a value to a text. Lists and structs are written much as in JSON, and bytes in hexadecimal.
struct Speller<'a> {
    text: &'a mut String,
    is_inside: bool,
}

impl Speller<'_> {
    fn add<E: serde::de::Error>(self, value: impl fmt::Display) -> Result<(), E> {
        write!(self.text, "{value}").map_err(E::custom)
    }

    fn inside(&mut self) -> Speller<'_> {
        Speller { text: self.text, is_inside: true }
    }

    fn close<E: serde::de::Error>(self, bracket: char) -> Result<(), E> {
        self.text.truncate(self.text.trim_end_matches(',').len());
        self.add(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for Speller<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_any(self)
    }
}

macro_rules! spelt_as {
    ($($method:ident($type:ty) $format:literal;)*) => {$(
        fn $method<E: serde::de::Error>(self, value: $type) -> Result<(), E> {
            self.add(format_args!($format, value))
        }
    )*};
}

impl<'de> Visitor<'de> for Speller<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    spelt_as! {
        visit_bool(bool) "{}"; visit_i64(i64) "{}"; visit_u64(u64) "{}"; visit_f32(f32) "{:?}"; visit_f64(f64) "{:?}";
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<(), E> {
        if self.is_inside { self.add(format_args!("{text:?}")) } else { self.add(text) }
    }

    fn visit_bytes<E: serde::de::Error>(self, bytes: &[u8]) -> Result<(), E> {
        self.text.push_str("0x");
        bytes.iter().try_for_each(|byte| write!(self.text, "{byte:02x}")).map_err(E::custom)
    }

    fn visit_unit<E: serde::de::Error>(self) -> Result<(), E> {
        if self.is_inside { self.add("null") } else { Ok(()) }
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.text.push('[');
        while items.next_element_seed(self.inside())?.is_some() {
            self.text.push(',');
        }
        self.close(']')
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
        self.text.push('{');
        while members.next_key_seed(self.inside())?.is_some() {
            self.text.push(':');
            members.next_value_seed(self.inside())?;
            self.text.push(',');
        }
        self.close('}')
    }
}

/// Reads the file at `path` if there is one, and otherwise a copy of `input`.
pub(crate) fn read(
    name: &str,
    path: Option<&Path>,
    mut input: impl Read,
    options: &Options,
) -> Result<Contents, Error> {
    let Some(path) = path else {
        // The format is read from its end.
        let copy =
            NamedTempFile::new().and_then(|mut copy| io::copy(&mut input, &mut copy).map(|_| copy));
        let copy = copy.map_err(|error| {
            Error::new(format_args!("cannot copy this Parquet input to a file: {error}"))
        })?;
        return read(name, Some(copy.path()), input, options);
    };
    // Each thread holds its own groups.
    let threads = if options.by.is_some() { threads(options).min(2) } else { threads(options) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::new)?;
    let tally =
        pool.install(|| source::parquet(path).rows::<Record>().par_run(&Tallying::new(options)));
    tally.map_err(|error| from_source(&error))??.into_contents(name, "Parquet", options)
}
