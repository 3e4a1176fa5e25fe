//! From named columns to serde rows, for CSV, Arrow and Parquet alike.

mod appetite;
mod fields;
mod lane;
mod native;
mod row;
mod table;

pub(crate) use appetite::{Appetite, visit_decimal};
use fields::Cause;
pub(crate) use fields::{Fields, RowError};
pub(crate) use lane::{Ahead, BATCH, Column, DECLINED, Wants, Wish};
pub(crate) use table::Table;
