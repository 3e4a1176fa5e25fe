//! One field of a batch of rows, and its cell as a `Deserializer`: from the buffer if it is there.

use jiff::civil::Date;
use serde::de::{Deserialize, Deserializer, Visitor};

use super::RowError;
use super::buffer::{Buffer, Column, Request, Requested, UNREAD, Values};
use super::native::{self, Native};
use crate::cpu::cold_path;
use crate::known_types::{Known, Temporal};

/// It holds no `Cell` itself, so the compiler knows that it does not change while rows are read.
pub(super) struct Slot<'b, C> {
    pub(super) key: &'b str,
    /// `None` if the input has none for the field.
    pub(super) column: Option<C>,
    requested: &'b Requested,
    buffer: Buffer<'b>,
    first_row: usize,
}

impl<'b, C: Column<'b>> Slot<'b, C> {
    pub(super) fn new(key: &'b str, column: Option<C>, requested: &'b Requested) -> Self {
        Self { key, column, requested, buffer: Buffer::default(), first_row: 0 }
    }

    /// The same field under a key, with no buffer, in a batch that starts at `first_row`.
    pub(super) fn unbuffered(&self, key: &'b str, first_row: usize) -> Self {
        Self { first_row, ..Self::new(key, self.column, self.requested) }
    }

    /// Whether its field has asked for a type, which none under `flatten` does.
    pub(super) fn has_request(&self) -> bool {
        self.requested.get().is_some()
    }

    /// Moves on to the batch that starts at `first_row`.
    pub(super) fn load(&mut self, first_row: usize, scratch: &mut C::Scratch) {
        self.first_row = first_row;
        if let (Some(column), Some(request)) = (self.column, self.requested.get()) {
            column.fill(request, first_row, &mut self.buffer, scratch);
        }
    }
}

/// One cell of a slot that has a column.
pub(super) struct SlotCell<'a, 'b, C>(pub(super) &'a Slot<'b, C>, pub(super) u8);

impl<C> Clone for SlotCell<'_, '_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for SlotCell<'_, '_, C> {}

impl<'b, C: Column<'b>> SlotCell<'_, 'b, C> {
    #[inline(always)]
    fn number(self, values: &Values<u64>) -> Option<u64> {
        let bits = values.as_ref().map_or(UNREAD, |values| values[usize::from(self.1)]);
        (bits != UNREAD).then_some(bits)
    }

    #[inline(always)]
    fn text(self) -> Option<&'b str> {
        self.0.buffer.texts.as_ref()?[usize::from(self.1)]
    }

    /// The cell, if `T` is a type that needs no serde and it is in the buffer.
    #[inline(always)]
    pub(super) fn native<T: Deserialize<'b>>(self) -> Option<T> {
        if self.0.buffer.has_all_texts
            && let Some(text) = native::optional_text(self.text())
        {
            return Some(text);
        }
        #[cfg(feature = "rust_decimal")]
        if native::is::<T, rust_decimal::Decimal>() {
            return self.native_in(&self.0.buffer.decimals, Request::Decimal);
        }
        if native::is::<T, Date>() {
            self.native_in(&self.0.buffer.dates, Request::Date)
        } else {
            native::string(self.text())
        }
    }

    #[inline(always)]
    fn native_in<T, N: Native>(self, values: &Values<Option<N>>, request: Request) -> Option<T> {
        let Some(values) = values else {
            cold_path();
            self.in_column(|_, _| self.0.requested.note(request));
            return None;
        };
        native::cast(values[usize::from(self.1)]?)
    }

    /// Out of line, so that the loop over the rows stays small.
    #[inline(never)]
    fn in_column<T>(self, read: impl FnOnce(C, usize) -> T) -> T {
        read(self.0.column.expect("the slot has one"), self.0.first_row + usize::from(self.1))
    }

    /// The slow path. It notes the request, so that the next batch is in the buffer.
    #[inline(always)]
    fn unbuffered<T>(self, request: Option<Request>, read: impl FnOnce(C::Cell) -> T) -> T {
        let requested = self.0.requested;
        self.in_column(move |column, row| {
            request.inspect(|&request| requested.note(request));
            read(column.cell(row))
        })
    }

    /// For a type that may take the cell as text. `read` is the cell's own method.
    #[inline(always)]
    fn as_text<V: Visitor<'b>>(
        self,
        visitor: V,
        read: impl FnOnce(C::Cell, V) -> Result<V::Value, RowError>,
    ) -> Result<V::Value, RowError> {
        let request = match Known::of_visitor::<V>() {
            Some(Known::Temporal(Temporal::Date, _)) => Request::DateText,
            Some(Known::Temporal(..)) => Request::OtherTemporal,
            Some(known) if known.is_decimal() => Request::OtherNumber,
            _ => Request::Text,
        };
        if let (Request::Text | Request::DateText, Some(text)) = (request, self.text()) {
            return visitor.visit_borrowed_str(text);
        }
        cold_path();
        self.unbuffered(Some(request), |cell| read(cell, visitor))
    }

    #[cold]
    pub(super) fn locate(self, error: RowError) -> RowError {
        self.in_column(|column, row| column.locate(row, error.of_cell())).into()
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident;)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            match self.number(&self.0.buffer.integers).and_then(|bits| (bits as i64).try_into().ok()) {
                Some(integer) => visitor.$visit(integer),
                None => {
                    cold_path();
                    self.unbuffered(Some(Request::Integer), |cell| cell.$method(visitor))
                }
            }
        }
    )*};
}

macro_rules! unbuffered {
    ($($request:expr => $($method:ident($($name:ident: $type:ty),*))+;)*) => {$($(
        #[inline]
        fn $method<V: Visitor<'b>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, RowError> {
            self.unbuffered($request, |cell| cell.$method($($name,)* visitor))
        }
    )+)*};
}

type Name = &'static str;
type Names = &'static [&'static str];

impl<'b, C: Column<'b>> Deserializer<'b> for SlotCell<'_, 'b, C> {
    type Error = RowError;

    integers! {
        deserialize_i8 visit_i8; deserialize_i16 visit_i16; deserialize_i32 visit_i32;
        deserialize_i64 visit_i64; deserialize_i128 visit_i128;
        deserialize_u8 visit_u8; deserialize_u16 visit_u16; deserialize_u32 visit_u32;
        deserialize_u64 visit_u64; deserialize_u128 visit_u128;
    }

    #[inline(always)]
    fn deserialize_f64<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        // With some features of its crate a `Decimal` asks for a float, and would lose digits by one.
        if Known::of_visitor::<V>().is_some_and(Known::is_decimal) {
            return self.deserialize_str(visitor);
        }
        match self.number(&self.0.buffer.floats) {
            Some(bits) => visitor.visit_f64(f64::from_bits(bits)),
            None => {
                cold_path();
                self.unbuffered(Some(Request::Float), |cell| cell.deserialize_f64(visitor))
            }
        }
    }

    #[inline(always)]
    fn deserialize_str<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.as_text(visitor, |cell, visitor| cell.deserialize_str(visitor))
    }

    #[inline(always)]
    fn deserialize_string<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::reads_text) {
            self.as_text(visitor, |cell, visitor| cell.deserialize_any(visitor))
        } else {
            self.unbuffered(None, |cell| cell.deserialize_any(visitor))
        }
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let Slot { buffer, requested, .. } = self.0;
        let is_missing = |column: C, row: usize| {
            requested.is_optional.set(true);
            column.is_missing::<V::Value>(row)
        };
        if self.number(&buffer.integers).or_else(|| self.number(&buffer.floats)).is_some()
            || self.text().is_some()
            || !self.in_column(is_missing)
        {
            visitor.visit_some(self)
        } else {
            visitor.visit_none()
        }
    }

    #[inline(always)]
    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'b>>(
        self,
        name: Name,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let request = Some(Request::Variant(variants));
        self.unbuffered(request, |cell| cell.deserialize_enum(name, variants, visitor))
    }

    unbuffered! {
        Some(Request::Bool) => deserialize_bool();
        Some(Request::OtherNumber) => deserialize_f32();
        None => deserialize_char() deserialize_bytes() deserialize_byte_buf() deserialize_unit()
            deserialize_identifier() deserialize_ignored_any() deserialize_seq() deserialize_map()
            deserialize_tuple(len: usize) deserialize_unit_struct(name: Name)
            deserialize_tuple_struct(name: Name, len: usize) deserialize_struct(name: Name, fields: Names);
    }
}
