//! A hash table whose entries lie side by side, each new one at the end.
//!
//! Only a small index is in hash order. Growing it never touches a key, merging and dropping walk
//! memory forwards, and an entry has a position that can be looked up ahead of its use.

use std::hash::{BuildHasher, Hash};
use std::vec::Drain;

use super::address_index::AddressIndex;
use super::dictionaries::Dictionaries;
use super::direct_index::DirectIndex;
use super::hash_index::{AHEAD, CACHED_KEYS, HashIndex};
use super::hasher::short_hash;
use super::key_sink::{KeyMatch, KeySink, Use, check};
use super::packed_key::{KeyKind, PackedKey};
use super::shortcut::{self, Shortcut};
use super::slot_hints::{self, NO_KEY, NOWHERE, SlotHints};
use crate::cpu::{prefer_huge_pages, prefetch, prefetch_value};

/// Up to this many keys, the entries stay in the cache, and prefetching them costs more than it saves.
pub(crate) const NEAR_KEYS: usize = 1024;

/// A map builds a direct or an address index only after this many rows. Fewer would not repay the work.
const FEWEST_INDEXED_ROWS: usize = 16_384;

/// A merge frees the list that it consumes in parts of at least this size. Less is not worth giving back early.
const FEWEST_FREED_BYTES: usize = 32 << 20;

/// Quicker ways to find a position than the hash index. Each may lack any key, which is then found by its hash.
#[derive(Clone, Default)]
struct SecondIndex {
    direct: DirectIndex,
    addresses: AddressIndex,
    shortcut: Shortcut,
}

#[derive(Clone)]
pub(crate) struct IndexMap<K, V, H> {
    pub(crate) entries: Vec<(K, V)>,
    index: HashIndex,
    hasher: H,
    /// Must be dropped whenever an entry moves or is removed, since its positions would then be wrong.
    second: Option<Box<SecondIndex>>,
    /// The number of rows that `find_hints` has seen, which decides whether a second index is worth building.
    hinted_rows: usize,
}

impl<K, V, H> IndexMap<K, V, H> {
    /// The keys keep their positions, so the indexes still hold.
    pub(crate) fn map_values<U>(self, mut change: impl FnMut(V) -> U) -> IndexMap<K, U, H> {
        let Self { entries, index, hasher, second, hinted_rows } = self;
        let entries = entries.into_iter().map(|(key, value)| (key, change(value))).collect();
        IndexMap { entries, index, hasher, second, hinted_rows }
    }
}

impl<K, V, H: BuildHasher> IndexMap<K, V, H> {
    pub(crate) fn with_capacity(capacity: usize) -> Self
    where
        H: Default,
    {
        Self {
            entries: Vec::with_capacity(capacity),
            index: HashIndex::with_capacity(capacity),
            hasher: H::default(),
            second: None,
            hinted_rows: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn hash(&self, hash_key: impl FnOnce(&mut H::Hasher)) -> u32 {
        let mut state = self.hasher.build_hasher();
        hash_key(&mut state);
        short_hash(&state)
    }

    #[inline(always)]
    pub(crate) fn find(&self, hash: u32, is_key: impl Fn(&K) -> bool) -> Option<usize> {
        self.index.find(hash, |position| is_key(&self.entries[position].0))
    }

    /// As [`find`](Self::find), and also gives the value. The first candidate is nearly always the key, and testing
    /// it is quicker outside the search loop.
    #[inline(always)]
    pub(crate) fn find_mut(
        &mut self,
        hash: u32,
        is_key: impl Fn(&K) -> bool,
    ) -> Option<(usize, &mut V)> {
        let hint = self.index.hint(hash) as usize;
        if self.entries.get(hint).is_some_and(|entry| is_key(&entry.0)) {
            return Some((hint, &mut self.entries[hint].1));
        }
        self.find(hash, is_key).map(|position| (position, &mut self.entries[position].1))
    }

    /// Writes a slot hint for each row of a block, by the quickest index that suits the keys. `key_of` must give a
    /// key for the first row.
    #[inline(never)]
    pub(crate) fn find_hints<R>(
        &mut self,
        rows: &[R],
        hints: &mut SlotHints,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) {
        // Only the caller knows the key's type, so the first row is asked which index that type can use.
        let (mut kind, positions) = (KeyKind::Other, &mut hints.positions[..rows.len()]);
        key_of(&rows[0], KeySink(Use::Describe(&mut kind)));
        self.hinted_rows = self.hinted_rows.saturating_add(rows.len());
        // The direct and address indexes identify a key exactly, so their hints need no comparison of keys.
        hints.are_verified = match kind {
            KeyKind::Other => false,
            _ if self.hinted_rows < FEWEST_INDEXED_ROWS => false,
            KeyKind::Integers(pack) => self.find_by_value(rows, positions, pack, key_of),
            KeyKind::Texts => Dictionaries::current().is_some_and(|dictionaries| {
                self.find_by_address(rows, positions, &dictionaries, key_of)
            }),
        };
        if !hints.are_verified {
            self.hint_by_hash(rows, hints, key_of);
        }
        hints.leave_runs();
        // Pushing a row prefetches the entry of a later row, so the first rows' entries must be prefetched here.
        if self.entries.len() > NEAR_KEYS {
            (0..slot_hints::ENTRIES_AHEAD)
                .for_each(|row| hints.prefetch(&self.entries, hints.reader()(0, row)));
        }
    }

    #[inline]
    fn hint_by_hash<R>(
        &mut self,
        rows: &[R],
        hints: &mut SlotHints,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) {
        if self.entries.len() <= shortcut::MOST_KEYS && self.hinted_rows >= slot_hints::BLOCK {
            let find = self.second.get_or_insert_default().shortcut.finder(&self.index);
            for (position, row) in hints.positions.iter_mut().zip(rows) {
                *position = find(hash_row(&self.hasher, row, key_of));
            }
            return;
        }
        // All the rows are hashed first, so that the index can prefetch the buckets of later rows.
        let mut hashes = [0_u32; slot_hints::BLOCK];
        let hashes = &mut hashes[..rows.len()];
        for (hash, row) in hashes.iter_mut().zip(rows) {
            *hash = hash_row(&self.hasher, row, key_of);
        }
        self.index.find_hints(hashes, &mut hints.positions);
    }

    /// Looks the keys up in the direct index, and says whether at least three quarters were found. That fails when
    /// the keys lie too far apart, or when many are new.
    #[inline]
    fn find_by_value<R>(
        &mut self,
        rows: &[R],
        positions: &mut [u32],
        pack: fn(&K, &mut PackedKey),
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) -> bool {
        let key = |position: usize| {
            let mut packed = PackedKey::default();
            pack(&self.entries[position].0, &mut packed);
            packed
        };
        let index = &mut self.second.get_or_insert_default().direct;
        if !index.catch_up(self.entries.len(), &key) {
            return false;
        }
        let finder = index.finder();
        each_position(
            rows,
            positions,
            #[inline(always)]
            |row, found| key_of(row, KeySink(Use::FindByValue(finder, found))),
        );
        let missing: u32 = positions.iter().map(|&position| u32::from(position == NOWHERE)).sum();
        missing as usize <= positions.len() / 4
    }

    /// Looks the keys up by the addresses of their texts. Returns `false` if the address index cannot hold them.
    #[inline(never)]
    fn find_by_address<R>(
        &mut self,
        rows: &[R],
        positions: &mut [u32],
        dictionaries: &Dictionaries,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) -> bool {
        let index = &mut self.second.get_or_insert_default().addresses;
        if !index.prepare(dictionaries) {
            return false;
        }
        let finder = index.finder();
        each_position(
            rows,
            positions,
            #[inline(always)]
            |row, found| key_of(row, KeySink(Use::FindByAddress(finder, found))),
        );
        !positions.contains(&NOWHERE) || self.learn_addresses(rows, positions, dictionaries, key_of)
    }

    /// Finds the rows that the address index missed in the hash table, and adds their keys to the index. Returns
    /// `false` if one of them cannot be indexed.
    #[inline(never)]
    fn learn_addresses<R>(
        &mut self,
        rows: &[R],
        positions: &mut [u32],
        dictionaries: &Dictionaries,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) -> bool {
        // The second index is moved out, so that `self.find` can be called while it is being changed.
        let mut second = self.second.take().unwrap_or_default();
        let mut missed =
            positions.iter_mut().zip(rows).filter(|(position, _)| **position == NOWHERE);
        let goes_on = missed.all(|(position, row)| {
            let mut kept = None;
            key_of(row, KeySink(Use::Keep(&mut kept)));
            let Some(key) = kept else { return true };
            // An earlier row of this block may have added the same key.
            *position = second.addresses.finder().find(key);
            if *position != NOWHERE {
                return true;
            }
            let found = self.find(hash_row(&self.hasher, row, key_of), |known| {
                check(Some(known), false, row, key_of) == KeyMatch::Same
            });
            *position = found.map_or(NOWHERE, |found| found as u32);
            second.addresses.learn(key, *position, dictionaries)
        });
        self.second = Some(second);
        goes_on
    }

    /// Adds an entry whose key is known to be absent.
    #[inline(never)]
    pub(crate) fn append(&mut self, hash: u32, entry: (K, V)) {
        self.index.append(hash);
        // The list is grown here, and not by `push`, so that each new allocation gets the advice.
        if self.entries.len() == self.entries.capacity() {
            self.entries.reserve(1);
            prefer_huge_pages(
                self.entries.as_ptr().addr(),
                self.entries.capacity() * size_of::<(K, V)>(),
            );
        }
        if self.entries.len() > CACHED_KEYS {
            prefetch_value(self.entries.as_ptr_range().end.wrapping_add(AHEAD));
        }
        self.entries.push(entry);
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> IndexMap<K, V, H> {
    /// Removes an entry, and moves the last entry to its position.
    pub(crate) fn swap_remove(&mut self, position: usize) -> V {
        let hash_at = |position: usize| self.hash(|state| self.entries[position].0.hash(state));
        let [hash, last_hash] = [position, self.entries.len() - 1].map(hash_at);
        self.index.swap_remove(position, hash, last_hash);
        (self.second, self.hinted_rows) = (None, 0);
        self.entries.swap_remove(position).1
    }

    /// Keeps the entry at each position `p` for which `kept[p]` is true.
    pub(crate) fn retain(&mut self, kept: &[bool]) {
        self.index.retain(kept);
        (self.second, self.hinted_rows) = (None, 0);
        let mut kept = kept.iter();
        self.entries.retain(|_| kept.next() == Some(&true));
    }

    /// Adds entries. Where a key is already in the map, `merge` is called with the existing entry and the new one.
    /// The entries are taken in no particular order, so if the order of merging matters, their keys must be
    /// distinct.
    pub(crate) fn absorb(
        &mut self,
        mut entries: Vec<(K, V)>,
        mut merge: impl FnMut(&mut (K, V), (K, V)),
    ) {
        // A large list is consumed from its end and freed in parts, so that this map can reuse its memory.
        let part = (entries.len() / 8).max(FEWEST_FREED_BYTES / size_of::<(K, V)>().max(1)).max(1);
        while !entries.is_empty() {
            let left = entries.len().saturating_sub(part);
            self.absorb_part(entries.drain(left..), left, &mut merge);
            entries.shrink_to_fit();
        }
    }

    /// Merges one part of a list. `left` is the number of entries that remain for later parts.
    fn absorb_part(
        &mut self,
        mut entries: Drain<'_, (K, V)>,
        left: usize,
        mut merge: impl FnMut(&mut (K, V), (K, V)),
    ) {
        const MERGED_AT_ONCE: usize = 256;
        while entries.len() > 0 {
            let before = self.entries.len();
            let mut hashes = [0_u32; MERGED_AT_ONCE];
            let hashes = &mut hashes[..entries.len().min(MERGED_AT_ONCE)];
            for (hash, (key, _)) in hashes.iter_mut().zip(entries.as_slice()) {
                *hash = self.hash(|state| key.hash(state));
            }
            // These hints only steer the prefetches. Each entry is still looked up in its turn, since an earlier
            // entry of this block may have added its key.
            let mut positions = [0_u32; MERGED_AT_ONCE];
            self.index.find_hints(hashes, &mut positions);
            let next_block = entries.as_slice().as_ptr().wrapping_add(MERGED_AT_ONCE);
            for (row, (&hash, entry)) in hashes.iter().zip(&mut entries).enumerate() {
                prefetch_value(next_block.wrapping_add(row));
                self.entries
                    .get(positions[(row + AHEAD) % MERGED_AT_ONCE] as usize)
                    .inspect(|later| prefetch_value(*later));
                match self.find(hash, |known| *known == entry.0) {
                    Some(position) => merge(&mut self.entries[position], entry),
                    None => self.append(hash, entry),
                }
            }
            // Most of this block was new, so the rest probably is too. The index grows now, since a nearly full one
            // is slow to search.
            if self.entries.len() - before > MERGED_AT_ONCE * 3 / 4 {
                self.index.reserve((left + entries.len()) * 3 / 4);
            }
        }
    }
}

#[inline(always)]
fn hash_row<R, K, H: BuildHasher>(
    hasher: &H,
    row: &R,
    key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
) -> u32 {
    let mut state = hasher.build_hasher();
    key_of(row, KeySink(Use::Hash(&mut state)));
    short_hash(&state)
}

/// Calls `find` with each row and the place for its position. A row with no key leaves that as `NO_KEY`.
#[inline(always)]
fn each_position<R>(rows: &[R], positions: &mut [u32], find: impl Fn(&R, &mut u32)) {
    for (place, (position, row)) in positions.iter_mut().zip(rows).enumerate() {
        // Memory would otherwise be idle until the rows are pushed, so this starts loading the next block.
        if size_of::<R>() > 32 {
            prefetch(rows.as_ptr_range().end.wrapping_byte_add(place * size_of::<R>() / 2));
        }
        let mut found = NO_KEY;
        find(row, &mut found);
        *position = found;
    }
}

#[cfg(test)]
mod tests {
    use std::hash::RandomState;

    use super::*;

    #[test]
    fn a_list_that_is_freed_in_parts_is_merged_whole() {
        const WORDS: usize = 2048;
        let len = 2 * FEWEST_FREED_BYTES / (8 * WORDS);
        let entries = |step| (0..len).step_by(step).map(|key| (key, [1_u64; WORDS])).collect();
        let mut map = IndexMap::<_, _, RandomState>::with_capacity(0);
        for step in [100, 1] {
            map.absorb(entries(step), |known, later| known.1[0] += later.1[0]);
        }
        assert_eq!(map.entries.len(), len);
        for key in 0..len {
            let position = map.find(map.hash(|state| key.hash(state)), |known| *known == key);
            assert_eq!(map.entries[position.unwrap()].1[0], 1 + u64::from(key % 100 == 0));
        }
    }
}
