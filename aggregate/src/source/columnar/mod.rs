//! Rows from Arrow arrays: those of a caller, or those that Parquet is decoded into.

#[cfg(feature = "arrow-60")]
mod batches;
mod block;
mod bytes;
mod cell;
mod fill;
mod node;
#[cfg(feature = "parquet")]
mod parquet;
mod segments;
mod spelling;

#[cfg(feature = "parquet")]
pub use self::parquet::{Parquet, parquet, schema};
#[cfg(feature = "arrow-60")]
pub use batches::{Arrow, arrow};
#[cfg(all(feature = "arrow-60", feature = "serde"))]
pub(crate) use block::ArrowBlock;
