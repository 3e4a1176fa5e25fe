//! The built-in aggregators, one idea a file.

mod any_all;
mod bounded;
mod count;
mod first_last;
pub(crate) mod mapped;
mod max_min;
mod mean;
mod nullable;
mod product;
mod std_collections;
mod std_wrappers;
mod sum;
mod tuples;
mod variance;

pub use any_all::{All, Any};
pub use bounded::Bounded;
pub use count::Count;
pub use first_last::{First, Last};
pub use mapped::Mapped;
pub use max_min::{Max, Min};
pub use mean::Mean;
pub use nullable::Nullable;
pub use product::{Factor, Product};
pub use sum::{Addend, Sum};
pub use variance::{Variance, VarianceSummary};
