//! One field's cells of a batch of rows, read ahead in a loop of their own.
//!
//! What is then left to do for a cell is so little that serde's layers inline into one loop over the
//! rows. Whatever was not read ahead is left to [`Cell`].

use serde::de::{Deserializer, Visitor};

use super::cell::Cell;
use super::digits::{BATCH, DECLINED, Loaded, Numbers, pairs};
use super::{Context, Slot, Wants};
use crate::source::rows::RowError;

/// Fewer rows than this, as a block of very wide ones has, are not worth reading ahead.
const FEWEST_ROWS: usize = 8;

pub(super) struct Lane<'a, 'b> {
    /// At most one of these is there. An empty text was not read ahead.
    integers: Option<Box<[u64; BATCH]>>,
    floats: Option<Box<[u64; BATCH]>>,
    texts: Option<Box<[&'b str; BATCH]>>,
    pub(super) has_column: bool,
    context: &'a Context<'b>,
    slot: &'a Slot,
    first_row: usize,
}

impl<'a, 'b> Lane<'a, 'b> {
    pub(super) fn new(context: &'a Context<'b>, slot: &'a Slot) -> Self {
        Self {
            integers: None,
            floats: None,
            texts: None,
            has_column: slot.column != usize::MAX,
            context,
            slot,
            first_row: 0,
        }
    }

    /// Moves on to the batch that starts at `first_row`.
    pub(super) fn load(&mut self, first_row: usize, loaded: &mut Loaded) {
        let (cells, slot) = (self.context.cells, self.slot);
        self.first_row = first_row;
        let Some(wants) = slot.wants.get().filter(|_| cells.rows() >= FEWEST_ROWS) else { return };
        let starts = &cells.starts[first_row * cells.width + slot.column..];
        let mut read = |numbers: Numbers, values: &mut Option<Box<[u64; BATCH]>>| {
            loaded.read(
                cells.text.as_bytes(),
                starts,
                cells.width,
                numbers,
                values.get_or_insert_with(|| Box::new([0; BATCH])),
            );
        };
        match wants {
            Wants::Integer => read(Numbers::Integers, &mut self.integers),
            Wants::Float => read(
                Numbers::Floats { mark: slot.mark, is_sure: slot.mark_is_sure },
                &mut self.floats,
            ),
            Wants::Text => {
                let texts = self.texts.get_or_insert_with(|| Box::new([""; BATCH]));
                for (text, &[start, next]) in texts.iter_mut().zip(pairs(starts, cells.width)) {
                    *text = cells.between(start as usize, next as usize - 1);
                }
            }
        }
    }
}

/// One cell of a lane.
#[derive(Clone, Copy)]
pub(super) struct Ahead<'a, 'b>(pub(super) &'a Lane<'a, 'b>, pub(super) u8);

impl<'a, 'b> Ahead<'a, 'b> {
    #[inline(always)]
    fn number(self, values: &Option<Box<[u64; BATCH]>>) -> Option<u64> {
        values.as_ref().map(|values| values[usize::from(self.1)]).filter(|&bits| bits != DECLINED)
    }

    #[inline(always)]
    fn text(self) -> Option<&'b str> {
        self.0
            .texts
            .as_ref()
            .map(|texts| texts[usize::from(self.1)])
            .filter(|text| !text.is_empty())
    }

    fn cell(self) -> Cell<'a, 'b> {
        let Lane { context, slot, first_row, .. } = *self.0;
        let index = (first_row + usize::from(self.1)) * context.cells.width + slot.column;
        Cell {
            context,
            slot,
            start: context.cells.starts[index],
            end: context.cells.starts[index + 1] - 1,
        }
    }

    /// Out of line, so that the loop over the rows stays small.
    #[inline(never)]
    fn plainly<T>(self, read: impl FnOnce(Cell<'a, 'b>) -> T) -> T {
        read(self.cell())
    }

    #[cold]
    #[inline(never)]
    pub(super) fn locate(self, error: RowError) -> RowError {
        self.cell().locate(error)
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident;)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            match self.number(&self.0.integers).and_then(|bits| (bits as i64).try_into().ok()) {
                Some(integer) => visitor.$visit(integer),
                None => self.plainly(|cell| cell.$method(visitor)),
            }
        }
    )*};
}

macro_rules! texts {
    ($($method:ident)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            match self.text() {
                Some(text) => visitor.visit_borrowed_str(text),
                None => self.plainly(|cell| cell.$method(visitor)),
            }
        }
    )*};
}

macro_rules! plain {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'b>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, RowError> {
            self.plainly(|cell| cell.$method($($name,)* visitor))
        }
    )*};
}

type Name = &'static str;
type Names = &'static [&'static str];

impl<'b> Deserializer<'b> for Ahead<'_, 'b> {
    type Error = RowError;

    integers! {
        deserialize_i8 visit_i8; deserialize_i16 visit_i16; deserialize_i32 visit_i32;
        deserialize_i64 visit_i64; deserialize_i128 visit_i128;
        deserialize_u8 visit_u8; deserialize_u16 visit_u16; deserialize_u32 visit_u32;
        deserialize_u64 visit_u64; deserialize_u128 visit_u128;
    }

    texts!(deserialize_str deserialize_string);

    #[inline(always)]
    fn deserialize_f64<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match self.number(&self.0.floats) {
            Some(bits) => visitor.visit_f64(f64::from_bits(bits)),
            None => self.plainly(|cell| cell.deserialize_f64(visitor)),
        }
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let is_number =
            self.number(&self.0.integers).or_else(|| self.number(&self.0.floats)).is_some();
        if is_number || !self.plainly(|cell| cell.is_missing(cell.text())) {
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

    plain! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_f32() deserialize_bytes()
        deserialize_byte_buf() deserialize_unit() deserialize_identifier() deserialize_ignored_any()
        deserialize_seq() deserialize_map() deserialize_tuple(len: usize) deserialize_unit_struct(name: Name)
        deserialize_tuple_struct(name: Name, len: usize) deserialize_struct(name: Name, fields: Names)
        deserialize_enum(name: Name, variants: Names)
    }
}
