//! The built-in aggregators, one idea a file.

mod any_all;
#[cfg(any(feature = "num-bigint", feature = "rust_decimal"))]
mod big_numbers;
mod bounded;
mod count;
mod covariance;
#[cfg(feature = "sketch")]
mod distinct;
mod exact_sum;
mod first_last;
mod frequencies;
mod histogram;
mod kernel;
pub(crate) mod mapped;
mod max_min;
mod max_min_by;
mod mean;
mod moments;
mod nullable;
mod outside;
mod product;
#[cfg(feature = "sketch")]
mod quantiles;
mod std_collections;
mod std_wrappers;
mod sum;
mod top_k;
mod tuples;
mod variance;
mod weighted_mean;

pub use any_all::{All, Any};
pub use bounded::Bounded;
pub use count::Count;
pub use covariance::{Covariance, CovarianceSummary};
#[cfg(feature = "sketch")]
pub use distinct::{Distinct, DistinctKey};
pub use exact_sum::ExactSum;
pub use first_last::{First, Last};
pub use frequencies::{Frequencies, FrequenciesUpTo, TooManyKeys};
pub use histogram::{
    Bins, Edges, Even, FixedEdges, FixedHistogram, Histogram, HistogramSummary, InvalidEdges,
};
pub use mapped::Mapped;
pub use max_min::{Max, Min};
pub use max_min_by::{MaxBy, MinBy};
pub use mean::Mean;
pub use moments::{Moments, MomentsSummary};
pub use nullable::Nullable;
pub use product::{Factor, Product};
#[cfg(feature = "sketch")]
pub use quantiles::{Quantiles, QuantilesSummary};
pub use sum::{Addend, Sum};
pub use top_k::{BottomK, TopK};
pub use variance::{Variance, VarianceSummary};
pub use weighted_mean::WeightedMean;
