//! What a query engine needs to run a derived struct as an aggregate function.
//!
//! The crate `aggregate-datafusion` is built on this module. Most programs should use that crate or
//! [`source::arrow`](crate::source::arrow) instead. The module needs the features `arrow-60` and `serde`.
//!
//! ```
//! use std::sync::Arc;
//!
//! use aggregate::{engine, prelude::*};
//! use arrow_array::{ArrayRef, Int64Array};
//!
//! #[derive(Aggregate, serde::Serialize, serde::Deserialize)]
//! #[aggregate(sample = i64)]
//! struct Total(Sum);
//!
//! let column: ArrayRef = Arc::new(Int64Array::from(vec![1, 20, 300]));
//! let mut groups = [Total::empty(), Total::empty()];
//! engine::RowReader::new().push(&[column], &mut groups, &[0, 1, 0])?;
//!
//! let mut bytes = Vec::new();
//! engine::write_state(&groups[0], &mut bytes)?;
//! assert_eq!(engine::read_state::<Total>(&bytes)?.0, Sum(301));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod rows;
mod types;

pub use rows::{FromRows, ParamsOf, RowReader};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use types::field_of;

use crate::partial::{Error, ErrorKind};
use crate::stored_form::Stored;

/// Appends a serialized state to `bytes`, for another part of the same running program to read.
///
/// The bytes have no version, shape or checksum, and their form may change in any release. For
/// anything that is kept, use [`partial::to_bytes`](crate::partial::to_bytes).
///
/// # Errors
///
/// If the state would not read back the same.
pub fn write_state<A: Serialize>(state: &A, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let mut serializer = rmp_serde::Serializer::new(bytes).with_struct_map();
    let written = Stored::new(state).serialize(&mut serializer);
    written.map_err(|error| Error::new(ErrorKind::Unstorable, error))
}

/// Reads a state of type `A` that [`write_state`] wrote.
///
/// # Errors
///
/// If the bytes are not a valid state. There is no checksum, so damage that leaves them valid is not detected.
pub fn read_state<A: DeserializeOwned>(bytes: &[u8]) -> Result<A, Error> {
    let state: Result<Stored<A>, _> = rmp_serde::from_slice(bytes);
    state.map(|state| state.0).map_err(|error| Error::new(ErrorKind::Invalid, error))
}
