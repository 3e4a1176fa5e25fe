#![doc = include_str!("tutorial.md")]

#[macro_use]
mod macros;

mod aggregators;
mod cpu;
mod drivers;
mod input;
#[cfg(any(
    feature = "csv",
    feature = "json",
    feature = "parquet",
    feature = "arrow-60",
    feature = "serde"
))]
mod known_types;
mod lookup;
mod numeric;
mod operations;
mod params;
#[cfg(any(feature = "rayon", feature = "table"))]
mod printable;
#[cfg(any(feature = "serde", feature = "json"))]
mod serde_adapter;
#[cfg(feature = "serde")]
mod stored_form;
#[cfg(feature = "table")]
mod table;
mod traits;
mod windows;

#[cfg(feature = "timely")]
pub mod dataflow;
#[cfg(all(feature = "arrow-60", feature = "serde"))]
pub mod engine;
pub mod fold;
pub mod laws;
pub mod live;
#[cfg(feature = "serde")]
pub mod partial;
pub mod prelude;
pub mod source;
#[cfg(feature = "stream")]
pub mod stream;

#[doc(hidden)]
#[path = "derive_support/mod.rs"]
pub mod __support;

pub use aggregate_derive::{Addend, Aggregate, DistinctKey, Monoid, Semigroup};
pub use aggregators::*;
pub use drivers::iter::{AggregateIterator, concat, concat_map, reduce};
#[cfg(feature = "rayon")]
pub use drivers::parallel::{AggregateParallelIterator, ParallelAggregate};
pub use fold::{AggregateFold, Fold, MergeFold};
pub use lookup::text_key::TextKey;
pub use params::WithParams;
#[cfg(feature = "stream")]
pub use stream::{AggregateStream, AsyncFold};
#[cfg(feature = "table")]
pub use table::{Table, TableError};
pub use traits::{Aggregate, Finish, Monoid, Semigroup};
pub use windows::last_samples::Window;

/// The iterators and the default hasher of [`Mapped`].
pub mod mapped {
    pub use crate::aggregators::mapped::{IntoIter, Iter};
    pub use crate::lookup::hasher::{FastHasher, FastState};
}
