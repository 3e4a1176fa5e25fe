//! One field's cells of a batch of rows, read ahead in a loop of their own.
//!
//! What is then left to do for a cell is so little that serde's layers inline into one loop over the
//! rows. Whatever was not read ahead is left to the [`Column`].

use std::cell::Cell;

use jiff::civil::Date;
#[cfg(feature = "rust_decimal")]
use rust_decimal::Decimal;
use serde::de::{Deserializer, Visitor};

use super::RowError;
use super::native::{self, Native};
use crate::hints::cold_path;

/// The cells that are read at once.
pub(crate) const BATCH: usize = 256;

/// Stands for a number that was not read ahead. As a float it is -0.
pub(crate) const DECLINED: u64 = 1 << 63;

/// What a field's type asks a cell for, of the things that can be read ahead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wants {
    Integer,
    Float,
    Text,
    Date,
    #[cfg(feature = "rust_decimal")]
    Decimal,
}

/// What a field has asked for.
#[derive(Clone, Default)]
pub(crate) struct Wish(Cell<Option<Wants>>);

impl Wish {
    /// The first wish counts, so that a lane never holds values of an earlier batch.
    pub(crate) fn make(&self, wants: Wants) {
        self.0.set(self.0.get().or(Some(wants)));
    }

    pub(crate) fn get(&self) -> Option<Wants> {
        self.0.get()
    }
}

/// One field's cells in a block of some format.
pub(crate) trait Column<'b> {
    /// The definition of what a cell is read as.
    type Cell<'c>: Deserializer<'b, Error = RowError>
    where
        Self: 'c;
    /// What the columns share while they read ahead.
    type Scratch: Default;

    /// Reads the batch that starts at `first_row`, if the field has made a wish.
    fn read_ahead(&self, first_row: usize, ahead: &mut Ahead<'b>, scratch: &mut Self::Scratch);

    /// Makes the field's wish, if the column can grant it.
    fn want(&self, wants: Wants);

    fn cell(&self, row: usize) -> Self::Cell<'_>;

    fn is_missing(&self, row: usize) -> bool;

    /// Adds the column and the cell to an error.
    fn locate(&self, row: usize, error: RowError) -> RowError;
}

/// The values of a batch. At most one kind is there. An empty text was not read ahead.
#[derive(Default)]
pub(crate) struct Ahead<'b> {
    integers: Option<Box<[u64; BATCH]>>,
    floats: Option<Box<[u64; BATCH]>>,
    texts: Option<Box<[&'b str; BATCH]>>,
    dates: Natives<Date>,
    #[cfg(feature = "rust_decimal")]
    decimals: Natives<Decimal>,
}

type Natives<N> = Option<Box<[Option<N>; BATCH]>>;

impl<'b> Ahead<'b> {
    pub(crate) fn integers(&mut self) -> &mut [u64; BATCH] {
        self.integers.get_or_insert_with(|| Box::new([0; BATCH]))
    }

    pub(crate) fn floats(&mut self) -> &mut [u64; BATCH] {
        self.floats.get_or_insert_with(|| Box::new([0; BATCH]))
    }

    pub(crate) fn texts(&mut self) -> &mut [&'b str; BATCH] {
        self.texts.get_or_insert_with(|| Box::new([""; BATCH]))
    }

    pub(crate) fn dates(&mut self) -> &mut [Option<Date>; BATCH] {
        self.dates.get_or_insert_with(|| Box::new([None; BATCH]))
    }

    #[cfg(all(feature = "rust_decimal", any(feature = "parquet", feature = "arrow-60")))]
    pub(crate) fn decimals(&mut self) -> &mut [Option<Decimal>; BATCH] {
        self.decimals.get_or_insert_with(|| Box::new([None; BATCH]))
    }
}

pub(super) struct Lane<'b, C> {
    ahead: Ahead<'b>,
    /// `None` if the input has none for the field.
    column: Option<C>,
    first_row: usize,
}

impl<'b, C: Column<'b>> Lane<'b, C> {
    pub(super) fn new(column: Option<C>) -> Self {
        Self { ahead: Ahead::default(), column, first_row: 0 }
    }

    /// Moves on to the batch that starts at `first_row`.
    pub(super) fn load(&mut self, first_row: usize, scratch: &mut C::Scratch) {
        self.first_row = first_row;
        if let Some(column) = &self.column {
            column.read_ahead(first_row, &mut self.ahead, scratch);
        }
    }

    pub(super) fn has_column(&self) -> bool {
        self.column.is_some()
    }
}

/// One cell of a lane that has a column.
pub(super) struct LaneCell<'a, 'b, C>(pub(super) &'a Lane<'b, C>, pub(super) u8);

impl<C> Clone for LaneCell<'_, '_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for LaneCell<'_, '_, C> {}

impl<'a, 'b, C: Column<'b>> LaneCell<'a, 'b, C> {
    #[inline(always)]
    fn number(self, values: &Option<Box<[u64; BATCH]>>) -> Option<u64> {
        let bits = values.as_ref().map_or(DECLINED, |values| values[usize::from(self.1)]);
        (bits != DECLINED).then_some(bits)
    }

    #[inline(always)]
    fn text(self) -> Option<&'b str> {
        let texts = self.0.ahead.texts.as_ref();
        texts.map(|texts| texts[usize::from(self.1)]).filter(|text| !text.is_empty())
    }

    /// The cell, if `T` is a type that needs no serde and it was read ahead.
    #[inline(always)]
    pub(super) fn native<T>(self) -> Option<T> {
        #[cfg(feature = "rust_decimal")]
        if native::is::<T, Decimal>() {
            return self.native_in(&self.0.ahead.decimals, Wants::Decimal);
        }
        if native::is::<T, Date>() {
            self.native_in(&self.0.ahead.dates, Wants::Date)
        } else {
            None
        }
    }

    #[inline(always)]
    fn native_in<T, N: Native>(self, values: &Natives<N>, wants: Wants) -> Option<T> {
        let Some(values) = values else {
            cold_path();
            self.in_column(|column, _| column.want(wants));
            return None;
        };
        native::cast(values[usize::from(self.1)]?)
    }

    /// Out of line, so that the loop over the rows stays small.
    #[inline(never)]
    fn in_column<T>(self, read: impl FnOnce(&'a C, usize) -> T) -> T {
        read(
            self.0.column.as_ref().expect("the lane has one"),
            self.0.first_row + usize::from(self.1),
        )
    }

    #[inline(always)]
    fn plainly<T>(self, read: impl FnOnce(C::Cell<'a>) -> T) -> T {
        self.in_column(|column, row| read(column.cell(row)))
    }

    /// For a cell that is as a rule read ahead.
    #[inline(always)]
    fn rarely<T>(self, read: impl FnOnce(C::Cell<'a>) -> T) -> T {
        cold_path();
        self.plainly(read)
    }

    #[cold]
    pub(super) fn locate(self, error: RowError) -> RowError {
        self.in_column(|column, row| column.locate(row, error))
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident;)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            match self.number(&self.0.ahead.integers).and_then(|bits| (bits as i64).try_into().ok()) {
                Some(integer) => visitor.$visit(integer),
                None => self.rarely(|cell| cell.$method(visitor)),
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
                None => self.rarely(|cell| cell.$method(visitor)),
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

impl<'b, C: Column<'b>> Deserializer<'b> for LaneCell<'_, 'b, C> {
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
        match self.number(&self.0.ahead.floats) {
            Some(bits) => visitor.visit_f64(f64::from_bits(bits)),
            None => self.rarely(|cell| cell.deserialize_f64(visitor)),
        }
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let is_number = self
            .number(&self.0.ahead.integers)
            .or_else(|| self.number(&self.0.ahead.floats))
            .is_some();
        if is_number || !self.in_column(C::is_missing) {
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
