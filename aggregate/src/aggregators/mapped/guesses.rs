//! Where the keys of a block of samples probably are. A guess is always checked before it is used.

/// The most rows that are guessed at once.
pub(crate) const BLOCK: usize = 512;

/// Up to this many keys, a map's positions are read straight from a shortcut.
pub(super) const MAX_SHORTCUT_KEYS: usize = 256;
const SHORTCUT_LEN: usize = 4096;

/// The guesses for one map, block after block.
#[derive(Debug)]
pub struct Guesses {
    /// For each row of the block.
    pub(super) positions: [u32; BLOCK],
    /// A position for each value of a hash's last bits. It is so sparse that few keys collide.
    shortcut: [u8; SHORTCUT_LEN],
    /// The number of keys when that was filled in.
    shortcut_keys: usize,
}

impl Default for Guesses {
    #[inline(always)]
    fn default() -> Self {
        Self { positions: [0; BLOCK], shortcut: [0; SHORTCUT_LEN], shortcut_keys: 0 }
    }
}

impl Guesses {
    /// Guesses from `hashes` alone, for a small map whose keys have these hashes and positions.
    #[inline(always)]
    pub(super) fn by_shortcut(
        &mut self,
        keys: impl ExactSizeIterator<Item = (u32, u32)>,
        hashes: impl Iterator<Item = u32>,
    ) {
        if self.shortcut_keys != keys.len() {
            self.shortcut_keys = keys.len();
            let mut hashes = [0_u32; MAX_SHORTCUT_KEYS];
            keys.for_each(|(hash, position)| hashes[position as usize] = hash);
            // Of two that collide the earlier wins, as it is likely the more frequent.
            for position in (0..self.shortcut_keys).rev() {
                self.shortcut[hashes[position] as usize % SHORTCUT_LEN] = position as u8;
            }
        }
        for (position, hash) in self.positions.iter_mut().zip(hashes) {
            *position = self.shortcut[hash as usize % SHORTCUT_LEN].into();
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, row: usize) -> usize {
        self.positions[row % BLOCK] as usize
    }
}
