//! The built-in aggregators, one idea a file.

mod any_all;
#[cfg(any(feature = "num-bigint", feature = "rust_decimal"))]
mod big_numbers;
mod bounded;
mod count;
mod covariance;
mod decayed;
#[cfg(feature = "sketch")]
mod distinct;
pub(crate) mod distinct_key;
mod exact_covariance;
mod exact_distinct;
mod exact_quantiles;
mod exact_sum;
mod exact_variance;
pub(crate) mod first_last;
mod frequencies;
mod heavy_hitters;
mod histogram;
pub(crate) mod iterators;
mod kernel;
pub(crate) mod mapped;
pub(crate) mod max_min;
mod max_min_by;
mod mean;
mod mean_of;
mod median;
mod moments;
mod nullable;
mod numbers;
mod outside;
mod product;
#[cfg(feature = "sketch")]
mod quantiles;
mod quantiles_summary;
mod random_sample;
mod ranking;
pub(crate) mod saturating;
mod std_collections;
mod std_wrappers;
pub(crate) mod sum;
mod top_k;
mod top_k_by;
mod tuples;
mod variance;
mod weighted_mean;

pub use any_all::{All, Any};
pub use bounded::Bounded;
pub use count::Count;
pub use covariance::{Covariance, CovarianceSummary};
pub use decayed::{Decayed, DecayedSummary};
#[cfg(feature = "sketch")]
pub use distinct::Distinct;
pub use distinct_key::DistinctKey;
pub use exact_covariance::ExactCovariance;
pub use exact_distinct::ExactDistinct;
pub use exact_quantiles::ExactQuantiles;
pub use exact_sum::ExactSum;
pub use exact_variance::ExactVariance;
pub use first_last::{First, Last};
pub use frequencies::{Frequencies, FrequenciesUpTo, TooManyKeys};
pub use heavy_hitters::{HeavyHitter, HeavyHitters};
pub use histogram::{
    Bins, Edges, Even, FixedEdges, FixedHistogram, Histogram, HistogramSummary, InvalidEdges,
};
pub use mapped::Mapped;
pub use max_min::{Max, Min};
pub use max_min_by::{MaxBy, MinBy};
pub use mean::Mean;
pub use mean_of::MeanOf;
pub use median::Median;
pub use moments::{Moments, MomentsSummary};
pub use nullable::Nullable;
pub use product::{Factor, Product};
#[cfg(feature = "sketch")]
pub use quantiles::Quantiles;
pub use quantiles_summary::QuantilesSummary;
pub use random_sample::RandomSample;
pub use sum::{Addend, Sum};
pub use top_k::{BottomK, TopK};
pub use top_k_by::{BottomKBy, TopKBy};
pub use variance::{Variance, VarianceSummary};
pub use weighted_mean::WeightedMean;
