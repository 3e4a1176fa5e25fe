//! Rows from Arrow arrays: those of a caller, or those that Parquet is decoded into.

mod ahead;
#[cfg(feature = "arrow-60")]
mod batches;
mod block;
mod cell;
mod days;
mod node;
#[cfg(feature = "parquet")]
mod parquet;
mod spelling;
mod spread;

#[cfg(feature = "parquet")]
pub use self::parquet::{Parquet, parquet};
#[cfg(feature = "arrow-60")]
pub use batches::{Arrow, arrow};
