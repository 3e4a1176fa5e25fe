//! What depends on the machine: vector instructions, and hints to the cache, the operating system and the
//! optimiser. None changes a result.

mod huge_pages;
mod lanes;
mod prefetch;
#[cfg(feature = "csv")]
pub(crate) mod set_bits;

pub(crate) use huge_pages::prefer_huge_pages;
pub(crate) use lanes::equal_lanes;
pub(crate) use prefetch::{load_next, prefetch, prefetch_later_row, prefetch_value};

/// Marks the branch that calls it as rare. `std::hint::cold_path` needs Rust 1.95.
#[cold]
#[inline(never)] // Inlined, it would be gone before the compiler weighs the branch.
pub(crate) fn cold_path() {}
