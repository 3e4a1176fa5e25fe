//! One value of an array as a Rust value: the definition, which [`fill`](super::fill) must equal.

use std::any::type_name;
use std::ops::Range;

use arrow_buffer::i256;
use arrow_schema::DataType;
use serde::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error as _, IntoDeserializer, Visitor};

use super::node::{Node, Scalar, Zone};
use super::spelling::{spell, stamp};
use crate::known_types::digits::{self, visit_decimal};
use crate::known_types::written::Written;
use crate::known_types::{Known, is_none_in_folder};
use crate::source::rows::{ReadError, RowError, datetime, is_loosely, methods, truth};

pub(super) struct ArrayCell<'a, 'b> {
    node: &'a Node<'b>,
    index: usize,
    value: Scalar<'b>,
}

impl<'a, 'b> ArrayCell<'a, 'b> {
    #[inline]
    pub(super) fn new(node: &'a Node<'b>, index: usize) -> Self {
        let (node, index, value) = node.get(index);
        Self { node, index, value }
    }

    /// Whether the value is `None` to a `T`, which is an `Option`.
    #[inline]
    pub(super) fn is_none_to<T>(&self) -> bool {
        match self.value {
            Scalar::Text(text) => self.node.is_of_folder && is_none_in_folder::<T>(text),
            _ => matches!(self.value, Scalar::Null),
        }
    }

    /// Puts the value in an error, if it has a text.
    pub(super) fn show(&self, error: ReadError) -> ReadError {
        match (self.text(), &self.value) {
            (Some(text), _) => error.with_cell(&text),
            (None, Scalar::Bytes(bytes)) => error.with_cell(&String::from_utf8_lossy(bytes)),
            _ => error,
        }
    }

    fn text(&self) -> Option<String> {
        let mut text = String::new();
        spell(&self.value, &mut text).ok().map(|()| text)
    }

    #[cold]
    fn misfit<T>(&self) -> RowError {
        RowError::custom(match self.value {
            Scalar::Null => "the value is null, and the field is not an `Option`".to_owned(),
            Scalar::Legacy => "Spark wrote this in its legacy calendar, which differs for dates before 1582 and times before 1900; write the file again with its rebase mode `CORRECTED`".to_owned(),
            Scalar::Uuid(_) => format!("a UUID cannot be read as `{}`", type_name::<T>()),
            Scalar::Text(_) => format!("this text cannot be read as `{}`", type_name::<T>()),
            Scalar::Integer(_) | Scalar::Single(_) | Scalar::Double(_) | Scalar::Decimal(..) => {
                format!("`{}` does not hold this value", type_name::<T>())
            }
            _ => format!(
                "the type {} cannot be read as `{}`",
                self.node.array.data_type(),
                type_name::<T>()
            ),
        })
    }

    fn integer<T: TryFrom<i128> + TryFrom<u128> + std::str::FromStr>(&self) -> Result<T, RowError> {
        let whole: Option<i256> = match self.value {
            Scalar::Integer(integer) => Some(i256::from_i128(integer)),
            Scalar::Single(float) => whole_float(float.into()),
            Scalar::Double(float) => whole_float(float),
            Scalar::Decimal(digits, scale) => whole_decimal(digits, scale),
            Scalar::Text(text) => {
                let parsed = text.parse().ok().or_else(|| digits::whole(text));
                return parsed.ok_or_else(|| self.misfit::<T>());
            }
            _ => None,
        };
        let narrow = whole.and_then(|whole| match whole.to_parts() {
            (natural, 0) => T::try_from(natural).ok(),
            _ => T::try_from(whole.to_i128()?).ok(),
        });
        narrow.ok_or_else(|| self.misfit::<T>())
    }

    /// An integer or a float, if an `f64` holds it exactly.
    fn exact_float(&self) -> Option<f64> {
        match self.value {
            Scalar::Integer(integer) => {
                Some(integer as f64).filter(|&float| float as i128 == integer)
            }
            Scalar::Single(float) => Some(float.into()),
            Scalar::Double(float) => Some(float),
            _ => None,
        }
    }

    /// A decimal or a text, as the nearest float. A decimal goes through its digits, since std's parser is what
    /// rounds any number of them correctly. `fill` divides instead, for those of up to 15 digits.
    fn rounded<T: std::str::FromStr>(&self) -> Option<T> {
        match self.value {
            Scalar::Text(text) => text.parse().ok(),
            Scalar::Decimal(..) => self.text()?.parse().ok(),
            _ => None,
        }
    }

    /// Gives the value to a type that reads text, in the form which that type takes.
    ///
    /// So a date or a decimal is printed here, and parsed by its type. Serde's data model has neither, and text is
    /// the only way into a type whose crate we do not depend on: those of `time` and `bigdecimal`, and users' own.
    /// The types that `rows/tabular/native.rs` lists come this way only in a column's first batch, or inside a list or
    /// a struct. This can go only if serde gains such values.
    fn spelt<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let known = Known::of_visitor::<V>();
        let own = match self.value {
            Scalar::Null if known == Some(Known::Text) => return visitor.visit_unit(),
            Scalar::Null
            | Scalar::List(_)
            | Scalar::Map(_)
            | Scalar::Struct
            | Scalar::Legacy
            | Scalar::Unsupported => {
                return Err(self.misfit::<V::Value>());
            }
            // Bytes of a fixed length, such as a UUID's, are text only by chance.
            Scalar::Bytes(bytes) => {
                match (std::str::from_utf8(bytes), self.node.array.data_type()) {
                    (Err(_), _) | (_, DataType::FixedSizeBinary(_)) => {
                        return visitor.visit_borrowed_bytes(bytes);
                    }
                    (Ok(text), _) => Some(text),
                }
            }
            Scalar::Text(text) => Some(text),
            _ => None,
        };
        let mut buffer = self.node.buffer.borrow_mut();
        let is_decimal = known.is_some_and(Known::is_decimal);
        // A text with a leap second is given as it is, since the types treat that second in different ways.
        let stamp = match own
            .filter(|text| matches!(known, Some(Known::Temporal(..))) && !text.contains(":60"))
        {
            Some(text) => datetime::iso_stamp(text),
            None => stamp(&self.value).map_err(RowError::custom)?,
        };
        match (own, known, stamp) {
            (Some(text), ..) if is_decimal => return visit_decimal(text, visitor),
            (_, Some(Known::Temporal(holds, notation)), Some(stamp)) => {
                datetime::write(stamp, holds, notation, &mut buffer)
            }
            (Some(text), ..) => return visitor.visit_borrowed_str(text),
            _ => spell(&self.value, &mut buffer),
        }
        .map_err(RowError::custom)?;
        if is_decimal { visit_decimal(&buffer, visitor) } else { visitor.visit_str(&buffer) }
    }

    /// Gives the value as the kind that it is, to a type that takes any kind.
    fn unchanged<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let part = |child: usize, index: usize| ArrayCell::new(&self.node.children[child], index);
        match self.value {
            Scalar::Null => visitor.visit_unit().map_err(|_: RowError| self.misfit::<V::Value>()),
            Scalar::Bool(truth) => visitor.visit_bool(truth),
            Scalar::Integer(integer) if integer < 0 => visitor.visit_i64(integer as i64),
            Scalar::Integer(integer) => visitor.visit_u64(integer as u64),
            Scalar::Single(float) => visitor.visit_f32(float),
            Scalar::Double(float) => visitor.visit_f64(float),
            // Under `flatten` the value may yet go into a `Decimal`. So it is given as a float only if that float
            // prints as the same digits.
            Scalar::Decimal(..) => {
                let (text, float) =
                    self.text().zip(self.rounded::<f64>()).ok_or_else(|| self.misfit::<f64>())?;
                let digits = if text.contains('.') {
                    text.trim_end_matches('0').trim_end_matches('.')
                } else {
                    &text
                };
                if float.to_string() == digits {
                    visitor.visit_f64(float)
                } else {
                    visitor.visit_str(&text)
                }
            }
            Scalar::Text(text) => visitor.visit_borrowed_str(text),
            Scalar::Bytes(bytes) => match std::str::from_utf8(bytes) {
                Ok(text) => visitor.visit_borrowed_str(text),
                Err(_) => visitor.visit_borrowed_bytes(bytes),
            },
            Scalar::List(Range { start, end }) => {
                SeqDeserializer::new((start..end).map(|item| part(0, item)))
                    .deserialize_any(visitor)
            }
            Scalar::Map(Range { start, end }) => {
                MapDeserializer::new((start..end).map(|entry| (part(0, entry), part(1, entry))))
                    .deserialize_any(visitor)
            }
            Scalar::Struct => self.by_name(&[], visitor),
            // The duration of the `time` crate asks for anything, and does not read ISO 8601.
            Scalar::Duration(_)
                if Written::named(type_name::<V::Value>()) == Some(Written::Seconds) =>
            {
                self.by_position(visitor)
            }
            Scalar::Date(_)
            | Scalar::DateTime(..)
            | Scalar::Time(_)
            | Scalar::Duration(_)
            | Scalar::Uuid(_) => self.spelt(visitor),
            Scalar::Entry(_) | Scalar::Legacy | Scalar::Unsupported => {
                Err(self.misfit::<V::Value>())
            }
        }
    }

    /// For a type that wants a list or a tuple.
    fn by_position<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match self.value {
            Scalar::Struct => {
                let members =
                    self.node.children.iter().map(|child| ArrayCell::new(child, self.index));
                SeqDeserializer::new(members).deserialize_any(visitor)
            }
            Scalar::Bytes(bytes) | Scalar::Uuid(bytes) => {
                SeqDeserializer::new(bytes.iter().copied().map(Byte)).deserialize_any(visitor)
            }
            // As `chrono::TimeDelta` is written.
            Scalar::Duration(duration) => {
                let nanos = duration.as_nanos();
                let parts = [
                    nanos.div_euclid(1_000_000_000) as i64,
                    nanos.rem_euclid(1_000_000_000) as i64,
                ];
                SeqDeserializer::new(parts.into_iter()).deserialize_any(visitor)
            }
            Scalar::List(_) | Scalar::Map(_) => self.unchanged(visitor),
            _ => Err(self.misfit::<V::Value>()),
        }
    }

    /// For a type that wants a map, or a struct with these `fields`.
    fn by_name<V: Visitor<'b>>(self, fields: Names, visitor: V) -> Result<V::Value, RowError> {
        let (span, names) = match (&self.value, fields) {
            (&Scalar::DateTime(since, zone), ["secs_since_epoch", _]) if zone != Zone::Local => {
                (since, fields)
            }
            (&Scalar::Duration(duration), _) => (duration, &["secs", "nanos"][..]),
            (Scalar::Struct, _) => {
                let children = &self.node.children;
                // A member finds its field as a column does: by its exact name, or else by a loose spelling of a
                // field that no other member names exactly.
                let is_free = |field: &&&str| children.iter().all(|child| child.name != **field);
                let member = |child: &'a Node<'b>| {
                    let mut loose =
                        fields.iter().filter(|field| is_loosely(field, child.name)).filter(is_free);
                    let field = (!fields.contains(&child.name)).then(|| loose.next()).flatten();
                    (
                        BorrowedStrDeserializer::new(field.copied().unwrap_or(child.name)),
                        ArrayCell::new(child, self.index),
                    )
                };
                return MapDeserializer::new(children.iter().map(member)).deserialize_any(visitor);
            }
            (Scalar::List(_) | Scalar::Map(_), _) => return self.unchanged(visitor),
            _ => return Err(self.misfit::<V::Value>()),
        };
        // As `std::time::Duration` and `SystemTime` are written.
        let span = std::time::Duration::try_from(span)
            .map_err(|_| RowError::custom("this is negative, or before 1970"))?;
        let parts = names.iter().copied().zip([span.as_secs(), span.subsec_nanos().into()]);
        MapDeserializer::new(parts).deserialize_any(visitor)
    }
}

fn whole_float(float: f64) -> Option<i256> {
    // A cast saturates, so the range is checked first. NaN and the infinities have no fraction of 0.
    let size =
        (float.fract() == 0.0 && float.abs() < u128::MAX as f64).then(|| float.abs() as u128)?;
    let size = i256::from_parts(size, 0);
    Some(if float < 0.0 { -size } else { size })
}

fn whole_decimal(digits: i256, scale: i8) -> Option<i256> {
    if digits == i256::ZERO {
        return Some(digits);
    }
    let power = i256::from_i128(10).checked_pow(scale.unsigned_abs().into())?;
    if scale <= 0 {
        digits.checked_mul(power)
    } else {
        (digits % power == i256::ZERO).then(|| digits / power)
    }
}

/// One byte of a binary value. It goes only into a `u8`, since a list of any other number would misread the bytes.
struct Byte(u8);

impl<'b> Deserializer<'b> for Byte {
    type Error = RowError;

    fn deserialize_any<V: Visitor<'b>>(self, _: V) -> Result<V::Value, RowError> {
        Err(RowError::custom(format_args!(
            "the column holds bytes, which go into `u8` and not `{}`",
            type_name::<V::Value>()
        )))
    }

    methods! {
        deserialize_u8() deserialize_ignored_any() => |byte, visitor| visitor.visit_u8(byte.0);
        deserialize_newtype_struct(Name) => |byte, visitor| visitor.visit_newtype_struct(byte);
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'b>> bool i8 i16 i32 i64 i128 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct seq tuple tuple_struct map struct enum identifier
    }
}

impl IntoDeserializer<'_, RowError> for Byte {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'b> IntoDeserializer<'b, RowError> for ArrayCell<'_, 'b> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

type Name = &'static str;
type Names = &'static [&'static str];

impl<'b> Deserializer<'b> for ArrayCell<'_, 'b> {
    type Error = RowError;

    methods! {
        deserialize_i8() => |cell, visitor| visitor.visit_i8(cell.integer()?);
        deserialize_i16() => |cell, visitor| visitor.visit_i16(cell.integer()?);
        deserialize_i32() => |cell, visitor| visitor.visit_i32(cell.integer()?);
        deserialize_i64() => |cell, visitor| visitor.visit_i64(cell.integer()?);
        deserialize_i128() => |cell, visitor| visitor.visit_i128(cell.integer()?);
        deserialize_u8() => |cell, visitor| visitor.visit_u8(cell.integer()?);
        deserialize_u16() => |cell, visitor| visitor.visit_u16(cell.integer()?);
        deserialize_u32() => |cell, visitor| visitor.visit_u32(cell.integer()?);
        deserialize_u64() => |cell, visitor| visitor.visit_u64(cell.integer()?);
        deserialize_u128() => |cell, visitor| visitor.visit_u128(cell.integer()?);
        deserialize_char() deserialize_identifier() => |cell, visitor| cell.unchanged(visitor);
        deserialize_str() deserialize_string() => |cell, visitor| cell.spelt(visitor);
        deserialize_byte_buf() => |cell, visitor| cell.deserialize_bytes(visitor);
        deserialize_newtype_struct(Name) => |cell, visitor| visitor.visit_newtype_struct(cell);
        deserialize_unit() deserialize_unit_struct(Name) deserialize_ignored_any() => |_, visitor| visitor.visit_unit();
        deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(Name, usize) => |cell, visitor| cell.by_position(visitor);
        deserialize_map() => |cell, visitor| cell.by_name(&[], visitor);
    }

    fn deserialize_struct<V: Visitor<'b>>(
        self,
        _: Name,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        self.by_name(fields, visitor)
    }

    fn deserialize_f64<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::is_decimal) {
            return self.spelt(visitor);
        }
        visitor.visit_f64(
            self.exact_float().or_else(|| self.rounded()).ok_or_else(|| self.misfit::<f64>())?,
        )
    }

    fn deserialize_f32<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let exact =
            self.exact_float().filter(|&wide| f64::from(wide as f32) == wide || wide.is_nan());
        let is_in_range =
            |float: &f32| float.is_finite() || !self.rounded().is_some_and(f64::is_finite);
        let narrow = exact.map(|wide| wide as f32).or_else(|| self.rounded().filter(is_in_range));
        visitor.visit_f32(narrow.ok_or_else(|| self.misfit::<f32>())?)
    }

    fn deserialize_bool<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let truth = match self.value {
            Scalar::Bool(truth) => Some(truth),
            Scalar::Integer(bit @ 0..=1) => Some(bit == 1),
            Scalar::Text(text) => truth(text),
            _ => None,
        };
        visitor.visit_bool(truth.ok_or_else(|| self.misfit::<bool>())?)
    }

    fn deserialize_bytes<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match self.value {
            Scalar::Bytes(bytes) | Scalar::Uuid(bytes) => visitor.visit_borrowed_bytes(bytes),
            Scalar::Text(text) => visitor.visit_borrowed_bytes(text.as_bytes()),
            _ => self.spelt(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.is_none_to::<V::Value>() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_enum<V: Visitor<'b>>(
        self,
        _: Name,
        _: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let name = match self.value {
            Scalar::Text(text) => Some(text),
            Scalar::Bytes(bytes) => std::str::from_utf8(bytes).ok(),
            _ => None,
        };
        visitor.visit_enum(BorrowedStrDeserializer::new(
            name.ok_or_else(|| self.misfit::<V::Value>())?,
        ))
    }

    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::reads_text) {
            self.spelt(visitor)
        } else {
            self.unchanged(visitor)
        }
    }
}
