//! One field's values in a batch of rows, read ahead in a loop of their own.
//!
//! What is then left to do for a cell is so little that serde's layers inline into one loop over the
//! rows. Whatever is not in the buffer takes the slow path, through the [`Column`]'s own cell.

use std::cell::Cell;

use jiff::civil::Date;
#[cfg(feature = "rust_decimal")]
use rust_decimal::Decimal;
use serde::Deserializer;

use super::RowError;
use crate::source::rows::ReadError;

/// The values that are read at once.
pub(crate) const BATCH: usize = 256;

/// Stands for a number that is not in the buffer. As a float it is -0.
pub(crate) const UNREAD: u64 = 1 << 63;

/// What a field's type asks its cell for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    Integer,
    Float,
    /// The cell as it is written.
    Text,
    /// A date in ISO 8601, for a known type.
    DateText,
    /// These two go into the row as they are.
    Date,
    #[cfg(feature = "rust_decimal")]
    Decimal,
    /// The rest have no buffer.
    OtherNumber,
    OtherTemporal,
    Bool,
    Variant(&'static [&'static str]),
}

/// What a field has asked for so far.
#[derive(Debug, Clone, Default)]
pub(crate) struct Requested {
    first: Cell<Option<Request>>,
    pub(super) is_optional: Cell<bool>,
}

impl Requested {
    /// The first request counts, so that a buffer never holds values of an earlier batch.
    pub(super) fn note(&self, request: Request) {
        self.first.set(self.first.get().or(Some(request)));
    }

    pub(crate) fn get(&self) -> Option<Request> {
        self.first.get()
    }

    #[cfg(feature = "csv")]
    pub(crate) fn is_optional(&self) -> bool {
        self.is_optional.get()
    }
}

/// One column of a block, in some format.
pub(crate) trait Column<'b>: Copy {
    /// The definition of what a cell is read as.
    type Cell: Deserializer<'b, Error = RowError>;
    /// What the columns share while they fill their buffers.
    type Scratch: Default;

    /// Reads the batch that starts at `first_row`, as far as it can. Each value must be what its cell
    /// would give, and none may be missing.
    fn fill(
        self,
        request: Request,
        first_row: usize,
        buffer: &mut Buffer<'b>,
        scratch: &mut Self::Scratch,
    );

    fn cell(self, row: usize) -> Self::Cell;

    /// Whether the cell is `None` to a `T`, which is an `Option`.
    fn is_missing<T>(self, row: usize) -> bool;

    /// Adds the column and the cell to an error.
    fn locate(self, row: usize, error: ReadError) -> ReadError;
}

pub(super) type Values<T> = Option<Box<[T; BATCH]>>;

/// The values of a batch. At most one kind is there.
#[derive(Default)]
pub(crate) struct Buffer<'b> {
    pub(super) integers: Values<u64>,
    pub(super) floats: Values<u64>,
    pub(super) texts: Values<Option<&'b str>>,
    /// Whether the only texts that are not there are the missing ones.
    pub(crate) has_all_texts: bool,
    pub(super) dates: Values<Option<Date>>,
    #[cfg(feature = "rust_decimal")]
    pub(super) decimals: Values<Option<Decimal>>,
}

impl<'b> Buffer<'b> {
    pub(crate) fn integers(&mut self) -> &mut [u64; BATCH] {
        self.integers.get_or_insert_with(|| Box::new([UNREAD; BATCH]))
    }

    pub(crate) fn floats(&mut self) -> &mut [u64; BATCH] {
        self.floats.get_or_insert_with(|| Box::new([UNREAD; BATCH]))
    }

    pub(crate) fn texts(&mut self) -> &mut [Option<&'b str>; BATCH] {
        self.texts.get_or_insert_with(|| Box::new([None; BATCH]))
    }

    pub(crate) fn dates(&mut self) -> &mut [Option<Date>; BATCH] {
        self.dates.get_or_insert_with(|| Box::new([None; BATCH]))
    }

    #[cfg(all(feature = "rust_decimal", any(feature = "parquet", feature = "arrow-60")))]
    pub(crate) fn decimals(&mut self) -> &mut [Option<Decimal>; BATCH] {
        self.decimals.get_or_insert_with(|| Box::new([None; BATCH]))
    }
}
