//! Makes an Arrow array of finished values.
//!
//! Numbers are collected in their widest type, and dates and decimals as the text that they serialize to. Arrow's
//! cast then converts them to the field's type, or fails. `serde_arrow` is not used, because it does not support
//! `i128`, and because it turns enums into unions, which SQL cannot select from.

use std::fmt::{self, Display};
use std::sync::Arc;

use datafusion_common::arrow::array::{
    Array, ArrayRef, Float64Builder, Int64Builder, LargeBinaryBuilder, LargeStringArray, ListArray,
    MapArray, NullBufferBuilder, StructArray, UInt64Builder, cast::AsArray,
};
use datafusion_common::arrow::buffer::OffsetBuffer;
use datafusion_common::arrow::compute::{CastOptions, cast_with_options};
use datafusion_common::arrow::datatypes::{DataType, FieldRef};
use datafusion_common::arrow::error::ArrowError;
use serde::ser::{self, Serialize, Serializer};

#[derive(Debug)]
pub(crate) struct Error(String);

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl ser::Error for Error {
    fn custom<T: Display>(cause: T) -> Self {
        Self(cause.to_string())
    }
}

pub(crate) struct ArrayBuilder {
    field: FieldRef,
    len: usize,
    values: Values,
}

enum Values {
    Signed(Int64Builder),
    Unsigned(UInt64Builder),
    Floats(Float64Builder),
    Bytes(LargeBinaryBuilder),
    /// A list, or a map, which Arrow stores as a list of key-value structs.
    List {
        items: Box<ArrayBuilder>,
        ends: Vec<usize>,
        nulls: NullBufferBuilder,
    },
    /// A struct, a tuple or an enum with data. `next` is the index of the member that is expected next.
    Struct {
        members: Vec<ArrayBuilder>,
        next: usize,
        nulls: NullBufferBuilder,
    },
}

impl ArrayBuilder {
    pub(crate) fn new(field: &FieldRef) -> Result<Self, Error> {
        let nulls = NullBufferBuilder::new(0);
        let values = match field.data_type() {
            DataType::Null => {
                let cause = "its type takes any value, holds itself, is an unfinished aggregator, \
                    or comes after a type in a tuple that takes only certain texts";
                return Err(Error(format!("`{}` has no Arrow type: {cause}", field.name())));
            }
            DataType::List(item) | DataType::Map(item, _) => {
                Values::List { items: Box::new(Self::inside(field, item)?), ends: vec![0], nulls }
            }
            DataType::Struct(fields) => {
                let members = fields.iter().map(|member| Self::inside(field, member));
                Values::Struct { members: members.collect::<Result<_, _>>()?, next: 0, nulls }
            }
            DataType::Boolean => Values::Unsigned(UInt64Builder::with_capacity(0)),
            kind if kind.is_unsigned_integer() => Values::Unsigned(UInt64Builder::with_capacity(0)),
            DataType::Duration(_) => Values::Signed(Int64Builder::with_capacity(0)),
            kind if kind.is_signed_integer() => Values::Signed(Int64Builder::with_capacity(0)),
            kind if kind.is_floating() => Values::Floats(Float64Builder::with_capacity(0)),
            _ => Values::Bytes(LargeBinaryBuilder::with_capacity(0, 0)),
        };
        Ok(Self { field: Arc::clone(field), len: 0, values })
    }

    fn inside(outer: &FieldRef, inner: &FieldRef) -> Result<Self, Error> {
        Self::new(inner).map_err(|error| Error(format!("in `{}`: {error}", outer.name())))
    }

    pub(crate) fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        value.serialize(self)
    }

    /// Casts the collected values to the field's type.
    ///
    /// `empty` returns the builder of this same field in the finished empty struct. It is called only if a value
    /// does not fit its decimal type, to see whether that value is the bound of an empty `Min` or `Max`.
    pub(crate) fn finish<'e>(
        self,
        empty: &dyn Fn() -> Option<&'e Self>,
    ) -> Result<ArrayRef, Error> {
        let (name, kind) = (self.field.name(), self.field.data_type());
        let failed = |cause: &dyn Display| Error(format!("in `{name}`: {cause}"));
        let cast = |array: ArrayRef, kind: &DataType| {
            // With `safe: true`, a value that does not fit would become null instead of an error.
            cast_with_options(&array, kind, &CastOptions { safe: false, ..CastOptions::default() })
        };
        let array: Result<ArrayRef, ArrowError> = match (self.values, kind) {
            (Values::Signed(mut values), _) => cast(Arc::new(values.finish()), kind),
            (Values::Unsigned(mut values), _) => cast(Arc::new(values.finish()), kind),
            (Values::Floats(mut values), _) => cast(Arc::new(values.finish()), kind),
            (Values::Bytes(mut values), DataType::Binary) => cast(Arc::new(values.finish()), kind),
            (Values::Bytes(mut values), &DataType::Decimal128(precision, scale)) => {
                cast(Arc::new(values.finish()), &DataType::LargeUtf8).and_then(|texts| {
                    cast(Arc::clone(&texts), kind).or_else(|error| {
                        let bounded =
                            empty().and_then(|empty| empty.bounded(&texts, precision, scale));
                        cast(bounded.ok_or(error)?, kind)
                    })
                })
            }
            (Values::Bytes(mut values), _) => cast(Arc::new(values.finish()), &DataType::LargeUtf8)
                .and_then(|text| cast(text, kind)),
            (Values::Struct { members, mut nulls, .. }, _) => {
                let fields = members.iter().map(|member| Arc::clone(&member.field)).collect();
                let finish =
                    |(index, member): (usize, Self)| member.finish(&|| empty()?.member(index));
                let arrays = members.into_iter().enumerate().map(finish).collect::<Result<_, _>>();
                let arrays: Vec<ArrayRef> = arrays.map_err(|error| failed(&error))?;
                StructArray::try_new_with_length(fields, arrays, nulls.finish(), self.len)
                    .map(shared)
            }
            (Values::List { items, ends, mut nulls }, _) => {
                let ends = ends.into_iter().map(i32::try_from).collect::<Result<Vec<i32>, _>>();
                let ends = OffsetBuffer::new(ends.map_err(|_| failed(&"too many items"))?.into());
                let item = Arc::clone(&items.field);
                // The items of a list have no counterpart in the empty struct, so their bounds are not replaced.
                let (items, nulls) =
                    (items.finish(&|| None).map_err(|error| failed(&error))?, nulls.finish());
                if let DataType::Map(..) = kind {
                    MapArray::try_new(item, ends, items.as_struct().clone(), nulls, false)
                        .map(shared)
                } else {
                    ListArray::try_new(item, ends, items, nulls).map(shared)
                }
            }
        };
        array.map_err(|error| failed(&error))
    }

    fn member(&self, index: usize) -> Option<&Self> {
        let Values::Struct { members, .. } = &self.values else { return None };
        members.get(index)
    }

    /// Replaces the value of an empty `Min` or `Max` in `texts` with the bound of the SQL decimal type.
    ///
    /// That value is the bound of its Rust type, which has more digits than SQL allows. `self` is the builder of
    /// this field in the empty struct. Returns `None` if the empty struct's value is not too large for the type.
    fn bounded(&self, texts: &ArrayRef, precision: u8, scale: i8) -> Option<ArrayRef> {
        let Values::Bytes(own) = &self.values else { return None };
        let empty: &str = std::str::from_utf8(own.values_slice()).ok()?;
        let (sign, digits) = empty.split_at(usize::from(empty.starts_with('-')));
        let places: usize = scale.unsigned_abs().into();
        let whole: usize = usize::from(precision) - places;
        if digits.split('.').next()?.len() <= whole {
            return None;
        }
        let bound: String = format!("{sign}{}.{}", "9".repeat(whole), "9".repeat(places));
        let texts = texts.as_string::<i64>().iter();
        let texts = texts.map(|text| if text == Some(empty) { Some(bound.as_str()) } else { text });
        Some(Arc::new(texts.collect::<LargeStringArray>()))
    }

    fn misfit(&self) -> Error {
        let (name, kind) = (self.field.name(), self.field.data_type());
        Error(format!("`{name}` is deserialized as {kind}, and serialized as something else"))
    }

    /// Parses a duration of the `time` crate, which serializes as seconds with nine decimal places, to nanoseconds.
    fn nanos_of(&self, text: &str) -> Result<i64, Error> {
        let parts: Option<(&str, &str)> = text.split_once('.').filter(|parts| parts.1.len() == 9);
        let (seconds, nanos) = parts.ok_or_else(|| self.misfit())?;
        format!("{seconds}{nanos}").parse().map_err(|_| {
            Error(format!("in `{}`: {text} seconds are more than 292 years", self.field.name()))
        })
    }

    fn push_null(&mut self) {
        match &mut self.values {
            Values::Signed(values) => values.append_null(),
            Values::Unsigned(values) => values.append_null(),
            Values::Floats(values) => values.append_null(),
            Values::Bytes(values) => values.append_null(),
            Values::List { .. } | Values::Struct { .. } => return self.end_nested(false),
        }
        self.len += 1;
    }

    /// Ends a list or a struct. A member that got no value, such as another variant of an enum, is set to null.
    fn end_nested(&mut self, is_valid: bool) {
        self.len += 1;
        match &mut self.values {
            Values::List { items, ends, nulls } => {
                ends.push(items.len);
                nulls.append(is_valid);
            }
            Values::Struct { members, next, nulls } => {
                members.iter_mut().filter(|member| member.len < self.len).for_each(Self::push_null);
                *next = 0;
                nulls.append(is_valid);
            }
            _ => {}
        }
    }

    /// The builder for the next nested value: a list's items, or the struct member called `name`. Without a name,
    /// as in a tuple, it is the member after the previous one.
    fn child(&mut self, name: Option<&str>) -> Result<&mut Self, Error> {
        let index = match &self.values {
            // Members usually arrive in order, so the search starts at `next` and wraps around.
            Values::Struct { members, next, .. } => (*next..members.len())
                .chain(0..*next)
                .find(|&index| name.is_none_or(|name| members[index].field.name() == name)),
            Values::List { .. } => Some(0),
            _ => None,
        };
        let index = index.ok_or_else(|| self.misfit())?;
        Ok(match &mut self.values {
            Values::Struct { members, next, .. } => {
                *next = index + 1;
                &mut members[index]
            }
            Values::List { items, .. } => items,
            _ => unreachable!("it has a child"),
        })
    }

    fn nested(&mut self, variant: Option<Name>) -> Result<Nested<'_>, Error> {
        match self.values {
            Values::List { .. } | Values::Struct { .. } => Ok(Nested { builder: self, variant }),
            _ => Err(self.misfit()),
        }
    }
}

fn shared(array: impl Array + 'static) -> ArrayRef {
    Arc::new(array)
}

type Name = &'static str;

macro_rules! leaves {
    ($($values:ident: $($method:ident($type:ty))+;)*) => {$($(
        fn $method(self, value: $type) -> Result<(), Error> {
            let Values::$values(values) = &mut self.values else { return Err(self.misfit()) };
            values.append_value(value.into());
            self.len += 1;
            Ok(())
        }
    )+)*};
}

impl<'a> Serializer for &'a mut ArrayBuilder {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Nested<'a>;
    type SerializeTuple = Nested<'a>;
    type SerializeTupleStruct = Nested<'a>;
    type SerializeTupleVariant = Nested<'a>;
    type SerializeMap = Nested<'a>;
    type SerializeStruct = Nested<'a>;
    type SerializeStructVariant = Nested<'a>;

    leaves! {
        Signed: serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64);
        Unsigned: serialize_bool(bool) serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64);
        Floats: serialize_f32(f32);
    }

    fn serialize_f64(self, value: f64) -> Result<(), Error> {
        match &mut self.values {
            Values::Floats(values) => values.append_value(value),
            // A serde attribute on a field can make its `Decimal` serialize as a float. Decimals are collected as
            // text.
            _ => return self.collect_str(&value),
        }
        self.len += 1;
        Ok(())
    }

    fn serialize_i128(self, value: i128) -> Result<(), Error> {
        self.collect_str(&value)
    }

    fn serialize_u128(self, value: u128) -> Result<(), Error> {
        self.collect_str(&value)
    }

    fn serialize_char(self, value: char) -> Result<(), Error> {
        self.collect_str(&value)
    }

    fn serialize_str(self, mut text: &str) -> Result<(), Error> {
        // An aggregator writes NaN and the infinities as text.
        if let Values::Floats(_) = self.values {
            let float: f64 = text.parse().map_err(|_| self.misfit())?;
            return self.serialize_f64(float);
        }
        if let DataType::Duration(_) = self.field.data_type() {
            let nanos: i64 = self.nanos_of(text)?;
            return self.serialize_i64(nanos);
        }
        // The `time` crate writes a UTC offset with seconds, which Arrow cannot parse, so `:00` is cut off.
        if matches!(self.field.data_type(), DataType::Timestamp(..)) && text.contains(' ') {
            text = text.strip_suffix(":00").unwrap_or(text);
        }
        self.serialize_bytes(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<(), Error> {
        let Values::Bytes(values) = &mut self.values else { return Err(self.misfit()) };
        // `Utf8` and `Binary` have 32-bit offsets. Dates and decimals have no such limit: they are text only until
        // the cast.
        if matches!(self.field.data_type(), DataType::Utf8 | DataType::Binary)
            && i32::try_from(values.values_slice().len() + bytes.len()).is_err()
        {
            let name: &str = self.field.name();
            return Err(Error(format!("`{name}` has 2 GiB or more in one batch of groups")));
        }
        values.append_value(bytes);
        self.len += 1;
        Ok(())
    }

    fn serialize_none(self) -> Result<(), Error> {
        self.push_null();
        Ok(())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        self.push(value)
    }

    fn serialize_unit(self) -> Result<(), Error> {
        // `engine::field_of` maps a unit to `Boolean`. In an enum, `true` marks the variant that is present.
        self.serialize_bool(true)
    }

    fn serialize_unit_struct(self, _: Name) -> Result<(), Error> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, name: Name, index: u32, variant: Name) -> Result<(), Error> {
        // An enum is a struct if any of its variants has data, and otherwise the variant's name as text.
        match self.values {
            Values::Struct { .. } => self.serialize_newtype_variant(name, index, variant, &()),
            _ => self.serialize_str(variant),
        }
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<(), Error> {
        self.push(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Result<(), Error> {
        self.child(Some(variant))?.push(value)?;
        self.end_nested(true);
        Ok(())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Nested<'a>, Error> {
        self.nested(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Nested<'a>, Error> {
        self.nested(None)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<Nested<'a>, Error> {
        self.nested(None)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Nested<'a>, Error> {
        self.nested(None)
    }

    fn serialize_struct(self, _: Name, _: usize) -> Result<Nested<'a>, Error> {
        self.nested(None)
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Nested<'a>, Error> {
        self.nested(Some(variant))
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Nested<'a>, Error> {
        self.nested(Some(variant))
    }
}

/// A list or a struct that is being filled. It is `builder` itself, or the member of `builder` for an enum's
/// `variant`.
pub(crate) struct Nested<'a> {
    builder: &'a mut ArrayBuilder,
    variant: Option<Name>,
}

impl Nested<'_> {
    fn target(&mut self) -> Result<&mut ArrayBuilder, Error> {
        match self.variant {
            Some(_) => self.builder.child(self.variant),
            None => Ok(self.builder),
        }
    }

    fn close(mut self) -> Result<(), Error> {
        self.target()?.end_nested(true);
        if self.variant.is_some() {
            self.builder.end_nested(true);
        }
        Ok(())
    }
}

macro_rules! members {
    ($($trait:ident $method:ident($($name:ident)?) $given:expr;)*) => {$(
        impl ser::$trait for Nested<'_> {
            type Ok = ();
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Result<(), Error> {
                self.target()?.child($given)?.push(value)
            }

            fn end(self) -> Result<(), Error> {
                self.close()
            }
        }
    )*};
}

members! {
    SerializeSeq serialize_element() None;
    SerializeTuple serialize_element() None;
    SerializeTupleStruct serialize_field() None;
    SerializeTupleVariant serialize_field() None;
    SerializeStruct serialize_field(name) Some(name);
    SerializeStructVariant serialize_field(name) Some(name);
}

impl ser::SerializeMap for Nested<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.builder.child(None)?.child(Some("key"))?.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        let entries = self.builder.child(None)?;
        entries.child(Some("value"))?.push(value)?;
        entries.end_nested(true);
        Ok(())
    }

    fn end(self) -> Result<(), Error> {
        self.close()
    }
}
