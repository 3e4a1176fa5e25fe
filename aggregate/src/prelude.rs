//! The traits, the derives, the aggregators and the functions that run them.
//!
//! ```
//! use aggregate::prelude::*;
//! ```

// Only the derives are exported here, since their traits would add a method to every number.
pub use aggregate_derive::{Addend, DistinctKey};

pub use crate::{
    Aggregate, AggregateFold, AggregateIterator, All, Any, BottomK, BottomKBy, Count, Covariance,
    Decayed, Even, ExactCovariance, ExactDistinct, ExactQuantiles, ExactSum, ExactVariance, Finish,
    First, FixedHistogram, Fold, Frequencies, FrequenciesUpTo, HeavyHitters, Histogram, Last,
    Mapped, Max, MaxBy, Mean, MeanOf, Median, MergeFold, Min, MinBy, Moments, Monoid, Nullable,
    Product, RandomSample, Semigroup, Sum, TopK, TopKBy, Variance, WeightedMean, concat,
    concat_map, reduce,
};
#[cfg(feature = "rayon")]
pub use crate::{AggregateParallelIterator, ParallelAggregate};
#[cfg(feature = "stream")]
pub use crate::{AggregateStream, AsyncFold};
#[cfg(feature = "sketch")]
pub use crate::{Distinct, Quantiles};
