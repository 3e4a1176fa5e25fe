//! One row as a struct, a tuple, a map, a list, or its first cell alone.

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};

use super::column::Column;
use super::slot::{Slot, SlotCell};
use crate::source::rows::row_error::{Cause, RowError};

/// Deserializes one row. `PLAIN` promises that the type accepts a sequence and that every field has a column, so
/// neither is tested for each row.
pub(super) struct RowDeserializer<'a, 'b, C, const PLAIN: bool> {
    /// The slots of the fields that have not been read yet.
    pub(super) slots: &'a [Slot<'b, C>],
    /// The row's index in the batch.
    pub(super) index: u8,
    /// Whether a struct is given a list of its fields, and not a map.
    pub(super) takes_list: bool,
}

impl<'a, 'b, C: Column<'b>, const PLAIN: bool> RowDeserializer<'a, 'b, C, PLAIN> {
    /// The cell of the next field, if the input has its column.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_cell(&mut self) -> Option<SlotCell<'a, 'b, C>> {
        let slot = self.slots.split_off_first()?;
        (PLAIN || slot.column.is_some()).then_some(SlotCell(slot, self.index))
    }
}

macro_rules! from_first_cell {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'b>>(mut self, $($name: $type,)* visitor: V) -> Result<V::Value, RowError> {
            let cell = self.next_cell().ok_or(Cause::NoMember(0))?;
            cell.$method($($name,)* visitor).map_err(|error| cell.locate(error))
        }
    )*};
}

type Names = &'static [&'static str];

impl<'b, C: Column<'b>, const PLAIN: bool> Deserializer<'b> for RowDeserializer<'_, 'b, C, PLAIN> {
    type Error = RowError;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_struct<V: Visitor<'b>>(
        self,
        _: &str,
        _: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        if PLAIN || self.takes_list { visitor.visit_seq(self) } else { visitor.visit_map(self) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_seq<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_seq(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_tuple<V: Visitor<'b>>(self, _: usize, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_seq(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_tuple_struct<V: Visitor<'b>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_seq(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_map<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_map(self)
    }

    fn deserialize_any<V: Visitor<'b>>(mut self, visitor: V) -> Result<V::Value, RowError> {
        if self.slots.len() > 1 {
            return visitor.visit_map(self);
        }
        let cell = self.next_cell().ok_or(Cause::NoMember(0))?;
        cell.deserialize_any(visitor).map_err(|error| cell.locate(error))
    }

    from_first_cell! {
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_unit() deserialize_identifier() deserialize_ignored_any()
        deserialize_unit_struct(name: &'static str) deserialize_enum(name: &'static str, variants: Names)
    }
}

impl<'b, C: Column<'b>, const PLAIN: bool> SeqAccess<'b> for RowDeserializer<'_, 'b, C, PLAIN> {
    type Error = RowError;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'b>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, RowError> {
        // For a field with no column this returns `None`, and serde's derive then uses the field's default or fails.
        // The slot is consumed either way, so later fields keep their own columns.
        let Some(cell) = self.next_cell() else { return Ok(None) };
        match seed.deserialize(cell) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(cell.locate(error)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: serde::Deserialize<'b>>(&mut self) -> Result<Option<T>, RowError> {
        // Unlike a seed, `T` names the field's type, so a known type can be taken straight from the typed column.
        let slot = self.slots.first().filter(|slot| PLAIN || slot.column.is_some());
        if let Some(value) =
            slot.and_then(|slot| SlotCell(slot, self.index).typed().native::<T, false>())
        {
            self.next_cell();
            return Ok(Some(value));
        }
        self.next_element_seed(std::marker::PhantomData)
    }
}

impl<'b, C: Column<'b>, const PLAIN: bool> MapAccess<'b> for RowDeserializer<'_, 'b, C, PLAIN> {
    type Error = RowError;

    fn next_key_seed<S: DeserializeSeed<'b>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, RowError> {
        while let Some(slot) = self.slots.first() {
            if slot.column.is_some() {
                return seed.deserialize(BorrowedStrDeserializer::new(slot.key)).map(Some);
            }
            self.next_cell();
        }
        Ok(None)
    }

    fn next_value<T: serde::Deserialize<'b>>(&mut self) -> Result<T, RowError> {
        self.next_element()?.ok_or_else(|| RowError::custom("the row has no further value"))
    }

    fn next_value_seed<S: DeserializeSeed<'b>>(&mut self, seed: S) -> Result<S::Value, RowError> {
        self.next_element_seed(seed)?
            .ok_or_else(|| RowError::custom("the row has no further value"))
    }
}
