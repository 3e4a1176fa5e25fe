//! Values as text: lists, maps and structs as JSON, and bytes in hexadecimal.

use std::fmt::{self, Write};

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// Appends a value to a string. Inside a list or a map, text is quoted and a null is written as `null`.
pub(super) struct ValueWriter<'a> {
    text: &'a mut String,
    is_inside: bool,
}

impl<'a> ValueWriter<'a> {
    pub(super) fn new(text: &'a mut String) -> Self {
        Self { text, is_inside: false }
    }

    fn add<E: serde::de::Error>(self, value: impl fmt::Display) -> Result<(), E> {
        write!(self.text, "{value}").map_err(E::custom)
    }

    fn float<E: serde::de::Error>(self, float: impl fmt::Debug, is_finite: bool) -> Result<(), E> {
        if is_finite {
            self.add(format_args!("{float:?}"))
        } else {
            self.visit_str(&format!("{float:?}"))
        }
    }

    fn inside(&mut self) -> ValueWriter<'_> {
        ValueWriter { text: self.text, is_inside: true }
    }

    fn close<E: serde::de::Error>(self, bracket: char) -> Result<(), E> {
        self.text.truncate(self.text.trim_end_matches(',').len());
        self.add(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for ValueWriter<'_> {
    type Value = ();

    /// A value that cannot be read, such as an infinite date, is written as its error message in parentheses.
    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        let Self { text, is_inside } = self;
        let start = text.len();
        value.deserialize_any(ValueWriter { text, is_inside }).or_else(|cause| {
            text.truncate(start);
            ValueWriter { text, is_inside }.visit_str(&format!("({cause})"))
        })
    }
}

impl<'de> Visitor<'de> for ValueWriter<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_bool<E: serde::de::Error>(self, truth: bool) -> Result<(), E> {
        self.add(truth)
    }

    fn visit_i64<E: serde::de::Error>(self, integer: i64) -> Result<(), E> {
        self.add(integer)
    }

    fn visit_u64<E: serde::de::Error>(self, integer: u64) -> Result<(), E> {
        self.add(integer)
    }

    fn visit_f32<E: serde::de::Error>(self, float: f32) -> Result<(), E> {
        self.float(float, float.is_finite())
    }

    fn visit_f64<E: serde::de::Error>(self, float: f64) -> Result<(), E> {
        self.float(float, float.is_finite())
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<(), E> {
        if self.is_inside { self.add(serde_json::Value::from(text)) } else { self.add(text) }
    }

    fn visit_bytes<E: serde::de::Error>(self, bytes: &[u8]) -> Result<(), E> {
        let mut digits = "0x".to_owned();
        bytes.iter().try_for_each(|byte| write!(digits, "{byte:02x}")).map_err(E::custom)?;
        self.visit_str(&digits)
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
        let mut key = String::new();
        self.text.push('{');
        // JSON allows only strings as keys, so a key of any type is written out first and then quoted.
        while members.next_key_seed(ValueWriter { text: &mut key, is_inside: false })?.is_some() {
            self.inside().visit_str::<A::Error>(&std::mem::take(&mut key))?;
            self.text.push(':');
            members.next_value_seed(self.inside())?;
            self.text.push(',');
        }
        self.close('}')
    }
}
