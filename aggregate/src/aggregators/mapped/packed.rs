//! A second index of a table whose keys are short, for lookups by the block.
//!
//! It holds each key as a [`PackedKey`], so a lookup neither hashes text nor follows a pointer to
//! it. It may lack any key: whatever it does not find is looked up in the table itself. That is also
//! why its weak hash is no danger.

use super::guesses::BLOCK;
use crate::packed_key::{MAX_WORDS, PackedKey};
use crate::prefetch::{prefetch, prefetch_value};

/// Past this many keys, the index would cost too much memory.
pub(super) const MAX_KEYS: usize = 1 << 18;

/// Above this many keys, the index is unlikely to be in the nearest caches.
const CACHED_KEYS: usize = 4096;

/// The slots that are tried for one key.
const PROBES: usize = 8;

/// The position of no entry.
const NOWHERE: u32 = u32::MAX;

/// Odd, and otherwise arbitrary.
const FACTORS: [u64; MAX_WORDS] = [
    0x9e37_79b9_7f4a_7c15,
    0xb7e1_5162_8aed_2a6b,
    0x6a09_e667_f3bc_c909,
    0xbb67_ae85_84ca_a73b,
    0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1,
];

/// How keys of type `K` are packed.
pub(super) struct Packing<K> {
    pub(super) width: usize,
    pub(super) pack: fn(&K, &mut PackedKey),
}

#[derive(Clone, Default)]
pub(super) struct PackedIndex {
    /// The words of one key.
    width: usize,
    /// The words of the table's first entries, in their order.
    keys: Vec<u64>,
    /// Positions, by the top bits of a hash.
    slots: Vec<u32>,
    block: PackedBlock,
}

/// The words of the keys that are being looked up. A row with no key keeps those of an earlier block.
#[derive(Clone)]
pub(super) struct PackedBlock([u64; BLOCK * MAX_WORDS]);

impl Default for PackedBlock {
    fn default() -> Self {
        Self([0; BLOCK * MAX_WORDS])
    }
}

impl PackedBlock {
    #[inline(always)]
    pub(super) fn set(&mut self, row: usize, words: &[u64]) {
        self.0[row % BLOCK * words.len()..][..words.len()].copy_from_slice(words);
    }
}

impl PackedIndex {
    /// Takes in the entries that are new, and gives the room for a block's keys.
    #[inline(never)]
    pub(super) fn prepare<K, V>(
        &mut self,
        entries: &[(K, V)],
        packing: Packing<K>,
    ) -> &mut PackedBlock {
        // Sparse while that is cheap, since a second probe is a mispredicted branch.
        let slots = (entries.len() * 64)
            .min(1 << 16)
            .max(entries.len() * 4)
            .max(PROBES)
            .next_power_of_two();
        if (self.width, self.slots.len()) != (packing.width, slots) {
            self.width = packing.width;
            self.keys.clear();
            self.slots = vec![NOWHERE; slots];
        }
        for (position, (key, _)) in entries.iter().enumerate().skip(self.keys.len() / self.width) {
            let mut packed = PackedKey::default();
            (packing.pack)(key, &mut packed);
            self.keys.extend_from_slice(packed.words());
            let free = self.probes(packed.words()).find(|&slot| self.slots[slot] == NOWHERE);
            if let Some(slot) = free.filter(|_| packed.is_whole()) {
                self.slots[slot] = position as u32;
            }
        }
        &mut self.block
    }

    #[inline(always)]
    fn first_slot(&self, words: &[u64]) -> usize {
        let terms = words.iter().zip(FACTORS).map(|(word, factor)| word.wrapping_mul(factor));
        let sum = terms.fold(0, u64::wrapping_add);
        // A sum alone would put keys that count upwards in a lattice, and some lattices are crowded.
        let hash = (sum ^ sum >> 32).wrapping_mul(FACTORS[0]);
        (hash >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    #[inline(always)]
    fn probes(&self, words: &[u64]) -> impl Iterator<Item = usize> + use<> {
        let (first, mask) = (self.first_slot(words), self.slots.len() - 1);
        (first..first + PROBES).map(move |slot| slot & mask)
    }

    /// Finds the block's keys, and counts those that it does not. Those get a position past the end.
    pub(super) fn find(&self, positions: &mut [u32]) -> usize {
        match self.width {
            2 => self.find_of_width::<2>(positions),
            3 => self.find_of_width::<3>(positions),
            4 => self.find_of_width::<4>(positions),
            5 => self.find_of_width::<5>(positions),
            _ => self.find_of_width::<MAX_WORDS>(positions),
        }
    }

    #[cold]
    #[inline(never)]
    fn find_further<const WIDTH: usize>(&self, keys: &[[u64; WIDTH]], words: &[u64; WIDTH]) -> u32 {
        for slot in self.probes(words) {
            let position = self.slots[slot];
            if keys.get(position as usize).is_none_or(|key| key == words) {
                return position;
            }
        }
        NOWHERE
    }

    fn find_of_width<const WIDTH: usize>(&self, positions: &mut [u32]) -> usize {
        let (keys, block) = (self.keys.as_chunks::<WIDTH>().0, self.block.0.as_chunks::<WIDTH>().0);
        let mut missing = 0;
        let mut check = |first: u32, words: &[u64; WIDTH]| {
            if keys.get(first as usize) == Some(words) {
                return first;
            }
            let found = self.find_further(keys, words);
            missing += usize::from(found == NOWHERE);
            found
        };
        if keys.len() <= CACHED_KEYS {
            for (position, words) in positions.iter_mut().zip(block) {
                *position = check(self.slots[self.first_slot(words)], words);
            }
            return missing;
        }
        // In three passes, so that the cache misses of each overlap.
        for (position, words) in positions.iter_mut().zip(block) {
            *position = self.first_slot(words) as u32;
            prefetch(self.slots.as_ptr().wrapping_add(*position as usize));
        }
        for position in positions.iter_mut() {
            *position = self.slots[*position as usize];
            keys.get(*position as usize).inspect(|key| prefetch_value(*key));
        }
        for (position, words) in positions.iter_mut().zip(block) {
            *position = check(*position, words);
        }
        missing
    }
}
