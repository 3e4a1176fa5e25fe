//! Anything `Serialize`, as a tree.

use std::fmt::Display;

use serde::ser::{self, Serialize, Serializer};

use super::cell::Cell;
use super::{TableError, numbers};
use crate::known_types::Known;
use crate::serde_adapter::decimal;

pub(super) enum Value {
    Cell(Cell),
    /// A struct or a variant, or a tuple whose members are named by their places.
    Record {
        fields: Vec<(String, Value)>,
        is_tuple: bool,
    },
    /// A map, or a list of pairs.
    Pairs(Vec<(Value, Value)>),
    /// An empty list that would hold pairs. It is a cell, like any empty list.
    NoPairs,
    /// A list of anything else that is more than a cell.
    Items(Vec<Value>),
}

impl Value {
    pub(super) fn of<T: Serialize + ?Sized>(value: &T) -> Result<Self, TableError> {
        if let Some(digits) = decimal::to_text(value) {
            return Ok(Self::Cell(Cell::Exact(digits)));
        }
        let marker = 0_u8;
        let serializer =
            ToValue { stack: std::ptr::from_ref(std::hint::black_box(&marker)).addr() };
        Ok(match Self::serialized(value, serializer)? {
            Self::Cell(Cell::List(items)) if items.is_empty() && is_list_of_pairs::<T>() => {
                Self::NoPairs
            }
            value => value.or_number(numbers::known::<T>()),
        })
    }

    /// In a frame of its own, which [`numbers::is_written_decimal`] looks into.
    #[inline(never)]
    fn serialized<T: Serialize + ?Sized>(value: &T, serializer: ToValue) -> Serialized {
        value.serialize(serializer)
    }

    fn or_number(self, known: Option<Known>) -> Self {
        match (&self, known) {
            (Self::Cell(cell), Some(known)) => numbers::of(known, cell).map_or(self, Self::Cell),
            _ => self,
        }
    }

    /// A variant's contents go under its name.
    fn under(self, variant: Option<&str>) -> Self {
        match variant {
            Some(name) => Self::Record { fields: vec![(name.to_owned(), self)], is_tuple: false },
            None => self,
        }
    }

    fn list(items: Vec<Self>) -> Self {
        let is_pair = |item: &Self| matches!(item, Self::Record { fields, is_tuple: true } if fields.len() == 2);
        if items.iter().all(|item| matches!(item, Self::Cell(_) | Self::NoPairs)) {
            Self::Cell(Self::Items(items).into_cell())
        } else if items.iter().all(is_pair) {
            let pair = |item: Self| {
                let mut members = item.into_parts().into_iter();
                members.next().zip(members.next())
            };
            Self::Pairs(items.into_iter().filter_map(pair).collect())
        } else {
            Self::Items(items)
        }
    }

    fn into_parts(self) -> Vec<Self> {
        match self {
            Self::Cell(_) => vec![self],
            Self::Record { fields, .. } => fields.into_iter().map(|(_, value)| value).collect(),
            Self::Pairs(pairs) => {
                pairs.into_iter().map(|(key, value)| Self::Items(vec![key, value])).collect()
            }
            Self::NoPairs => Vec::new(),
            Self::Items(items) => items,
        }
    }

    fn into_cell(self) -> Cell {
        match self {
            Self::Cell(cell) => cell,
            other => Cell::List(other.into_parts().into_iter().map(Self::into_cell).collect()),
        }
    }

    /// With each collection in it as one cell, since a key belongs to one row.
    pub(super) fn into_key(self) -> Self {
        match self {
            Self::Record { fields, is_tuple } => {
                let fields = fields.into_iter().map(|(name, value)| (name, value.into_key()));
                Self::Record { fields: fields.collect(), is_tuple }
            }
            other => Self::Cell(other.into_cell()),
        }
    }
}

/// Only its type can tell, if it is empty.
fn is_list_of_pairs<T: ?Sized>() -> bool {
    let name = std::any::type_name::<T>().trim_start_matches('&');
    let Some(members) = name.strip_prefix("alloc::vec::Vec<(") else { return false };
    let mut depth = 0;
    let separators = members.chars().filter(|&mark| {
        depth += i32::from("<([".contains(mark)) - i32::from(">)]".contains(mark));
        depth == 0 && mark == ' '
    });
    separators.count() == 1
}

struct ToValue {
    /// Where the stack was before the value's own code ran.
    stack: usize,
}

type Name = &'static str;
type Serialized = Result<Value, TableError>;

macro_rules! cells {
    ($($($method:ident($type:ty))+ => |$value:pat_param| $cell:expr;)*) => {$($(
        fn $method(self, $value: $type) -> Serialized {
            Ok(Value::Cell($cell))
        }
    )+)*};
}

impl Serializer for ToValue {
    type Ok = Value;
    type Error = TableError;
    type SerializeSeq = List;
    type SerializeTuple = RecordBuilder;
    type SerializeTupleStruct = RecordBuilder;
    type SerializeTupleVariant = RecordBuilder;
    type SerializeMap = Map;
    type SerializeStruct = RecordBuilder;
    type SerializeStructVariant = RecordBuilder;

    cells! {
        serialize_bool(bool) => |truth| Cell::Bool(truth);
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
            => |integer| Cell::Exact(integer.to_string());
        // Through its text, or 0.1 would gain digits.
        serialize_f32(f32) => |float| Cell::Float(float.to_string().parse().unwrap_or(float.into()));
        serialize_f64(f64) => |float| Cell::Float(float);
        serialize_char(char) => |text| Cell::Text(text.to_string());
        serialize_bytes(&[u8]) => |bytes| Cell::List(bytes.iter().map(|byte| Cell::Exact(byte.to_string())).collect());
    }

    fn serialize_str(self, text: &str) -> Serialized {
        let is_number = numbers::is_written_decimal(text, self.stack);
        Ok(Value::Cell(if is_number { Cell::Exact(text.into()) } else { Cell::Text(text.into()) }))
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Serialized {
        Ok(Value::Cell(Cell::Text(value.to_string())).or_number(numbers::known::<T>()))
    }

    fn serialize_none(self) -> Serialized {
        Ok(Value::Cell(Cell::Missing))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Serialized {
        Value::of(value)
    }

    fn serialize_unit(self) -> Serialized {
        Ok(Value::Record { fields: Vec::new(), is_tuple: true })
    }

    fn serialize_unit_struct(self, _: Name) -> Serialized {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: Name, place: u32, variant: Name) -> Serialized {
        Ok(Value::Cell(Cell::Variant(place, variant.to_owned())))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Serialized {
        Value::of(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Serialized {
        Ok(Value::of(value)?.under(Some(variant).filter(|_| (name, variant) != ("Result", "Ok"))))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List, TableError> {
        Ok(List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<RecordBuilder, TableError> {
        Ok(RecordBuilder::default())
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<RecordBuilder, TableError> {
        Ok(RecordBuilder::default())
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<RecordBuilder, TableError> {
        Ok(RecordBuilder { variant: Some(variant), ..RecordBuilder::default() })
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Map, TableError> {
        Ok(Map { pairs: Vec::new(), key: None, has_len: len.is_some() })
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<RecordBuilder, TableError> {
        Ok(RecordBuilder { name: Some(name), ..RecordBuilder::default() })
    }

    fn serialize_struct_variant(
        self,
        name: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<RecordBuilder, TableError> {
        Ok(RecordBuilder { name: Some(name), variant: Some(variant), ..RecordBuilder::default() })
    }
}

struct List(Vec<Value>);

impl ser::SerializeSeq for List {
    type Ok = Value;
    type Error = TableError;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), TableError> {
        Value::of(item).map(|item| self.0.push(item))
    }

    fn end(self) -> Serialized {
        Ok(Value::list(self.0))
    }
}

struct Map {
    pairs: Vec<(Value, Value)>,
    key: Option<Value>,
    has_len: bool,
}

impl ser::SerializeMap for Map {
    type Ok = Value;
    type Error = TableError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), TableError> {
        Value::of(key).map(|key| self.key = Some(key))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), TableError> {
        let key = self.key.take().ok_or_else(|| ser::Error::custom("a value has no key"))?;
        Value::of(value).map(|value| self.pairs.push((key, value)))
    }

    fn end(self) -> Serialized {
        // A struct with `#[serde(flatten)]` comes as a map of no stated length.
        if self.has_len
            || !self
                .pairs
                .iter()
                .all(|(key, _)| matches!(key, Value::Cell(Cell::Text(_) | Cell::Variant(..))))
        {
            return Ok(Value::Pairs(self.pairs));
        }
        let fields =
            self.pairs.into_iter().map(|(name, value)| (name.into_cell().to_string(), value));
        Ok(Value::Record { fields: fields.collect(), is_tuple: false })
    }
}

#[derive(Default)]
struct RecordBuilder {
    /// A tuple has none.
    name: Option<Name>,
    variant: Option<Name>,
    fields: Vec<(String, Value)>,
    /// Those of its members that are of a known type.
    known: Vec<Known>,
}

impl RecordBuilder {
    fn add<T: Serialize + ?Sized>(
        &mut self,
        name: Option<Name>,
        value: &T,
    ) -> Result<(), TableError> {
        self.known.extend(numbers::known::<T>());
        let name = name.map_or_else(|| self.fields.len().to_string(), str::to_owned);
        Value::of(value).map(|value| self.fields.push((name, value)))
    }

    /// A `Duration`, as its seconds.
    fn seconds(&self) -> Option<Cell> {
        let [(first, Value::Cell(Cell::Exact(secs))), (second, Value::Cell(Cell::Exact(nanos)))] =
            &self.fields[..]
        else {
            return None;
        };
        ((self.name?, &**first, &**second) == ("Duration", "secs", "nanos")).then_some(())?;
        format!("{secs}.{nanos:0>9}").parse().ok().map(Cell::Float)
    }

    fn big_integer(&self) -> Option<Cell> {
        let [(_, Value::Cell(sign)), (_, Value::Cell(size))] = &self.fields[..] else {
            return None;
        };
        (self.name.is_none() && self.known == [Known::Sign, Known::BigUint])
            .then(|| numbers::signed(sign, size))
    }

    fn into_value(self) -> Value {
        match self.seconds().or_else(|| self.big_integer()) {
            Some(number) => Value::Cell(number),
            None => Value::Record { fields: self.fields, is_tuple: self.name.is_none() }
                .under(self.variant),
        }
    }
}

macro_rules! fields {
    ($($trait:ident $method:ident($($name:ident)?) $given:expr;)*) => {$(
        impl ser::$trait for RecordBuilder {
            type Ok = Value;
            type Error = TableError;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Result<(), TableError> {
                self.add($given, value)
            }

            fn end(self) -> Serialized {
                Ok(self.into_value())
            }
        }
    )*};
}

fields! {
    SerializeTuple serialize_element() None;
    SerializeTupleStruct serialize_field() None;
    SerializeTupleVariant serialize_field() None;
    SerializeStruct serialize_field(name) Some(name);
    SerializeStructVariant serialize_field(name) Some(name);
}
