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

/// Up to this many keys, the entries are near enough that to prefetch them costs more than it saves.
pub(crate) const NEAR_KEYS: usize = 1024;

/// Fewer rows than this do not pay for an index of integers or addresses.
const FEWEST_INDEXED_ROWS: usize = 16_384;

/// Less than this is not worth giving back while a merge goes on.
const FEWEST_FREED_BYTES: usize = 32 << 20;

/// Quicker ways to a position. Each may lack any key, which is then found by its hash.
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
    second: Option<Box<SecondIndex>>,
    /// The rows that have been looked up by the block, which says whether a second index will pay.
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

    /// As [`find`](Self::find), with the value. Its first try nearly always ends it, and is quicker outside the loop.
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

    /// Finds a hint of where the key that `key_of` gives is, for each row of a block. `key_of` must
    /// give a key for the first row.
    #[inline(never)]
    pub(crate) fn find_hints<R>(
        &mut self,
        rows: &[R],
        hints: &mut SlotHints,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) {
        let (mut kind, positions) = (KeyKind::Other, &mut hints.positions[..rows.len()]);
        key_of(&rows[0], KeySink(Use::Describe(&mut kind)));
        self.hinted_rows = self.hinted_rows.saturating_add(rows.len());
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
        // The entries of later rows are loaded as the block is pushed.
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
        let mut hashes = [0_u32; slot_hints::BLOCK];
        let hashes = &mut hashes[..rows.len()];
        for (hash, row) in hashes.iter_mut().zip(rows) {
            *hash = hash_row(&self.hasher, row, key_of);
        }
        self.index.find_hints(hashes, &mut hints.positions);
    }

    /// Looks the keys up by their integers, and says whether that found most of them. It does not where
    /// they lie far apart, or are new.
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

    /// Looks the keys up by where their texts are, and says whether those are in the dictionaries.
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

    #[inline(never)]
    fn learn_addresses<R>(
        &mut self,
        rows: &[R],
        positions: &mut [u32],
        dictionaries: &Dictionaries,
        key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    ) -> bool {
        let mut second = self.second.take().unwrap_or_default();
        let mut missed =
            positions.iter_mut().zip(rows).filter(|(position, _)| **position == NOWHERE);
        let goes_on = missed.all(|(position, row)| {
            let mut kept = None;
            key_of(row, KeySink(Use::Keep(&mut kept)));
            let Some(key) = kept else { return true };
            // An earlier row of the block may have had it.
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
    /// Takes an entry out, and moves the last to its place.
    pub(crate) fn swap_remove(&mut self, position: usize) -> V {
        let hash_at = |position: usize| self.hash(|state| self.entries[position].0.hash(state));
        let [hash, last_hash] = [position, self.entries.len() - 1].map(hash_at);
        self.index.swap_remove(position, hash, last_hash);
        (self.second, self.hinted_rows) = (None, 0);
        self.entries.swap_remove(position).1
    }

    /// Keeps the entries whose places in `kept` are true.
    pub(crate) fn retain(&mut self, kept: &[bool]) {
        self.index.retain(kept);
        (self.second, self.hinted_rows) = (None, 0);
        let mut kept = kept.iter();
        self.entries.retain(|_| kept.next() == Some(&true));
    }

    /// Adds entries, calling `merge` with the one that is here for each key that is. They are taken in no
    /// particular order, so no two may have one key where that order matters.
    pub(crate) fn absorb(
        &mut self,
        mut entries: Vec<(K, V)>,
        mut merge: impl FnMut(&mut (K, V), (K, V)),
    ) {
        // A large list is taken from its end and freed in parts, so that its memory serves this map.
        let part = (entries.len() / 8).max(FEWEST_FREED_BYTES / size_of::<(K, V)>().max(1)).max(1);
        while !entries.is_empty() {
            let left = entries.len().saturating_sub(part);
            self.absorb_part(entries.drain(left..), left, &mut merge);
            entries.shrink_to_fit();
        }
    }

    /// So many entries are `left` for later parts.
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
            // Only to warm the cache: an earlier entry of this block may have the same key.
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
            // The rest are likely to be new too, and a full index is slow to search.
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

/// Gives `find` each row and the place for its position, which starts as `NO_KEY`.
#[inline(always)]
fn each_position<R>(rows: &[R], positions: &mut [u32], find: impl Fn(&R, &mut u32)) {
    for (place, (position, row)) in positions.iter_mut().zip(rows).enumerate() {
        // Memory would otherwise be idle until the rows are pushed.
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
