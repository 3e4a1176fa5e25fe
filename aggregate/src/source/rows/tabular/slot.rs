//! One field of a batch of rows, and a `Deserializer` for its cell, which reads from the typed column where it can.

use std::any::type_name;

use serde::de::value::U32Deserializer;
use serde::de::{Deserializer, Visitor};

use super::RowError;
use super::column::{Column, Request, Requested};
use super::native::TypedCell;
use super::typed::{Presence, TypedColumn};
use super::variants::Learner;
use crate::cpu::cold_path;
use crate::known_types::Known;

/// One field's column, and its values for the current batch. A slot holds no `std::cell::Cell` directly, so the
/// compiler knows that it does not change while rows are read.
pub(super) struct Slot<'b, C> {
    pub(super) key: &'b str,
    /// `None` if the input has no column for the field.
    pub(super) column: Option<C>,
    requested: &'b Requested,
    typed: TypedColumn<'b>,
    first_row: usize,
}

impl<'b, C: Column<'b>> Slot<'b, C> {
    pub(super) fn new(key: &'b str, column: Option<C>, requested: &'b Requested) -> Self {
        Self { key, column, requested, typed: TypedColumn::default(), first_row: 0 }
    }

    /// Returns a slot for the same column under `key`, with no values read ahead, for a batch that starts at
    /// `first_row`.
    pub(super) fn unbuffered(&self, key: &'b str, first_row: usize) -> Self {
        Self { first_row, ..Self::new(key, self.column, self.requested) }
    }

    /// Whether the field has asked for a particular type. A field under `flatten` never does.
    pub(super) fn has_request(&self) -> bool {
        self.requested.get().is_some_and(|request| request != Request::Any)
    }

    /// Moves on to the batch of `len` rows that starts at `first_row`.
    pub(super) fn load(&mut self, first_row: usize, len: usize, scratch: &mut C::Scratch) {
        self.first_row = first_row;
        // Until the field has made a request, there is no telling which kind of value to read ahead.
        if let Some(column) = self.column.filter(|_| self.requested.get().is_some()) {
            self.typed.mask.fill(Presence::Unread);
            column.fill(self.requested, first_row, &mut self.typed, scratch);
            self.typed.seal(len);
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

impl<'a, 'b, C: Column<'b>> SlotCell<'a, 'b, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn typed(self) -> TypedCell<'a, 'b> {
        TypedCell { column: &self.0.typed, requested: self.0.requested, row: self.1 }
    }

    /// Out of line, so that the loop over the rows stays small.
    #[inline(never)]
    fn in_column<T>(self, read: impl FnOnce(C, usize) -> T) -> T {
        read(self.0.column.expect("the slot has one"), self.0.first_row + usize::from(self.1))
    }

    /// The slow path. It notes the request, so that the next batch is read ahead.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unbuffered<T>(self, request: Option<Request>, read: impl FnOnce(C::Cell) -> T) -> T {
        let requested = self.0.requested;
        self.in_column(move |column, row| {
            request.inspect(|&request| requested.note(request));
            read(column.cell(row))
        })
    }

    /// Deserializes a type that may take the cell as text. `read` is the method of the format's cell, for the slow
    /// path.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn as_text<V: Visitor<'b>>(
        self,
        visitor: V,
        read: impl FnOnce(C::Cell, V) -> Result<V::Value, RowError>,
    ) -> Result<V::Value, RowError> {
        let request = match Known::of_visitor::<V>() {
            Some(Known::Temporal(..)) => Request::OtherTemporal,
            Some(known) if known.is_decimal() => Request::OtherNumber,
            _ => Request::Text,
        };
        // A type that `natives!` lists arrives here when it is inside a newtype. A user's own visitor gets the text.
        // The name of jiff's visitor of durations is private. Should it change, durations are only read more slowly.
        if (request != Request::Text || type_name::<V>().starts_with("<jiff::signed_duration::"))
            && let Some(value) = self.typed().listed::<_, false>()
        {
            return Ok(value);
        }
        if let (Request::Text, Some(text)) = (request, self.typed().value()) {
            return visitor.visit_borrowed_str(text);
        }
        cold_path();
        self.unbuffered(Some(request), |cell| read(cell, visitor))
    }

    /// The slow path of an enum. It also learns the index of each variant, so that later batches can be read ahead.
    #[cold]
    #[inline(never)]
    fn learning<V: Visitor<'b>>(
        self,
        name: Name,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let learner = Learner { inner: visitor, names, places: &self.0.requested.variants };
        self.unbuffered(Some(Request::Variant(names)), |cell| {
            cell.deserialize_enum(name, names, learner)
        })
    }

    #[cold]
    pub(super) fn locate(self, error: RowError) -> RowError {
        self.in_column(|column, row| column.locate(row, error.of_cell())).into()
    }
}

macro_rules! primitives {
    ($($request:ident($lane:ty): $($method:ident $visit:ident),+;)*) => {$($(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            // With some features of its crate, a `Decimal` asks for a float. That would lose digits, so it is read as
            // text.
            if Request::$request == Request::Double && Known::of_visitor::<V>().is_some_and(Known::is_decimal) {
                return self.deserialize_str(visitor);
            }
            // A value that is out of the field's range takes the slow path too, which alone reports errors.
            match self.typed().value::<$lane>().and_then(|value| value.try_into().ok()) {
                Some(value) => visitor.$visit(value),
                None => {
                    cold_path();
                    self.unbuffered(Some(Request::$request), |cell| cell.$method(visitor))
                }
            }
        }
    )+)*};
}

macro_rules! unbuffered {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'b>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, RowError> {
            self.unbuffered(None, |cell| cell.$method($($name,)* visitor))
        }
    )*};
}

type Name = &'static str;
type Names = &'static [&'static str];

impl<'b, C: Column<'b>> Deserializer<'b> for SlotCell<'_, 'b, C> {
    type Error = RowError;

    primitives! {
        Integer(i64): deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32,
            deserialize_i64 visit_i64, deserialize_i128 visit_i128, deserialize_u8 visit_u8, deserialize_u16 visit_u16,
            deserialize_u32 visit_u32, deserialize_u64 visit_u64, deserialize_u128 visit_u128;
        Double(f64): deserialize_f64 visit_f64;
        Single(f32): deserialize_f32 visit_f32;
        Bool(bool): deserialize_bool visit_bool;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_str<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.as_text(visitor, |cell, visitor| cell.deserialize_str(visitor))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_string<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.deserialize_str(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::reads_text) {
            return self.as_text(visitor, |cell, visitor| cell.deserialize_any(visitor));
        }
        // The typed column is used only if it was filled for `Any`. For another request it may hold converted values,
        // whose kind is not the kind of the cells.
        if self.0.requested.get() != Some(Request::Any) {
            return self.unbuffered(Some(Request::Any), |cell| cell.deserialize_any(visitor));
        }
        let cell = self.typed();
        if let Some(integer) = cell.value::<i64>() {
            match u64::try_from(integer) {
                Ok(natural) => visitor.visit_u64(natural),
                Err(_) => visitor.visit_i64(integer),
            }
        } else if let Some(float) = cell.value() {
            visitor.visit_f64(float)
        } else if let Some(text) = cell.value() {
            visitor.visit_borrowed_str(text)
        } else if let Some(float) = cell.value() {
            visitor.visit_f32(float)
        } else if let Some(truth) = cell.value() {
            visitor.visit_bool(truth)
        } else {
            self.unbuffered(None, |cell| cell.deserialize_any(visitor))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let is_missing = |column: C, row: usize| {
            self.0.requested.is_optional.set(true);
            column.is_missing::<V::Value>(row)
        };
        let is_none = match self.typed().presence() {
            Presence::Unread => self.in_column(is_missing),
            presence => presence == Presence::Null,
        };
        if is_none { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'b>>(
        self,
        name: Name,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        // Each arm unwraps its own result, so that the variant stays in a register. If both wrote one `Result` in
        // memory, the compiler would store the variant through a jump for each variant.
        let value = match self.typed().value() {
            Some(place) => visitor.visit_enum(U32Deserializer::<RowError>::new(place))?,
            None => self.learning(name, names, visitor)?,
        };
        Ok(value)
    }

    unbuffered! {
        deserialize_char() deserialize_bytes() deserialize_byte_buf() deserialize_unit()
        deserialize_identifier() deserialize_ignored_any() deserialize_seq() deserialize_map()
        deserialize_tuple(len: usize) deserialize_unit_struct(name: Name)
        deserialize_tuple_struct(name: Name, len: usize) deserialize_struct(name: Name, fields: Names)
    }
}
