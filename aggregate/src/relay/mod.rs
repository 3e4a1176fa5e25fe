//! Stands between a serde format and a type, at any depth, to mend what the two would get wrong.

#[cfg(feature = "serde")]
pub(crate) mod decimal;
mod deep;

pub(crate) use deep::{Changes, Deep};
