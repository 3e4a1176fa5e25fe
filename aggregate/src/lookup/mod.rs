//! Finding a key's entry, behind `Mapped`.
//!
//! `index_map` is the definition: a hash table. The rest lets a block of rows be looked up at once, before
//! any of them is pushed, so that no row waits for the cache misses of the one before.
//! `DESIGN.md` shows how.

mod address_index;
pub(crate) mod dictionaries;
mod direct_index;
mod hash_index;
pub(crate) mod hasher;
pub(crate) mod index_map;
pub(crate) mod key;
pub(crate) mod key_sink;
pub(crate) mod packed_key;
mod shortcut;
pub(crate) mod slot_hints;
pub(crate) mod text;
pub(crate) mod text_key;
pub(crate) mod tuple;

pub(crate) use key::KeyInput;
