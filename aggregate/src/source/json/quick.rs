//! The fast way to read a line as a struct.
//!
//! Most of a line is names, and members that the row does not want. This module skips those and lends strings that have
//! no escapes. Any other value goes to `serde_json`. After an error, `serde_json` must read the whole line again.

use serde::de::{DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, Visitor};
use serde_json::de::StrRead;
use serde_json::{Error, Result};

use super::tokens;

pub(super) struct QuickLine<'b> {
    text: &'b str,
    /// The number of bytes read. An error sets it past the end of the text, so that `is_at_end` fails even if the row's
    /// own code swallows the error.
    offset: usize,
}

impl<'b> QuickLine<'b> {
    #[inline]
    pub(super) fn new(text: &'b str) -> Self {
        Self { text, offset: 0 }
    }

    /// Whether the whole line has been read with no error.
    #[inline]
    pub(super) fn is_at_end(&mut self) -> bool {
        self.peek().is_none() && self.offset == self.text.len()
    }

    /// The next byte after any spaces.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.offset)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.offset += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.text.as_bytes().get(self.offset) != Some(&byte) && self.peek() != Some(byte) {
            return Err(self.give_up());
        }
        self.offset += 1;
        Ok(())
    }

    #[cold]
    fn give_up(&mut self) -> Error {
        self.fail(Error::custom("not a plain line"))
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.offset = self.text.len() + 1;
        error
    }

    #[inline(always)]
    fn checked<T>(&mut self, read: Result<T>) -> Result<T> {
        read.map_err(|error| self.fail(error))
    }

    #[inline(always)]
    fn by_serde_json<T>(
        &mut self,
        read: impl FnOnce(&mut serde_json::Deserializer<StrRead<'b>>) -> Result<T>,
    ) -> Result<T> {
        let mut json =
            serde_json::Deserializer::from_str(self.text.get(self.offset..).unwrap_or(""));
        let value = read(&mut json);
        // `serde_json` tells how far it has read only through its stream iterator.
        self.offset += json.into_iter::<IgnoredAny>().byte_offset();
        self.checked(value)
    }

    /// Takes the next value, if it is a string with no escape.
    #[inline(always)]
    fn plain_string(&mut self) -> Option<&'b str> {
        let start = self.offset;
        self.offset = tokens::end_of_string(self.text.as_bytes(), start)?;
        Some(&self.text[start + 1..self.offset - 1])
    }
}

macro_rules! by_serde_json {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'b>>(self, $($name: $type,)* visitor: V) -> Result<V::Value> {
            self.by_serde_json(|json| json.$method($($name,)* visitor))
        }
    )*};
}

macro_rules! strings {
    ($($method:ident)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value> {
            match self.plain_string() {
                Some(text) => self.checked(visitor.visit_borrowed_str(text)),
                None => self.by_serde_json(|json| json.$method(visitor)),
            }
        }
    )*};
}

type Name = &'static str;

impl<'b> Deserializer<'b> for &mut QuickLine<'b> {
    type Error = Error;

    strings!(deserialize_identifier deserialize_str deserialize_string);

    by_serde_json! {
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_bool() deserialize_char() deserialize_bytes()
        deserialize_byte_buf() deserialize_unit() deserialize_any() deserialize_option()
        deserialize_seq() deserialize_map() deserialize_tuple(len: usize)
        deserialize_unit_struct(name: Name) deserialize_newtype_struct(name: Name)
        deserialize_tuple_struct(name: Name, len: usize)
        deserialize_enum(name: Name, variants: &'static [Name])
    }

    #[inline(always)]
    fn deserialize_ignored_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value> {
        let (text, start) = (self.text.as_bytes(), self.offset);
        match tokens::end_of_string(text, start).or_else(|| tokens::end_of_number(text, start)) {
            Some(end) => {
                self.offset = end;
                self.checked(visitor.visit_unit())
            }
            None => self.by_serde_json(|json| json.deserialize_ignored_any(visitor)),
        }
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'b>>(
        self,
        name: Name,
        fields: &'static [Name],
        visitor: V,
    ) -> Result<V::Value> {
        // Inner objects are left to `serde_json`, which limits their depth.
        if self.offset > 0 || self.peek() != Some(b'{') {
            return self.by_serde_json(|json| json.deserialize_struct(name, fields, visitor));
        }
        self.offset += 1;
        let row = visitor.visit_map(Object { line: self, is_first: true });
        self.expect(b'}')?;
        self.checked(row)
    }
}

struct Object<'a, 'b> {
    line: &'a mut QuickLine<'b>,
    is_first: bool,
}

impl<'b> MapAccess<'b> for Object<'_, 'b> {
    type Error = Error;

    #[inline(always)]
    fn next_key_seed<S: DeserializeSeed<'b>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        // After an error the offset is past the end, so `peek` gives `None`. That must end the members too, or a
        // visitor that skips bad ones would never stop.
        if matches!(self.line.peek(), Some(b'}') | None) {
            return Ok(None);
        }
        if !std::mem::take(&mut self.is_first) {
            self.line.expect(b',')?;
        }
        if self.line.peek() != Some(b'"') {
            return Err(self.line.give_up());
        }
        seed.deserialize(&mut *self.line).map(Some)
    }

    #[inline(always)]
    fn next_value_seed<S: DeserializeSeed<'b>>(&mut self, seed: S) -> Result<S::Value> {
        self.line.expect(b':')?;
        self.line.peek();
        seed.deserialize(&mut *self.line)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fmt::Debug;

    use serde::Deserialize;
    use serde::de::DeserializeOwned;

    use super::*;

    const LINES: [&str; 5] = [
        r#"{"a":"x","skipped":"a longer text, é","n":-12.50,"b":7,"z":0}"#,
        r#" { "n" : 1234567890123e-2 , "\u0061" : "q\"" , "s" : "\\" , "t" : [ true , { } ] } "#,
        r#"{"b":1,"inner":{"k":[1]},"a":"","":null}"#,
        r#"{"z":1}"#,
        r#"["x",1,{}]"#,
    ];

    /// Each line with any one character removed, replaced or inserted, and each prefix of each line.
    fn changed_lines() -> impl Iterator<Item = String> {
        let places = |line: &'static str| line.char_indices().map(move |(at, _)| line.split_at(at));
        LINES.into_iter().flat_map(places).flat_map(|(before, after)| {
            let rest = &after[after.chars().next().unwrap().len_utf8()..];
            let others = "\"\\,:{}[]0 9/-+.eE\t\u{1f}\0é\u{c}".chars();
            let put =
                others.flat_map(move |new| [after, rest].map(|end| format!("{before}{new}{end}")));
            put.chain([format!("{before}{rest}"), before.to_owned()])
        })
    }

    fn quickly<T: DeserializeOwned>(line: &str) -> Option<T> {
        let mut json = QuickLine::new(line);
        T::deserialize(&mut json).ok().filter(|_| json.is_at_end())
    }

    fn assert_agrees<T: DeserializeOwned + PartialEq + Debug>() {
        let mut good = 0;
        for line in changed_lines() {
            let expected = serde_json::from_str::<T>(&line).ok();
            assert_eq!(quickly::<T>(&line), expected, "{line}");
            good += usize::from(expected.is_some());
        }
        assert!(good > 5);
    }

    #[test]
    fn it_takes_the_lines_that_serde_json_takes_and_gives_the_same_rows() {
        #[derive(Debug, Default, PartialEq, Deserialize)]
        #[serde(default)]
        struct Row {
            a: String,
            b: u8,
            inner: Option<BTreeMap<String, Vec<f64>>>,
        }
        #[derive(Debug, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Exact {
            z: i64,
        }
        assert_agrees::<Row>();
        assert_agrees::<Exact>();
        assert_agrees::<serde_json::Value>();
    }

    #[test]
    fn a_row_that_swallows_an_error_is_left_to_serde_json() {
        fn or_none<'b, D: Deserializer<'b>>(from: D) -> std::result::Result<Option<u8>, D::Error> {
            Ok(u8::deserialize(from).ok())
        }
        #[derive(Debug, PartialEq, Deserialize)]
        struct Row {
            #[serde(deserialize_with = "or_none")]
            b: Option<u8>,
        }
        assert_eq!(quickly(r#"{"b":1}"#), Some(Row { b: Some(1) }));
        assert_eq!(quickly::<Row>(r#"{"b":"n/a"}"#), None);
    }

    #[test]
    fn a_visitor_that_skips_bad_members_comes_to_an_end_and_sees_the_true_error() {
        struct Errors<'a>(&'a mut Vec<String>);

        impl<'b> Visitor<'b> for Errors<'_> {
            type Value = ();

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("numbers")
            }

            fn visit_map<M: MapAccess<'b>>(self, mut map: M) -> std::result::Result<(), M::Error> {
                let entries = std::iter::from_fn(|| map.next_entry::<String, u32>().transpose());
                self.0.extend(entries.take(10).filter_map(|entry| Some(entry.err()?.to_string())));
                Ok(())
            }
        }

        let (mut json, mut errors) = (QuickLine::new(r#"{"a":"not a number","b":1}"#), Vec::new());
        assert!(json.deserialize_struct("", &[], Errors(&mut errors)).is_err());
        assert!(matches!(&errors[..], [only] if only.contains("expected u32")), "{errors:?}");
    }
}
