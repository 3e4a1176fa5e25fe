//! From named columns to serde rows, for CSV, Arrow and Parquet alike.
//!
//! `row_type` asks a type what it reads, and `fields` finds those columns. A format then gives a
//! [`Column`] for each, whose cells are the definition of what a value is read as. `binding` loops over
//! the rows, `row` is one of them, and `slot` is one cell, which is as a rule taken from a `buffer`.

mod binding;
mod buffer;
pub(crate) mod datetime;
mod error;
mod fields;
mod flatten;
mod native;
mod row;
mod row_type;
mod slot;

pub(crate) use binding::{Binding, Places};
pub(crate) use buffer::{BATCH, Buffer, Column, Request, UNREAD};
pub(crate) use error::RowError;
pub(crate) use fields::{Fields, Header, column_names};
pub(crate) use row_type::RowType;

/// The methods of a cell's `Deserializer<'b>` that are one expression of it and the visitor.
macro_rules! methods {
    ($($($method:ident($($type:ty),*))+ => |$cell:pat_param, $visitor:ident| $body:expr;)*) => {$($(
        fn $method<V: Visitor<'b>>(self, $(_: $type,)* $visitor: V) -> Result<V::Value, RowError> {
            let $cell = self;
            $body
        }
    )+)*};
}
pub(crate) use methods;
