//! From named columns to serde rows, for CSV, Arrow and Parquet alike.
//!
//! `fields` finds the columns that a row type reads. A format then gives a [`Column`] for each, whose cells are the
//! definition of what a value is read as. `binding` loops over the rows. `row` deserializes one row, and `whole` is the
//! fast path for that. `slot` deserializes one cell, usually by taking it from a `typed` column.

mod binding;
pub(crate) mod calendar;
mod column;
pub(crate) mod datetime;
mod fields;
mod flatten;
mod native;
#[cfg(any(feature = "csv", feature = "parquet"))]
mod positions;
mod row;
mod slot;
pub(crate) mod typed;
mod variants;
mod whole;

pub(crate) use super::row_error::RowError;
pub(crate) use binding::{Binding, Places};
pub(crate) use column::{Column, Request, Requested};
#[cfg(feature = "parquet")]
pub(crate) use fields::find_column;
#[cfg(any(feature = "parquet", feature = "arrow-60"))]
pub(crate) use fields::is_loosely;
pub(crate) use fields::{Fields, Header, column_names};
#[cfg(any(feature = "csv", feature = "parquet"))]
pub(crate) use positions::{ColumnPositions, PassedHeader};

/// The texts that a field of type `bool` takes.
pub(crate) fn truth(text: &str) -> Option<bool> {
    let is = |words: [&str; 5]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is(["true", "1", "t", "yes", "y"]) {
        Some(true)
    } else {
        is(["false", "0", "f", "no", "n"]).then_some(false)
    }
}

/// Defines those methods of a cell's `Deserializer<'b>` whose body is one expression of the cell and the visitor.
macro_rules! methods {
    ($($($method:ident($($type:ty),*))+ => |$cell:pat_param, $visitor:ident| $body:expr;)*) => {$($(
        fn $method<V: Visitor<'b>>(self, $(_: $type,)* $visitor: V) -> Result<V::Value, RowError> {
            let $cell = self;
            $body
        }
    )+)*};
}
pub(crate) use methods;
