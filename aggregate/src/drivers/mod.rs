//! What runs an aggregate over samples. No aggregator knows of these.

pub(crate) mod iter;
#[cfg(feature = "rayon")]
mod ordered_tree;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
pub(crate) mod window;
