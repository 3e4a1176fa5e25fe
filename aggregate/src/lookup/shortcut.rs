//! For a small map: a table from the low bits of a hash straight to a position. Keys can collide in it, so the
//! position is only a hint.

use super::hash_index::HashIndex;

/// The most keys that the shortcut serves, since it stores a position in one byte.
pub(super) const MOST_KEYS: usize = 256;

/// The length of the table. It is far more than the number of keys, so that few of them collide.
const LEN: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Shortcut {
    positions: Option<Box<[u8; LEN]>>,
    /// The number of keys when the table was last filled. Keys are only appended, so the same number means the same
    /// keys.
    keys: usize,
}

impl Shortcut {
    /// Gives a function from a hash to a position, for an index of up to [`MOST_KEYS`].
    #[inline]
    pub(super) fn finder(&mut self, index: &HashIndex) -> impl Fn(u32) -> u32 + use<'_> {
        let positions = &mut **self.positions.get_or_insert_with(|| Box::new([0; LEN]));
        if std::mem::replace(&mut self.keys, index.len()) != index.len() {
            fill(positions, index);
        }
        #[inline(always)]
        move |hash| positions[hash as usize % LEN].into()
    }
}

fn fill(positions: &mut [u8; LEN], index: &HashIndex) {
    let mut hashes = [0_u32; MOST_KEYS];
    index.iter().for_each(|(hash, position)| hashes[position as usize] = hash);
    // Filled in reverse, so that of two colliding keys the earlier wins. It is likely to be the more frequent.
    for position in (0..index.len()).rev() {
        positions[hashes[position] as usize % LEN] = position as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_the_index_and_the_earlier_of_two_keys_wins() {
        let (mut index, mut shortcut) = (HashIndex::with_capacity(0), Shortcut::default());
        let hashes = [9, 5, 5 + LEN as u32, u32::MAX];
        for (hash, position) in hashes.into_iter().zip([0, 1, 1, 3]) {
            index.append(hash);
            assert_eq!(shortcut.finder(&index)(hash), position);
        }
    }
}
