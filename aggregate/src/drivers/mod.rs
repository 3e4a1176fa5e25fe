//! What runs an aggregate over samples. No aggregator knows of these.

pub(crate) mod iter;
#[cfg(feature = "rayon")]
mod ordered_tree;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;

/// The `index`-th of `count` even runs of `0..len`.
#[cfg(any(feature = "rayon", feature = "timely"))]
pub(crate) fn even_run(len: u64, index: usize, count: usize) -> std::ops::Range<u64> {
    let edge = |index: usize| (u128::from(len) * index as u128 / count as u128) as u64;
    edge(index)..edge(index + 1)
}
