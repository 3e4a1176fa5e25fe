//! The traits, the derives, the aggregators and the functions that run them.
//!
//! ```
//! use aggregate::prelude::*;
//! ```

pub use crate::{
    Aggregate, AggregateFold, AggregateIterator, All, Any, BottomK, Count, Covariance, Even,
    ExactSum, Finish, First, FixedHistogram, Fold, Frequencies, FrequenciesUpTo, Histogram, Last,
    Mapped, Max, MaxBy, Mean, MergeFold, Min, MinBy, Moments, Monoid, Nullable, Product, Semigroup,
    Sum, TopK, Variance, WeightedMean, concat, concat_map, reduce,
};
#[cfg(feature = "rayon")]
pub use crate::{AggregateParallelIterator, ParallelAggregate};
#[cfg(feature = "stream")]
pub use crate::{AggregateStream, AsyncFold};
#[cfg(feature = "sketch")]
pub use crate::{Distinct, Quantiles};
