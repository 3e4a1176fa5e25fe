//! A second index of a table whose keys are short texts and integers, for lookups by the block.
//!
//! It works on a key's [words](super::packed_key), so what it finds is sure to be right. It may lack
//! any key: whatever it does not find is looked up in the table itself.

use super::address_index::AddressIndex;
use super::direct_index::DirectIndex;
use super::guesses::{Guesses, NOWHERE, REST};
use super::packed_index::PackedIndex;
use super::packed_key::{PackedBlock, Packing};

#[derive(Clone, Default)]
pub(super) struct SecondIndex {
    /// For keys with text.
    packed: PackedIndex,
    /// For keys without.
    direct: DirectIndex,
    /// For keys with text from dictionaries.
    pub(super) addresses: AddressIndex,
    block: PackedBlock,
    /// Blocks until it is tried again, after one in which it found too few keys.
    rest: u8,
}

impl SecondIndex {
    /// Takes in the entries that are new, and gives the room for a block's keys, unless it is not worth trying.
    #[inline(never)]
    pub(super) fn prepare<K, V>(
        &mut self,
        entries: &[(K, V)],
        packing: &Packing<K>,
    ) -> Option<&mut PackedBlock> {
        if self.rest > 0 {
            self.rest -= 1;
            return None;
        }
        let key = |position: usize| packing.of(&entries[position].0);
        let is_ready = if packing.texts > 0 {
            self.packed.catch_up(entries.len(), packing.width, &key)
        } else {
            self.direct.catch_up(entries.len(), packing.width, &key)
        };
        self.block.has_key.fill(false);
        is_ready.then_some(&mut self.block)
    }

    /// Looks up the first `rows` of the block, and says whether that gave guesses worth having. It does
    /// not where most keys are long, or new.
    pub(super) fn find(
        &mut self,
        has_text: bool,
        width: usize,
        keys: usize,
        guesses: &mut Guesses,
        rows: usize,
    ) -> bool {
        let positions = &mut guesses.positions[..rows];
        if has_text {
            self.packed.find(&self.block, positions);
        } else {
            self.direct.find(&self.block, positions);
        }
        let missing: u32 = positions.iter().map(|&position| u32::from(position == NOWHERE)).sum();
        guesses.are_sure = missing as usize <= rows / 4;
        if !guesses.are_sure && self.guess_new_keys(width, keys, positions) > rows / 4 {
            self.rest = REST;
        }
        // A row with no key may have one when it is pushed, if its `when` reads something that changes.
        for (position, &has_key) in positions.iter_mut().zip(&self.block.has_key) {
            *position = if has_key { *position } else { NOWHERE };
        }
        self.rest == 0
    }

    /// Takes each run of a missing key, as in sorted input, for the next that will be appended, and counts them.
    fn guess_new_keys(&self, width: usize, keys: usize, positions: &mut [u32]) -> usize {
        let mut runs = 0;
        for (row, position) in
            positions.iter_mut().enumerate().filter(|(_, position)| **position == NOWHERE)
        {
            runs += usize::from(!self.block.repeats(row, width));
            *position = (keys + runs - 1) as u32;
        }
        runs
    }
}
