//! The traits, the derives, the aggregators and the functions that run them.
//!
//! ```
//! use aggregate::prelude::*;
//! ```

pub use crate::{
    Aggregate, AggregateIterator, All, Any, Count, Finish, First, Last, Mapped, Max, Mean, Min,
    Monoid, Nullable, Product, Semigroup, Sum, Variance, concat, concat_map, reduce,
};
#[cfg(feature = "rayon")]
pub use crate::{AggregateParallelIterator, ParallelAggregate};
