//! Adapters between a serde format and a type, which correct at any depth what the two would get wrong together.

mod de;
#[cfg(feature = "serde")]
pub(crate) mod decimal;

pub(crate) use de::{Changes, DeAdapter};
