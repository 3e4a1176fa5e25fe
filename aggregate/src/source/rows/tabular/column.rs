//! What a format gives for each field, and what the field has asked of it.

use std::cell::{Cell, OnceCell};

use serde::Deserializer;

use super::RowError;
use super::typed::TypedColumn;
use super::variants::VariantPlaces;
use crate::known_types::Temporal;
use crate::source::rows::ReadError;

/// What a field's type asks its cell for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    Integer,
    Double,
    Single,
    Bool,
    Variant(&'static [&'static str]),
    /// The cell as it is written.
    Text,
    #[cfg_attr(not(feature = "rust_decimal"), allow(dead_code))]
    Decimal,
    Temporal(Temporal),
    /// An instant, for a type that reads none from text.
    SystemTime,
    /// A duration. If the cell is text, the type parses it itself.
    Duration,
    /// Whatever the column holds, for a type that takes any value.
    Any,
    /// For this and `OtherTemporal`, no values are read ahead, only which cells are null.
    OtherNumber,
    OtherTemporal,
}

/// What a field has asked for so far.
#[derive(Debug, Clone, Default)]
pub(crate) struct Requested {
    first: Cell<Option<Request>>,
    pub(super) is_optional: Cell<bool>,
    pub(super) variants: OnceCell<VariantPlaces>,
}

impl Requested {
    /// Notes a request. Only the first counts, so that a column keeps to one kind of value. `Any` is the exception: in
    /// a struct with `flatten`, a field's column is read as `Any` until the field's key is found.
    #[inline(never)]
    pub(super) fn note(&self, request: Request) {
        self.first.set(self.first.get().filter(|&first| first != Request::Any).or(Some(request)));
    }

    pub(crate) fn get(&self) -> Option<Request> {
        self.first.get()
    }

    #[cfg(feature = "csv")]
    pub(crate) fn is_optional(&self) -> bool {
        self.is_optional.get()
    }

    /// The place in the field's enum of the variant with this name.
    #[inline]
    pub(crate) fn variant(&self, name: &str) -> Option<u32> {
        self.variants.get()?.get(name).copied()
    }
}

/// One column of a block, in some format.
pub(crate) trait Column<'b>: Copy {
    /// The deserializer of one cell, which is the definition of what the cell is read as.
    type Cell: Deserializer<'b, Error = RowError>;
    /// Working memory that all the columns share while they fill their typed columns.
    type Scratch: Default;

    /// Fills `typed` with as many values as it can of the batch that starts at `first_row`. Every row starts as unread.
    /// Each value must equal what the row's `cell` would give.
    fn fill(
        self,
        requested: &Requested,
        first_row: usize,
        typed: &mut TypedColumn<'b>,
        scratch: &mut Self::Scratch,
    );

    fn cell(self, row: usize) -> Self::Cell;

    /// Whether the cell reads as `None` for `T`, which is an `Option`.
    fn is_missing<T>(self, row: usize) -> bool;

    /// Adds the column and the cell to an error.
    fn locate(self, row: usize, error: ReadError) -> ReadError;
}
