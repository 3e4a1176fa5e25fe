//! The code that runs an aggregate over samples. No aggregator depends on it.

pub(crate) mod iter;
#[cfg(feature = "rayon")]
mod ordered_tree;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
#[cfg(feature = "rayon")]
pub(crate) mod threads;

/// Cuts `0..len` into `count` runs of nearly equal length, and returns the run at `index`.
#[cfg(any(feature = "rayon", feature = "timely"))]
pub(crate) fn even_run(len: u64, index: usize, count: usize) -> std::ops::Range<u64> {
    let edge = |index: usize| (u128::from(len) * index as u128 / count as u128) as u64;
    edge(index)..edge(index + 1)
}
