//! The serializer that takes a value apart into the columns of a [`Branch`].

use std::any::type_name;
use std::fmt::{Display, Write};

use serde::ser::{self, Serialize, Serializer};

use super::branch::{Branch, Collection, Held};
use super::cell::{Cell, CellKind, IntegerType};
use super::{TableError, parse};
use crate::known_types::digits;
use crate::known_types::written::Written;
use crate::serde_adapter::decimal;

/// A field of a struct with `table` arrives as a newtype struct, whose name is this prefix and then its keys'
/// names.
pub(super) const KEY_NAMES: &str = "$aggregate::keys ";

type Name = &'static str;
type Shredded = Result<(), TableError>;

/// Stores the value as one row of the branch.
#[inline]
pub(super) fn shred<T: Serialize + ?Sized>(value: &T, branch: &mut Branch, row: usize) -> Shredded {
    let mut shredder = Shredder { branch, row, type_name: type_name::<T>() };
    match decimal::to_text(value) {
        Some(digits) => shredder.cell(Cell::decimal(&digits)),
        None => value.serialize(shredder),
    }
}

struct Shredder<'a> {
    branch: &'a mut Branch,
    row: usize,
    /// The name of the innermost Rust type that is known for this value.
    type_name: Name,
}

impl<'a> Shredder<'a> {
    #[inline(always)]
    fn cell(&mut self, cell: Cell<'_>) -> Shredded {
        self.branch.hold(self.row, Held::Cell);
        self.branch.cells.set(self.row, cell);
        self.branch.type_name = self.type_name;
        Ok(())
    }

    /// Stores a text, as a typed cell if its type is known. `displayed` is the type that was passed to
    /// `collect_str`, which identifies a value even inside a `transparent` wrapper.
    #[inline]
    fn text(&mut self, text: &str, displayed: Name) -> Shredded {
        let written = self.branch.written([self.type_name, displayed]);
        if written == Some(Written::Decimal)
            && let Some(digits) = digits::without_exponent(text)
        {
            return self.cell(Cell::decimal(&digits));
        }
        self.cell(
            written.and_then(|written| parse::cell(written, text)).unwrap_or(Cell::text(text)),
        )
    }

    #[inline]
    fn record(self, is_tuple: bool) -> RecordShredder<'a> {
        self.branch.hold(self.row, Held::Record);
        (self.branch.is_tuple, self.branch.type_name) = (is_tuple, self.type_name);
        RecordShredder { branch: self.branch, row: self.row, place: 0, key: None }
    }

    /// A variant's contents go under its name.
    fn under(self, variant: Name) -> Self {
        let RecordShredder { branch, row, .. } = self.record(false);
        Self { branch: branch.field_mut(0, variant), row, type_name: "" }
    }
}

macro_rules! cells {
    ($($method:ident($type:ty) => |$value:ident| $cell:expr;)*) => {$(
        #[inline]
        fn $method(mut self, $value: $type) -> Shredded {
            self.cell($cell)
        }
    )*};
}

macro_rules! integers {
    ($($method:ident($type:ty) $width:ident)*) => {
        cells! { $($method($type) => |whole| Cell::new(CellKind::Integer(IntegerType::$width), whole.into(), "");)* }
    };
}

impl<'a> Serializer for Shredder<'a> {
    type Ok = ();
    type Error = TableError;
    type SerializeSeq = &'a mut Collection;
    type SerializeTuple = RecordShredder<'a>;
    type SerializeTupleStruct = RecordShredder<'a>;
    type SerializeTupleVariant = RecordShredder<'a>;
    type SerializeMap = RecordShredder<'a>;
    type SerializeStruct = RecordShredder<'a>;
    type SerializeStructVariant = RecordShredder<'a>;

    integers! {
        serialize_i8(i8) I8 serialize_i16(i16) I16 serialize_i32(i32) I32 serialize_i64(i64) I64
        serialize_u8(u8) U8 serialize_u16(u16) U16 serialize_u32(u32) U32 serialize_u64(u64) U64
        serialize_i128(i128) Wide
    }

    cells! {
        serialize_bool(bool) => |truth| Cell::new(CellKind::Boolean, truth.into(), "");
        serialize_f32(f32) => |float| Cell::new(CellKind::Single, float.to_bits().into(), "");
        serialize_f64(f64) => |float| Cell::double(float);
        serialize_char(char) => |text| Cell::text(text.encode_utf8(&mut [0; 4]));
    }

    fn serialize_u128(mut self, whole: u128) -> Shredded {
        match i128::try_from(whole) {
            Ok(whole) => self.serialize_i128(whole),
            Err(_) => self.cell(Cell::decimal(&whole.to_string())),
        }
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Shredded {
        self.collect_seq(bytes)
    }

    #[inline]
    fn serialize_str(mut self, text: &str) -> Shredded {
        self.text(text, "")
    }

    fn collect_str<T: Display + ?Sized>(mut self, value: &T) -> Shredded {
        let mut text = std::mem::take(&mut self.branch.scratch);
        text.clear();
        write!(text, "{value}").map_err(ser::Error::custom)?;
        self.text(&text, type_name::<T>()).map(|()| self.branch.scratch = text)
    }

    #[inline]
    fn serialize_none(self) -> Shredded {
        self.branch.hold(self.row, Held::Missing);
        // A type name from a row with a value says more than the name of the `Option`, so it is not overwritten.
        if self.branch.type_name.is_empty() {
            self.branch.type_name = self.type_name;
        }
        Ok(())
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Shredded {
        shred(value, self.branch, self.row)
    }

    fn serialize_unit(self) -> Shredded {
        self.record(true);
        Ok(())
    }

    fn serialize_unit_struct(self, _: Name) -> Shredded {
        self.serialize_unit()
    }

    fn serialize_unit_variant(mut self, _: Name, place: u32, variant: Name) -> Shredded {
        self.cell(Cell::new(CellKind::Variant, place.into(), variant))
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Shredded {
        if let Some(names) = name.strip_prefix(KEY_NAMES) {
            self.branch.key_names = Some(names);
        } else if matches!(name, "Sum" | "Product")
            && self.type_name.contains("aggregate::aggregators")
        {
            // An unfinished total serializes through a wrapper that hides the number's type. `shred` would record
            // the wrapper's name, so this keeps the name of the `Sum` or `Product`, which shows that type.
            return value.serialize(self);
        }
        shred(value, self.branch, self.row)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Shredded {
        let place = if (name, variant) == ("Result", "Ok") { self } else { self.under(variant) };
        shred(value, place.branch, place.row)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<&'a mut Collection, TableError> {
        self.branch.hold(self.row, Held::List);
        self.branch.type_name = self.type_name;
        let list = self.branch.list.get_or_insert_default();
        list.open(self.row);
        Ok(list)
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<RecordShredder<'a>, TableError> {
        Ok(self.record(true))
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<RecordShredder<'a>, TableError> {
        Ok(self.record(true))
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<RecordShredder<'a>, TableError> {
        Ok(self.under(variant).record(true))
    }

    /// A struct with `#[serde(flatten)]` arrives as a map of unknown length. So such a map is treated as a record,
    /// unless a key turns out not to be text.
    fn serialize_map(self, len: Option<usize>) -> Result<RecordShredder<'a>, TableError> {
        let mut record = self.record(false);
        if len.is_some() {
            record.entries();
        }
        Ok(record)
    }

    #[inline]
    fn serialize_struct(self, name: Name, _: usize) -> Result<RecordShredder<'a>, TableError> {
        self.branch.struct_name = name;
        Ok(self.record(false))
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<RecordShredder<'a>, TableError> {
        Ok(self.under(variant).record(false))
    }
}

impl ser::SerializeSeq for &mut Collection {
    type Ok = ();
    type Error = TableError;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Shredded {
        let row = self.add();
        shred(item, &mut self.item, row)
    }

    fn end(self) -> Shredded {
        Ok(())
    }
}

struct RecordShredder<'a> {
    branch: &'a mut Branch,
    row: usize,
    /// The index of the next field.
    place: usize,
    /// In a map, the key whose value comes next.
    key: Option<PendingKey>,
}

enum PendingKey {
    Field(String),
    /// An entry of a real map, with the row of its pair.
    Entry(usize),
}

impl RecordShredder<'_> {
    #[inline]
    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Shredded {
        self.place += 1;
        shred(value, self.branch.field_mut(self.place - 1, name), self.row)
    }

    /// Makes this row a map, if it is not one yet.
    #[inline]
    fn entries(&mut self) -> &mut Collection {
        if self.branch.held(self.row) != Held::Map {
            self.branch.hold(self.row, Held::Map);
            self.branch.map.get_or_insert_with(|| Box::new(Collection::of_pairs())).open(self.row);
        }
        self.branch.map.as_mut().expect("a row that holds a map has made it")
    }
}

/// The key's text, if serde gives it as text.
fn field_name<T: Serialize + ?Sized>(key: &T) -> Result<Option<String>, TableError> {
    let mut branch = Branch::default();
    shred(key, &mut branch, 0)?;
    let name = branch.cells.get(0);
    let is_text = name.kind == CellKind::Text || !(name.text.is_empty() || name.is_number());
    Ok(is_text.then(|| name.text.to_owned()))
}

impl ser::SerializeMap for RecordShredder<'_> {
    type Ok = ();
    type Error = TableError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Shredded {
        if self.branch.held(self.row) == Held::Record
            && let Some(name) = field_name(key)?
        {
            self.key = Some(PendingKey::Field(name));
            return Ok(());
        }
        let map = self.entries();
        let row = map.add();
        map.item.hold(row, Held::Record);
        shred(key, &mut map.item.fields[0].1, row)?;
        self.key = Some(PendingKey::Entry(row));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Shredded {
        match self.key.take() {
            Some(PendingKey::Field(name)) => self.field(&name, value),
            Some(PendingKey::Entry(row)) => shred(value, &mut self.entries().item.fields[1].1, row),
            None => Err(ser::Error::custom("a value has no key")),
        }
    }

    fn end(self) -> Shredded {
        Ok(())
    }
}

macro_rules! fields {
    ($($trait:ident $method:ident($($name:ident)?) |$record:ident| $given:expr;)*) => {$(
        impl ser::$trait for RecordShredder<'_> {
            type Ok = ();
            type Error = TableError;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Shredded {
                let $record = self;
                $record.field($given, value)
            }

            fn end(self) -> Shredded {
                Ok(())
            }
        }
    )*};
}

fields! {
    SerializeTuple serialize_element() |tuple| itoa::Buffer::new().format(tuple.place);
    SerializeTupleStruct serialize_field() |tuple| itoa::Buffer::new().format(tuple.place);
    SerializeTupleVariant serialize_field() |tuple| itoa::Buffer::new().format(tuple.place);
    SerializeStruct serialize_field(name) |record| name;
    SerializeStructVariant serialize_field(name) |record| name;
}
