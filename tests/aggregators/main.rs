//! Each aggregator against the naive computation, by every road.

#[path = "../common/mod.rs"]
mod common;

mod collections;
mod drivers;
mod extremes;
mod mapped;
mod mean_variance;
mod simple;
