//! Stands between a serde format and a type, at any depth, to mend what the two would get wrong.

mod de;
#[cfg(feature = "serde")]
pub(crate) mod decimal;

pub(crate) use de::{Changes, DeAdapter};
