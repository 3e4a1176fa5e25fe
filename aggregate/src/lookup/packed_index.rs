//! Finds short text keys by their words, with no text to hash and no pointer to follow.
//!
//! Its hash is weak, which is no danger: a key that finds no room is left to the table.

use super::packed_key::{MAX_WORDS, PackedKey};
use super::slot_hints::NOWHERE;
use crate::cpu::{cold_path, prefetch};

/// For hashing words. They are odd, and otherwise arbitrary.
const FACTORS: [u64; MAX_WORDS] = [
    0x9e37_79b9_7f4a_7c15,
    0xb7e1_5162_8aed_2a6b,
    0x6a09_e667_f3bc_c909,
    0xbb67_ae85_84ca_a73b,
    0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1,
];

/// So many are likely to be in the nearest caches.
const CACHED_BUCKETS: usize = 1 << 12;

/// Past so many keys, the index would cost too much memory.
const POSITION_BITS: u32 = 18;

/// Each slot is a position under a tag, which is more bits of the hash. All are read, so that a
/// lookup has no branch to mispredict.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Bucket([u32; 4]);

#[derive(Clone, Default)]
pub(super) struct PackedIndex {
    /// The words of one key.
    width: usize,
    /// The words of the table's first entries, in their order.
    keys: Vec<u64>,
    buckets: Vec<Bucket>,
}

impl PackedIndex {
    /// Takes in those of `len` keys that are new, and says whether it can be used.
    pub(super) fn catch_up(
        &mut self,
        len: usize,
        width: usize,
        key: &dyn Fn(usize) -> PackedKey,
    ) -> bool {
        if len >= 1 << POSITION_BITS {
            *self = Self::default();
            return false;
        }
        let buckets = (len * 8).min(1 << 12).max(len).next_power_of_two();
        if (self.width, self.buckets.len()) != (width, buckets) {
            self.width = width;
            self.keys.clear();
            self.buckets = vec![Bucket([NOWHERE; 4]); buckets];
        }
        for position in self.keys.len() / width..len {
            let packed = key(position);
            // No row has these words, so one with a long text is never taken for this key.
            self.keys.extend_from_slice(if packed.is_whole() {
                packed.words()
            } else {
                &[u64::MAX; MAX_WORDS][..width]
            });
            let hash = hash_of(packed.words());
            let bucket = hash as usize & (buckets - 1);
            let free = self.buckets[bucket].0.iter_mut().find(|slot| **slot == NOWHERE);
            if let Some(slot) = free.filter(|_| packed.is_whole()) {
                *slot = tag(hash) | position as u32;
            }
        }
        true
    }

    #[inline(always)]
    pub(super) fn finder(&self) -> PackedFinder<'_> {
        PackedFinder { keys: &self.keys, buckets: &self.buckets }
    }

    /// Whether its lookups would wait for memory, unless that is loaded ahead.
    pub(super) fn is_large(&self) -> bool {
        self.buckets.len() > CACHED_BUCKETS
    }

    /// Turns each hash into the position that it leads to, and starts loading the key there.
    pub(super) fn find_candidates(&self, hashes: &mut [u32]) {
        for hash in hashes {
            *hash = self.finder().candidate(*hash);
            self.keys
                .get((*hash as usize).saturating_mul(self.width))
                .inspect(|&key| prefetch(key));
        }
    }
}

/// An index, in a form that a loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct PackedFinder<'a> {
    keys: &'a [u64],
    buckets: &'a [Bucket],
}

impl<'a> PackedFinder<'a> {
    /// The position of the key with these words, or `NOWHERE`.
    #[inline(always)]
    pub(super) fn find(self, words: &[u64]) -> u32 {
        self.confirm(words, self.candidate(hash_of(words)))
    }

    /// The position if the key there has these words, or else `NOWHERE`.
    #[inline(always)]
    pub(super) fn confirm(self, words: &[u64], position: u32) -> u32 {
        let start = (position as usize).saturating_mul(words.len());
        let differences = |key: &[u64]| key.iter().zip(words).fold(0, |all, (a, b)| all | (a ^ b));
        if self
            .keys
            .get(start..start.saturating_add(words.len()))
            .is_none_or(|key| differences(key) != 0)
        {
            cold_path();
            return NOWHERE;
        }
        position
    }

    /// Starts loading the bucket of a key, and gives its hash.
    #[inline(always)]
    pub(super) fn prefetch_bucket(self, words: &[u64]) -> u32 {
        let hash = hash_of(words);
        prefetch(self.bucket(hash));
        hash
    }

    #[inline(always)]
    fn bucket(self, hash: u32) -> &'a Bucket {
        &self.buckets[hash as usize & (self.buckets.len() - 1)]
    }

    /// The position of a key with this tag, or one past the last: only such a slot is left with no high bits.
    #[inline(always)]
    fn candidate(self, hash: u32) -> u32 {
        let [a, b, c, d] = self.bucket(hash).0.map(|slot| slot ^ tag(hash));
        a.min(b).min(c.min(d))
    }
}

#[inline(always)]
fn hash_of(words: &[u64]) -> u32 {
    let terms = words.iter().zip(FACTORS).map(|(word, factor)| word.wrapping_mul(factor));
    let sum = terms.fold(0, u64::wrapping_add);
    // A sum alone would put keys that count upwards in a lattice, and some lattices are crowded.
    ((sum ^ sum >> 32).wrapping_mul(FACTORS[0]) >> 32) as u32
}

#[inline(always)]
fn tag(hash: u32) -> u32 {
    hash >> POSITION_BITS << POSITION_BITS
}

#[cfg(test)]
mod tests {
    use super::super::KeyInput;
    use super::*;

    fn packed(key: &str) -> PackedKey {
        let mut packed = PackedKey::default();
        KeyInput::<String>::pack(&key, &mut packed);
        packed
    }

    #[test]
    fn it_finds_nearly_every_key_and_never_the_wrong_one() {
        let keys: Vec<String> = (0..20_000).map(|n| format!("id{n}")).collect();
        let mut index = PackedIndex::default();
        for len in [1, 100, 101, 5000, 16_384] {
            assert!(index.catch_up(len, 2, &|position| packed(&keys[position])));
            let found = keys.iter().map(|key| index.finder().find(packed(key).words()));
            let found: Vec<_> = (0..).zip(found).filter(|&(_, found)| found != NOWHERE).collect();
            assert!(found.iter().all(|&(own, found)| own == found && (own as usize) < len));
            assert!(found.len() * 100 >= len * 99, "{} of {len}", found.len());
        }
    }

    #[test]
    fn long_texts_have_the_same_words_and_so_are_never_found() {
        let (long, mut index) = (packed("a text of over 15 bytes"), PackedIndex::default());
        assert!(index.catch_up(1, 2, &|_| packed("another text of over 15 bytes")));
        assert_eq!(index.finder().find(long.words()), NOWHERE);
        assert_eq!(index.finder().confirm(long.words(), 0), NOWHERE);
    }
}
