//! A hash table whose entries lie side by side, in the order in which they came.
//!
//! Only a small index is in hash order. Growing it never touches a key, merging and dropping walk
//! memory forwards, and an entry has a position that can be looked up ahead of its use.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;

use super::guesses::{Guesses, MAX_SHORTCUT_KEYS, REST};
use super::key_sink::{KeySink, Use};
use super::packed::{self, PackedIndex, Packing};
use crate::prefetch::{prefetch, prefetch_value};

/// Above this many keys, the index is unlikely to be in the cache.
const CACHED_KEYS: usize = 8192;

/// Up to this many keys, the entries are near enough that to prefetch them costs more than it saves.
pub(super) const NEAR_KEYS: usize = 1024;

/// The rows of a block that show whether most have a key.
const SAMPLED_ROWS: usize = 16;

/// Fewer rows than this do not pay for making a packed index.
const FEWEST_PACKED_ROWS: usize = 16_384;

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    position: u32,
}

#[derive(Clone)]
pub(super) struct Table<K, V, H> {
    pub(super) entries: Vec<(K, V)>,
    index: HashTable<Slot>,
    hasher: H,
    packed: Option<Box<Packed>>,
    /// The rows that have been looked up by the block with no packed index.
    unpacked_rows: usize,
}

#[derive(Clone, Default)]
struct Packed {
    index: PackedIndex,
    /// Blocks until it is tried again, after one in which it found too few keys.
    rest: u8,
}

/// The index takes its place from the low bits of a hash, and a tag from the high ones.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<K, V, H: BuildHasher> Table<K, V, H> {
    pub(super) fn with_capacity(capacity: usize) -> Self
    where
        H: Default,
    {
        Self {
            entries: Vec::with_capacity(capacity),
            index: HashTable::with_capacity(capacity),
            hasher: H::default(),
            packed: None,
            unpacked_rows: 0,
        }
    }

    #[inline(always)]
    pub(super) fn hash(&self, hash_key: impl FnOnce(&mut H::Hasher)) -> u32 {
        let mut state = self.hasher.build_hasher();
        hash_key(&mut state);
        state.finish() as u32
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u32, is_key: impl Fn(&K) -> bool) -> Option<usize> {
        let slot = self.index.find(spread(hash), |slot| {
            slot.hash == hash && is_key(&self.entries[slot.position as usize].0)
        });
        slot.map(|slot| slot.position as usize)
    }

    /// Guesses where the key that `key_of` gives is, for each row of a block.
    #[inline(always)]
    pub(super) fn guess<R>(
        &mut self,
        rows: &[R],
        guesses: &mut Guesses,
        key_of: impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) {
        let (mut packing, mut keys) = (None, 0);
        for row in rows.iter().take(SAMPLED_ROWS) {
            let mut own = None;
            key_of(row, KeySink(Use::Describe(&mut own)));
            keys += usize::from(own.is_some());
            packing = own.unwrap_or(packing);
        }
        guesses.saw(keys, rows.len().min(SAMPLED_ROWS));
        if guesses.rest > 0
            || packing.is_some_and(|packing| self.find_packed(rows, guesses, packing, &key_of))
        {
            return;
        }
        if self.entries.len() <= MAX_SHORTCUT_KEYS {
            guesses.fill_shortcut(self.index.iter().map(|slot| (slot.hash, slot.position)));
            for (place, row) in rows.iter().enumerate() {
                guesses.by_shortcut(place, self.hash_row(row, &key_of));
            }
            return;
        }
        let positions = &mut guesses.positions[..rows.len()];
        for (position, row) in positions.iter_mut().zip(rows) {
            *position = self.hash_row(row, &key_of);
        }
        self.guess_positions(positions);
    }

    #[inline(always)]
    fn hash_row<R>(&self, row: &R, key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>)) -> u32 {
        let mut state = self.hasher.build_hasher();
        key_of(row, KeySink(Use::Hash(&mut state)));
        state.finish() as u32
    }

    /// Looks the keys up in the packed index, and says whether that found most of them. It does not
    /// where they are long, or new.
    #[inline(always)]
    fn find_packed<R>(
        &mut self,
        rows: &[R],
        guesses: &mut Guesses,
        packing: Packing<K>,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) -> bool {
        if self.entries.len() > packed::MAX_KEYS {
            self.packed = None;
            return false;
        }
        if self.packed.is_none() && self.unpacked_rows < FEWEST_PACKED_ROWS {
            self.unpacked_rows += rows.len();
            return false;
        }
        let Packed { index, rest } = &mut **self.packed.get_or_insert_default();
        if *rest > 0 {
            *rest -= 1;
            return false;
        }
        let block = index.prepare(&self.entries, packing);
        for (place, row) in rows.iter().enumerate() {
            key_of(row, KeySink(Use::Pack(block, place)));
        }
        let positions = &mut guesses.positions[..rows.len()];
        if index.find(positions) > rows.len() / 4 {
            *rest = REST;
            return false;
        }
        if self.entries.len() > NEAR_KEYS {
            let found =
                positions.iter().filter_map(|&position| self.entries.get(position as usize));
            found.for_each(|(_, value)| prefetch_value(value));
        }
        guesses.are_sure = true;
        true
    }

    /// Turns each hash into the position of an entry that has it, and starts loading those entries.
    /// No lookup here waits for another, so their cache misses overlap.
    #[inline]
    fn guess_positions(&self, hashes: &mut [u32]) {
        if self.entries.len() > CACHED_KEYS {
            for &hash in hashes.iter() {
                self.index.find(spread(hash), |slot| {
                    prefetch(slot);
                    true
                });
            }
        }
        // A new key will be appended, so the rest of its run, as in sorted input, has a guess too.
        let (mut newest_hash, mut newest) = (None, (self.entries.len() as u32).wrapping_sub(1));
        for place in hashes {
            let hash = *place;
            *place = match self.index.find(spread(hash), |slot| slot.hash == hash) {
                Some(slot) => slot.position,
                None => {
                    newest = newest.wrapping_add((newest_hash.replace(hash) != Some(hash)).into());
                    newest
                }
            };
            if self.entries.len() > NEAR_KEYS
                && let Some(entry) = self.entries.get(*place as usize)
            {
                prefetch_value(entry);
            }
        }
    }

    /// Adds an entry whose key is known to be absent.
    #[inline(never)]
    pub(super) fn append(&mut self, hash: u32, entry: (K, V)) {
        let position =
            u32::try_from(self.entries.len()).ok().filter(|&position| position != u32::MAX);
        let position = position.expect("a `Mapped` holds at most 4,294,967,295 keys");
        self.entries.push(entry);
        self.index.insert_unique(spread(hash), Slot { hash, position }, |slot| spread(slot.hash));
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> Table<K, V, H> {
    /// Takes an entry out, and moves the last to its place.
    pub(super) fn swap_remove(&mut self, position: usize) -> V {
        let [removed, moved] = [position, self.entries.len() - 1].map(|position| Slot {
            hash: self.hash(|state| self.entries[position].0.hash(state)),
            position: position as u32,
        });
        if let Ok(slot) =
            self.index.find_entry(spread(removed.hash), |slot| slot.position == removed.position)
        {
            slot.remove();
        }
        if let Some(slot) =
            self.index.find_mut(spread(moved.hash), |slot| slot.position == moved.position)
        {
            slot.position = removed.position;
        }
        (self.packed, self.unpacked_rows) = (None, 0);
        self.entries.swap_remove(position).1
    }

    /// Keeps the entries whose places in `kept` are true.
    pub(super) fn retain(&mut self, kept: &[bool]) {
        let kept_before = |count: &mut u32, &is_kept: &bool| {
            Some(std::mem::replace(count, *count + u32::from(is_kept)))
        };
        let positions: Vec<u32> = kept.iter().scan(0, kept_before).collect();
        self.index.retain(|slot| {
            let before = slot.position as usize;
            slot.position = positions[before];
            kept[before]
        });
        (self.packed, self.unpacked_rows) = (None, 0);
        let mut kept = kept.iter();
        self.entries.retain(|_| kept.next() == Some(&true));
    }

    /// Adds entries, calling `merge` with the one that is here for each key that is.
    pub(super) fn absorb(
        &mut self,
        entries: Vec<(K, V)>,
        mut merge: impl FnMut(&mut (K, V), (K, V)),
    ) {
        const BLOCK: usize = 64;
        let mut entries = entries.into_iter();
        while entries.len() > 0 {
            let mut hashes = [0_u32; BLOCK];
            let hashes = &mut hashes[..entries.len().min(BLOCK)];
            for (hash, (key, _)) in hashes.iter_mut().zip(entries.as_slice()) {
                *hash = self.hash(|state| key.hash(state));
            }
            // Only to warm the cache: an earlier entry of this block may have the same key.
            let mut positions = [0_u32; BLOCK];
            positions[..hashes.len()].copy_from_slice(hashes);
            self.guess_positions(&mut positions[..hashes.len()]);
            std::hint::black_box(&positions);
            for (&hash, entry) in hashes.iter().zip(&mut entries) {
                match self.find(hash, |known| *known == entry.0) {
                    Some(position) => merge(&mut self.entries[position], entry),
                    None => self.append(hash, entry),
                }
            }
        }
    }
}
