//! One row of a batch whose columns have all been read ahead.
//!
//! A field of a native type has no slow path here, which leaves a loop with no calls and hardly any tests. On anything
//! unusual the loop gives up, and `row` reads the same row again.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, SeqAccess, Visitor};

use super::column::Column;
use super::native::is_native;
use super::slot::{Slot, SlotCell};

/// The error of the fast path, which must have no size. An error that had one would share its bytes with a field of the
/// row. The compiler would then assemble that field in memory, which stalls for several nanoseconds a row.
#[derive(Debug)]
pub(super) struct GaveUp;

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the row must be read by the slow path")
    }
}

impl std::error::Error for GaveUp {}

impl de::Error for GaveUp {
    #[inline]
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

/// The deserializer of one row. The row type must take its fields as a list, and have a column for each.
pub(super) struct WholeRow<'a, 'b, C> {
    /// The slots of the fields that are still to be read.
    pub(super) slots: &'a [Slot<'b, C>],
    /// The row's index in the batch.
    pub(super) index: u8,
}

macro_rules! visit_self {
    ($($method:ident($($type:ty),*) => $visit:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'b>>(self, $(_: $type,)* visitor: V) -> Result<V::Value, GaveUp> {
            visitor.$visit(self)
        }
    )*};
}

impl<'b, C: Column<'b>> Deserializer<'b> for WholeRow<'_, 'b, C> {
    type Error = GaveUp;

    visit_self! {
        deserialize_struct(&'static str, &'static [&'static str]) => visit_seq;
        deserialize_tuple(usize) => visit_seq;
        deserialize_tuple_struct(&'static str, usize) => visit_seq;
        deserialize_newtype_struct(&'static str) => visit_newtype_struct;
    }

    fn deserialize_any<V: Visitor<'b>>(self, _: V) -> Result<V::Value, GaveUp> {
        Err(GaveUp)
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'b>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        option unit unit_struct seq map enum identifier ignored_any
    }
}

impl<'b, C: Column<'b>> SeqAccess<'b> for WholeRow<'_, 'b, C> {
    type Error = GaveUp;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'b>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, GaveUp> {
        let slot = self.slots.split_off_first().ok_or(GaveUp)?;
        seed.deserialize(SlotCell(slot, self.index)).map(Some).map_err(|_| GaveUp)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'b>>(&mut self) -> Result<Option<T>, GaveUp> {
        if !is_native::<T>() {
            return self.next_element_seed(PhantomData);
        }
        let slot = self.slots.split_off_first().ok_or(GaveUp)?;
        SlotCell(slot, self.index).typed().native::<T, true>().map(Some).ok_or(GaveUp)
    }
}
