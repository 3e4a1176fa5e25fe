//! Partial results as bytes and as files, to be merged later or elsewhere.
//!
//! ```
//! use aggregate::{partial, prelude::*};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Debug, Aggregate, Serialize, Deserialize)]
//! #[aggregate(sample = i64)]
//! struct Stats {
//!     total: Sum,
//!     largest: Max<i64>,
//! }
//!
//! let stored = partial::to_bytes(&Stats::from_samples(&[1, 5]))?;
//! let both = partial::from_bytes::<Stats>(&stored)?.combine(Stats::from_samples(&[3]));
//! assert_eq!((both.total, both.largest), (Sum(9), Max(5)));
//!
//! let error = partial::from_bytes::<Sum>(&stored).unwrap_err();
//! assert_eq!(error.kind(), partial::ErrorKind::DifferentAggregate);
//! # Ok::<(), partial::Error>(())
//! ```
//!
//! The bytes hold a format version, checksums, and the shape of the type: the names and types of
//! its fields as serde sees them. What one release writes, every later one reads.
//!
//! # What the shape leaves out
//!
//! - The inside of a type that accepts anything: `serde_json::Value`, an untagged or internally tagged enum.
//! - What follows a validated type of yours in a tuple or a std map. The shape is found by deserializing made-up
//!   values, such as `"1"` and a date. If `Isbn` refuses them all, the `Sum` of `BTreeMap<Isbn, Sum>` is never
//!   reached, and a change from `Sum` to `Count` goes unnoticed. The fields of a struct are each reached on their own.
//!
//! # Types that need care
//!
//! - Serde cannot read an `IpAddr` or a 128-bit integer back out of an untagged or internally tagged enum
//!   in a compact format. `save` refuses such a state; `to_bytes` does not read back, and so does not notice.
//!   Use serde's default form of enum.
//! - With our feature `rust_decimal`, a `Decimal` is stored as text whatever features other crates turn on.
//!   One inside a `Box` or a `#[serde(transparent)]` struct cannot be detected, and so follows those features.
//!   Mark it `#[serde(with = "rust_decimal::serde::str")]`.
//! - With `serde_json/arbitrary_precision`, a `Value` can hold a number that no `f64` prints as, such as
//!   `1.50`. Only builds with that feature read it back as a number.

mod defaults;
mod destination;
mod envelope;
mod error;
mod made_up;
mod nesting;
mod shape;
mod temporary;
pub(crate) mod tracer;

use std::fs::File;
use std::path::Path;

pub use destination::Destination;
pub use error::{Error, ErrorKind};
pub use nesting::MAX_DEPTH;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shape::{Growth, Shape};

use crate::stored_form::Stored;
use crate::traits::Monoid;

/// Encodes an aggregate. Aggregates with the same state give the same bytes, unless they hold
/// std's `HashMap` or `HashSet`, which write themselves in any order.
///
/// # Errors
///
/// If its type or its depth rules out reading it back: [`Unstorable`](ErrorKind::Unstorable) or
/// [`TooDeep`](ErrorKind::TooDeep).
pub fn to_bytes<A: Serialize + DeserializeOwned>(aggregate: &A) -> Result<Vec<u8>, Error> {
    let shape = Shape::of::<A>()?;
    envelope::seal(|bytes| {
        let start = bytes.len();
        bytes.extend_from_slice(&shape.bytes);
        let mut serializer = rmp_serde::Serializer::new(&mut *bytes).with_struct_map();
        let written = Stored::new(aggregate).serialize(&mut serializer);
        written.map_err(|error| Error::new(ErrorKind::Unstorable, error))?;
        // The reader's own check runs here too, so that a state that is too deep to read is never written.
        nesting::split(&bytes[start..]).map(drop)
    })
}

/// Decodes an aggregate. It never panics, and allocates in proportion to `bytes`.
///
/// A field that was added since, and is marked `#[serde(default)]`, starts from its default.
///
/// # Errors
///
/// Unless `bytes` is exactly one whole stored `A`. [`ErrorKind`] tells the causes apart.
pub fn from_bytes<A: DeserializeOwned>(bytes: &[u8]) -> Result<A, Error> {
    decode(bytes, Growth::WithDefaults)
}

/// Decodes what a running peer sent. No field may be missing: a peer whose struct lacks one runs another program.
#[cfg(feature = "timely")]
pub(crate) fn from_peer<A: DeserializeOwned>(bytes: &[u8]) -> Result<A, Error> {
    decode(bytes, Growth::Refused)
}

fn decode<A: DeserializeOwned>(bytes: &[u8], growth: Growth) -> Result<A, Error> {
    let invalid = |error: rmp_serde::decode::Error| Error::new(ErrorKind::Invalid, error);
    let (shape, state) = nesting::split(envelope::open(bytes)?)?;
    let own = Shape::of::<A>()?;
    // Equal bytes are the usual case, and need no parsing. Shapes that differ may still be compatible.
    if own.bytes != shape {
        own.accepts::<A>(&rmp_serde::from_slice(shape).map_err(invalid)?, growth)?;
    }
    rmp_serde::from_slice(state).map(|state: Stored<A>| state.0).map_err(invalid)
}

/// Writes an aggregate to a file, atomically and durably.
///
/// It first checks that the bytes read back. After a crash or on a full disk, `path` holds the old
/// file or the new one, whole. [`Destination`] says what happens to links, pipes and devices.
///
/// # Errors
///
/// As for [`to_bytes`], or if it does not read back, or writing fails.
pub fn save<A: Serialize + DeserializeOwned>(
    path: impl AsRef<Path>,
    aggregate: &A,
) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        let bytes = to_bytes(aggregate)?;
        // Serde attributes can make a type unable to read what it writes.
        from_bytes::<A>(&bytes).map_err(|error| {
            Error::new(ErrorKind::Unstorable, format_args!("it would not read back ({error})"))
        })?;
        Ok(Destination::new(path)?.write(|file| file.write_all(&bytes))?)
    };
    write().map_err(|error: Error| error.at(path))
}

/// Reads an aggregate from a file.
///
/// # Errors
///
/// As for [`from_bytes`], or if reading fails.
pub fn load<A: DeserializeOwned>(path: impl AsRef<Path>) -> Result<A, Error> {
    let path = path.as_ref();
    File::open(path).map_err(Error::from).and_then(read).map_err(|error| error.at(path))
}

pub(crate) fn read<A: DeserializeOwned>(file: impl std::io::Read) -> Result<A, Error> {
    from_bytes(&envelope::read(file)?)
}

/// The shape of a type as it is stored, if it can be.
#[cfg(feature = "rayon")]
pub(crate) fn shape<A: DeserializeOwned>() -> Option<Vec<u8>> {
    Some(Shape::of::<A>().ok()?.bytes.clone())
}

/// Reads an aggregate from each file, and merges them in that order. With no files it is empty.
///
/// # Errors
///
/// The error of the first file that cannot be [`load`]ed, which names that file.
pub fn load_all<A: DeserializeOwned + Monoid>(
    paths: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<A, Error> {
    paths.into_iter().try_fold(A::empty(), |all, path| Ok(all.combine(load(path)?)))
}
