//! One value of an array as a Rust value: the definition, which [`fill`](super::fill) must equal.

use std::any::type_name;
use std::ops::Range;

use arrow_schema::DataType;
use serde::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error as _, IntoDeserializer, Visitor};

use super::node::{Node, Value};
use super::spelling::{spell, stamp};
use crate::known_types::Known;
use crate::known_types::digits::{self, visit_decimal};
use crate::source::rows::{ReadError, RowError, datetime, methods};

pub(super) struct Cell<'a, 'b> {
    node: &'a Node<'b>,
    index: usize,
    value: Value<'b>,
}

impl<'a, 'b> Cell<'a, 'b> {
    #[inline]
    pub(super) fn new(node: &'a Node<'b>, index: usize) -> Self {
        let (node, index, value) = node.get(index);
        Self { node, index, value }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    /// Puts the value in an error, if it has a text.
    pub(super) fn show(&self, error: ReadError) -> ReadError {
        match (self.text(), &self.value) {
            (Some(text), _) => error.with_cell(&text),
            (None, Value::Bytes(bytes)) => error.with_cell(&String::from_utf8_lossy(bytes)),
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
            Value::Null => "the value is null, and the field is not an `Option`".to_owned(),
            Value::Integer(_) | Value::Single(_) | Value::Double(_) | Value::Decimal(..) => {
                format!("`{}` does not hold this value", type_name::<T>())
            }
            _ => format!(
                "the type {} cannot be read as `{}`",
                self.node.array.data_type(),
                type_name::<T>()
            ),
        })
    }

    fn integer<T: TryFrom<i128> + std::str::FromStr>(&self) -> Result<T, RowError> {
        let whole = |float: f64| match float {
            _ if float.fract() != 0.0 => None,
            _ if float.abs() < i128::MAX as f64 => T::try_from(float as i128).ok(),
            _ => format!("{float:.0}").parse().ok(),
        };
        let integer = match self.value {
            Value::Integer(integer) => T::try_from(integer).ok(),
            Value::Single(float) => whole(float.into()),
            Value::Double(float) => whole(float),
            Value::Decimal(..) => self.text().and_then(|text| digits::whole(&text)),
            _ => None,
        };
        integer.ok_or_else(|| self.misfit::<T>())
    }

    /// An integer or a float, if an `f64` holds it exactly.
    fn exact_float(&self) -> Option<f64> {
        match self.value {
            Value::Integer(integer) => {
                Some(integer as f64).filter(|&float| float as i128 == integer)
            }
            Value::Single(float) => Some(float.into()),
            Value::Double(float) => Some(float),
            _ => None,
        }
    }

    /// A decimal, as the nearest float.
    fn rounded<T: std::str::FromStr>(&self) -> Option<T> {
        matches!(self.value, Value::Decimal(..)).then(|| self.text()?.parse().ok())?
    }

    /// Gives a type that reads text the value in the form that it takes.
    fn spelt<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let known = Known::of_visitor::<V>();
        let own = match self.value {
            Value::Null if known == Some(Known::Text) => return visitor.visit_unit(),
            Value::Null | Value::List(_) | Value::Map(_) | Value::Struct | Value::Unsupported => {
                return Err(self.misfit::<V::Value>());
            }
            // Bytes of a fixed length, such as a UUID's, are text only by chance.
            Value::Bytes(bytes) => {
                match (std::str::from_utf8(bytes), self.node.array.data_type()) {
                    (Err(_), _) | (_, DataType::FixedSizeBinary(_)) => {
                        return visitor.visit_borrowed_bytes(bytes);
                    }
                    (Ok(text), _) => Some(text),
                }
            }
            Value::Text(text) => Some(text),
            _ => None,
        };
        let mut buffer = self.node.buffer.borrow_mut();
        let is_decimal = known.is_some_and(Known::is_decimal);
        match (own, known, stamp(&self.value).map_err(RowError::custom)?) {
            (Some(text), ..) if is_decimal => return visit_decimal(text, visitor),
            (Some(text), ..) => return visitor.visit_borrowed_str(text),
            (_, Some(Known::Temporal(holds, notation)), Some(stamp)) => {
                datetime::write(stamp, holds, notation, &mut buffer)
            }
            _ => spell(&self.value, &mut buffer),
        }
        .map_err(RowError::custom)?;
        if is_decimal { visit_decimal(&buffer, visitor) } else { visitor.visit_str(&buffer) }
    }

    /// Gives the value as what it is.
    fn unchanged<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let part = |child: usize, index: usize| Cell::new(&self.node.children[child], index);
        match self.value {
            Value::Null => visitor.visit_unit().map_err(|_: RowError| self.misfit::<V::Value>()),
            Value::Bool(truth) => visitor.visit_bool(truth),
            Value::Integer(integer) if integer < 0 => visitor.visit_i64(integer as i64),
            Value::Integer(integer) => visitor.visit_u64(integer as u64),
            Value::Single(float) => visitor.visit_f32(float),
            Value::Double(float) => visitor.visit_f64(float),
            // It may yet become a `Decimal`, so it is a float only if that gives the digits back.
            Value::Decimal(..) => {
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
            Value::Text(text) => visitor.visit_borrowed_str(text),
            Value::Bytes(bytes) => match std::str::from_utf8(bytes) {
                Ok(text) => visitor.visit_borrowed_str(text),
                Err(_) => visitor.visit_borrowed_bytes(bytes),
            },
            Value::List(Range { start, end }) => {
                SeqDeserializer::new((start..end).map(|item| part(0, item)))
                    .deserialize_any(visitor)
            }
            Value::Map(Range { start, end }) => {
                MapDeserializer::new((start..end).map(|entry| (part(0, entry), part(1, entry))))
                    .deserialize_any(visitor)
            }
            Value::Struct => {
                let member = |child: &'a Node<'b>| {
                    (BorrowedStrDeserializer::new(child.name), Cell::new(child, self.index))
                };
                MapDeserializer::new(self.node.children.iter().map(member)).deserialize_any(visitor)
            }
            Value::Date(_) | Value::Moment(..) | Value::Time(_) | Value::Duration(_) => {
                self.spelt(visitor)
            }
            Value::Entry(_) | Value::Unsupported => Err(self.misfit::<V::Value>()),
        }
    }

    /// For a type that wants a list, a tuple, a map or a struct.
    fn in_parts<V: Visitor<'b>>(self, by_position: bool, visitor: V) -> Result<V::Value, RowError> {
        match self.value {
            Value::Struct if by_position => {
                let members = self.node.children.iter().map(|child| Cell::new(child, self.index));
                SeqDeserializer::new(members).deserialize_any(visitor)
            }
            Value::Bytes(bytes) if by_position => {
                SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor)
            }
            // As `std::time::Duration` is written.
            Value::Duration(duration) if !by_position => {
                let duration = std::time::Duration::try_from(duration)
                    .map_err(|_| RowError::custom("this is negative"))?;
                let parts: [(&str, u64); 2] =
                    [("secs", duration.as_secs()), ("nanos", duration.subsec_nanos().into())];
                MapDeserializer::new(parts.into_iter()).deserialize_any(visitor)
            }
            Value::List(_) | Value::Map(_) | Value::Struct => self.unchanged(visitor),
            _ => Err(self.misfit::<V::Value>()),
        }
    }
}

impl<'b> IntoDeserializer<'b, RowError> for Cell<'_, 'b> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

type Name = &'static str;
type Names = &'static [&'static str];

impl<'b> Deserializer<'b> for Cell<'_, 'b> {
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
        deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(Name, usize) => |cell, visitor| cell.in_parts(true, visitor);
        deserialize_map() deserialize_struct(Name, Names) => |cell, visitor| cell.in_parts(false, visitor);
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
        let narrow = exact
            .map(|wide| wide as f32)
            .or_else(|| self.rounded().filter(|float: &f32| float.is_finite()));
        visitor.visit_f32(narrow.ok_or_else(|| self.misfit::<f32>())?)
    }

    fn deserialize_bool<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let Value::Bool(truth) = self.value else { return Err(self.misfit::<bool>()) };
        visitor.visit_bool(truth)
    }

    fn deserialize_bytes<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match self.value {
            Value::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            Value::Text(text) => visitor.visit_borrowed_bytes(text.as_bytes()),
            _ => self.spelt(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_enum<V: Visitor<'b>>(
        self,
        _: Name,
        _: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let name = match self.value {
            Value::Text(text) => Some(text),
            Value::Bytes(bytes) => std::str::from_utf8(bytes).ok(),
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
