//! Each aggregator against the naive computation, on every code path.

#[path = "../common/mod.rs"]
mod common;

mod big_numbers;
mod certified;
mod collections;
mod drivers;
mod exact_moments;
mod exact_sum;
mod extremes;
mod groups;
mod higher_moments;
mod histograms;
mod iterators;
mod keys;
mod laws;
mod mapped;
mod mean_variance;
mod medians;
mod rankings;
mod sampling;
mod simple;
mod sketches;
mod tables;
mod wide_integers;
