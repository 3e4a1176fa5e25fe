//! The values that `where_eq` and `where_in` are given.

use std::any::type_name;
use std::cmp::Ordering;
use std::fmt::{Display, Write};

use jiff::SignedDuration;
use jiff::civil::DateTime;
use serde::de::value::Error;
use serde::ser::{Error as _, Impossible, Serialize, SerializeStruct, Serializer};

use crate::known_types::written::{is_zoned, unwrapped};
use crate::known_types::{Known, digits};
use crate::source::rows::calendar::START_OF_1970;
use crate::source::rows::datetime::{Stamp, iso_stamp};
use crate::source::rows::truth;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Literal {
    Bool(bool),
    /// The nearest float, and the exact digits if the number is finite.
    Number(f64, Option<String>),
    Text(String),
    /// The nanoseconds since 1970 began, in UTC if it is an instant.
    DateTime {
        nanos: i128,
        is_instant: bool,
    },
}

impl Literal {
    pub(super) fn of<T: Serialize + ?Sized>(value: &T) -> Result<Self, Error> {
        let literal = value.serialize(ToLiteral)?;
        let typed = match (Known::of_type::<T>(), &literal) {
            (Some(known), Self::Text(text)) if known.is_decimal() => Self::number(text),
            // The `time` crate puts a space before an offset.
            (Some(Known::Temporal(..)), Self::Text(text)) => {
                Self::datetime(&text.replace(" +", "+").replace(" -", "-"))
            }
            (None, Self::Text(text)) if is_zoned(unwrapped(type_name::<T>())) => {
                Self::datetime(text)
            }
            _ => Some(literal),
        };
        typed.ok_or_else(unsupported)
    }

    fn number(text: &str) -> Option<Self> {
        Some(Self::Number(text.parse().ok()?, digits::without_exponent(text).map(Into::into)))
    }

    fn datetime(text: &str) -> Option<Self> {
        let (local, offset): (DateTime, Option<SignedDuration>) = match iso_stamp(text)? {
            Stamp::Date(day) => (day.into(), None),
            Stamp::DateTime(local, offset) => (local, offset),
            Stamp::Time(_) => return None,
        };
        let since = local.duration_since(START_OF_1970.into()) - offset.unwrap_or_default();
        Some(Self::DateTime { nanos: since.as_nanos(), is_instant: offset.is_some() })
    }

    /// The float that stands for this number, and how that float compares with the number. A fraction such as 0.1 means
    /// the nearest float of the column's width, since that is what a user who writes it expects. A whole number means
    /// exactly itself.
    pub(super) fn nearest_float(&self, is_single: bool) -> Option<(f64, Ordering)> {
        let Self::Number(wide, digits) = self else { return None };
        let narrow = Some(*wide as f32).filter(|narrow| narrow.is_normal() && wide.fract() != 0.0);
        Some(match (narrow, digits) {
            (Some(narrow), _) if is_single => (narrow.into(), Ordering::Equal),
            (_, Some(_)) if wide.is_infinite() => (*wide, wide.total_cmp(&0.0)),
            (_, Some(digits)) if wide.fract() == 0.0 => {
                (*wide, digits::compare(&format!("{wide:.0}"), digits))
            }
            _ => (*wide, Ordering::Equal),
        })
    }

    /// Parses a text as the same kind of value as this one.
    pub(super) fn parse_alike(&self, text: &str) -> Option<Self> {
        match self {
            Self::Bool(_) => truth(text).map(Self::Bool),
            Self::Number(..) => Self::number(text),
            Self::Text(_) => Some(Self::Text(text.to_owned())),
            Self::DateTime { is_instant, .. } => Self::datetime(text).filter(|own| {
                !is_instant || matches!(own, Self::DateTime { is_instant: true, .. })
            }),
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Bool(_) => "a boolean",
            Self::Number(..) => "a number",
            Self::Text(_) => "text",
            Self::DateTime { is_instant: true, .. } => "a time with an offset from UTC",
            Self::DateTime { .. } => "a date or a local time",
        }
    }
}

impl PartialOrd for Literal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.partial_cmp(b),
            (Self::Number(_, Some(a)), Self::Number(_, Some(b))) => Some(digits::compare(a, b)),
            (Self::Number(a, _), Self::Number(b, _)) => a.partial_cmp(b),
            (Self::Text(a), Self::Text(b)) => a.partial_cmp(b),
            (Self::DateTime { nanos: a, .. }, Self::DateTime { nanos: b, .. }) => a.partial_cmp(b),
            _ => None,
        }
    }
}

fn unsupported() -> Error {
    Error::custom("a filter takes a number, text, a boolean, a date or a timestamp")
}

struct ToLiteral;

type Name = &'static str;
type Never = Impossible<Literal, Error>;

impl ToLiteral {
    fn number(text: impl Display) -> Result<Literal, Error> {
        Literal::number(&text.to_string()).ok_or_else(unsupported)
    }

    /// A whole float stands for its exact value. Any other float stands for its shortest digits, as it is written in
    /// code.
    fn float(wide: f64, shortest: impl Display) -> Result<Literal, Error> {
        let mut text = String::new();
        let _ = if wide.fract() == 0.0 {
            write!(text, "{wide:.0}")
        } else {
            write!(text, "{shortest}")
        };
        Ok(Literal::Number(wide, wide.is_finite().then_some(text)))
    }
}

macro_rules! methods {
    ($($($method:ident($($name:tt: $type:ty),*))+ -> $output:ty $body:block)*) => {$($(
        fn $method(self $(, $name: $type)*) -> Result<$output, Error> $body
    )+)*};
}

macro_rules! integers {
    ($($method:ident($type:ty))*) => { methods! { $($method(value: $type) -> Literal { Self::number(value) })* } };
}

impl Serializer for ToLiteral {
    type Ok = Literal;
    type Error = Error;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStruct = SinceEpoch;
    type SerializeStructVariant = Never;

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    methods! {
        serialize_bool(truth: bool) -> Literal { Ok(Literal::Bool(truth)) }
        serialize_f32(float: f32) -> Literal { Self::float(float.into(), float) }
        serialize_f64(float: f64) -> Literal { Self::float(float, float) }
        serialize_char(text: char) serialize_str(text: &str) serialize_unit_variant(_: Name, _: u32, text: Name)
            -> Literal { Ok(Literal::Text(text.into())) }
        serialize_bytes(_: &[u8]) serialize_none() serialize_unit() serialize_unit_struct(_: Name)
            -> Literal { Err(unsupported()) }
        serialize_seq(_: Option<usize>) serialize_map(_: Option<usize>) serialize_tuple(_: usize)
        serialize_tuple_struct(_: Name, _: usize) serialize_tuple_variant(_: Name, _: u32, _: Name, _: usize)
        serialize_struct_variant(_: Name, _: u32, _: Name, _: usize)
            -> Never { Err(unsupported()) }
        serialize_struct(name: Name, _: usize)
            -> SinceEpoch { (name == "SystemTime").then_some(SinceEpoch(0)).ok_or_else(unsupported) }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Literal, Error> {
        Literal::of(value)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<Literal, Error> {
        Literal::of(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        _: &T,
    ) -> Result<Literal, Error> {
        Err(unsupported())
    }
}

/// Collects a `SystemTime`, which serializes as its seconds and then its nanoseconds.
struct SinceEpoch(i128);

impl SerializeStruct for SinceEpoch {
    type Ok = Literal;
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, _: Name, part: &T) -> Result<(), Error> {
        let Literal::Number(_, Some(digits)) = Literal::of(part)? else {
            return Err(unsupported());
        };
        self.0 = self.0 * 1_000_000_000 + i128::from(digits.parse::<u64>().map_err(Error::custom)?);
        Ok(())
    }

    fn end(self) -> Result<Literal, Error> {
        Ok(Literal::DateTime { nanos: self.0, is_instant: true })
    }
}
