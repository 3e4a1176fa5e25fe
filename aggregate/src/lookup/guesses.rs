//! Where the keys of a block of samples probably are. A guess is checked before it is used, unless
//! it came from comparing the keys themselves.

use crate::hints::prefetch_value;

/// Rows between the one being pushed and the one whose entry is being loaded.
pub(crate) const ENTRIES_AHEAD: usize = 32;

/// The most rows that are guessed at once.
pub(crate) const BLOCK: usize = 512;

/// The position of no entry.
pub(super) const NOWHERE: u32 = u32::MAX;

/// Up to this many keys, a map's positions are read straight from a shortcut.
pub(super) const MAX_SHORTCUT_KEYS: usize = 256;
const SHORTCUT_LEN: usize = 4096;

/// The blocks for which a way of guessing is left alone, after it has not paid.
pub(super) const REST: u8 = 15;

/// The guesses for one map, block after block.
#[derive(Debug)]
pub struct Guesses {
    /// For each row of the block, and then zeros for looking ahead from its last rows.
    pub(super) positions: [u32; BLOCK + ENTRIES_AHEAD],
    /// Whether each position is right, or else past the last entry.
    pub(crate) are_sure: bool,
    /// Blocks until guesses are made again, after one in which few rows had a key.
    pub(super) rest: u8,
    /// A position for each value of a hash's last bits. It is so sparse that few keys collide.
    shortcut: [u8; SHORTCUT_LEN],
    /// The number of keys when that was filled in.
    shortcut_keys: usize,
}

impl Guesses {
    /// None yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self {
            positions: [0; BLOCK + ENTRIES_AHEAD],
            are_sure: false,
            rest: 0,
            shortcut: [0; SHORTCUT_LEN],
            shortcut_keys: 0,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn are_worth_making(&mut self) -> bool {
        let is_resting = self.rest > 0;
        self.rest -= u8::from(is_resting);
        !is_resting
    }

    /// Notes how many rows of a block had a key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn saw(&mut self, keys: usize, rows: usize) {
        if keys < rows / 4 {
            self.rest = REST;
        }
    }

    /// Takes the hashes and positions of a small map's keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fill_shortcut(&mut self, keys: impl ExactSizeIterator<Item = (u32, u32)>) {
        if self.shortcut_keys != keys.len() {
            self.shortcut_keys = keys.len();
            let mut hashes = [0_u32; MAX_SHORTCUT_KEYS];
            keys.for_each(|(hash, position)| hashes[position as usize] = hash);
            // Of two that collide the earlier wins, as it is likely the more frequent.
            for position in (0..self.shortcut_keys).rev() {
                self.shortcut[hashes[position] as usize % SHORTCUT_LEN] = position as u8;
            }
        }
    }

    /// Guesses from the hash alone.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn by_shortcut(&mut self, row: usize, hash: u32) {
        self.positions[row % BLOCK] = self.shortcut[hash as usize % SHORTCUT_LEN].into();
    }

    /// Starts loading what a push will read of an entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn prefetch<K, V>(&self, entries: &[(K, V)], position: usize) {
        match entries.get(position) {
            Some((_, value)) if self.are_sure => prefetch_value(value),
            Some(entry) => prefetch_value(entry),
            None => {}
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn get(&self, row: usize, ahead: usize) -> usize {
        self.positions[row % BLOCK + ahead] as usize
    }
}
