//! A second index of a table whose keys are short texts and integers, for lookups by the block.
//!
//! It works on a key's [words](super::packed_key), so what it finds is verified. It may lack
//! any key: whatever it does not find is looked up in the table itself.

use super::address_index::AddressIndex;
use super::direct_index::DirectIndex;
use super::packed_index::PackedIndex;
use super::packed_key::Packing;
use super::slot_hints::NOWHERE;

/// The blocks for which it is left alone, after it has not paid.
const BACKOFF: u8 = 15;

#[derive(Clone, Default)]
pub(super) struct SecondIndex {
    /// For keys with text.
    pub(super) packed: PackedIndex,
    /// For keys without.
    pub(super) direct: DirectIndex,
    /// For keys with text from dictionaries.
    pub(super) addresses: AddressIndex,
    /// Blocks until it is tried again, after one in which it found too few keys.
    backoff: u8,
}

impl SecondIndex {
    /// Takes in the entries that are new, and says whether it is worth trying.
    #[inline(never)]
    pub(super) fn prepare<K, V>(&mut self, entries: &[(K, V)], packing: &Packing<K>) -> bool {
        if self.backoff > 0 {
            self.backoff -= 1;
            return false;
        }
        let key = |position: usize| packing.of(&entries[position].0);
        if packing.texts > 0 {
            self.packed.catch_up(entries.len(), packing.width, &key)
        } else {
            self.direct.catch_up(entries.len(), packing.width, &key)
        }
    }

    /// Whether it has found enough keys to be worth using. It has not where most are long, or new.
    pub(super) fn has_paid(&mut self, positions: &[u32]) -> bool {
        let missing: u32 = positions.iter().map(|&position| u32::from(position == NOWHERE)).sum();
        self.backoff = if missing as usize > positions.len() / 4 { BACKOFF } else { 0 };
        self.backoff == 0
    }
}
