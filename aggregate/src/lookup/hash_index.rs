//! From a key's hash to the position of its entry. Positions count up from 0, with no gaps.
//!
//! hashbrown keeps its tags apart from its slots and cannot prefetch either, so a lookup in a large table
//! waits for memory twice. Here a lookup reads one cache line, whose address follows from the hash.

use std::mem;

use super::slot_hints::NOWHERE;
use crate::cpu::{equal_lanes, prefer_huge_pages, prefetch};

/// Above this many keys, the index is unlikely to be in the cache.
pub(super) const CACHED_KEYS: usize = 8192;

/// How many lookups ahead of the current one memory is prefetched.
pub(super) const AHEAD: usize = 16;

const SLOTS: usize = 8;

/// The most keys that this many buckets may hold. It is less than their slots, so some bucket always has room, and
/// every search ends. An index that fits in the cache is kept half empty, since its main cost is a search that
/// overflows into the next bucket.
const fn capacity(buckets: usize) -> usize {
    buckets * if buckets > 1 && buckets * SLOTS <= CACHED_KEYS { 4 } else { 7 }
}

/// One cache line. Its slots fill from the first on, with no gaps. A key whose bucket is full goes to the next
/// bucket.
#[derive(Clone)]
#[repr(align(64))]
struct Bucket {
    /// The high and low halves of each hash. A search compares only the high halves, since the low bits chose the
    /// bucket. The low halves are kept so that the index can grow without hashing any key again.
    high: [u16; SLOTS],
    low: [u16; SLOTS],
    positions: [u32; SLOTS],
}

impl Bucket {
    const EMPTY: Self = Self { high: [0; SLOTS], low: [0; SLOTS], positions: [NOWHERE; SLOTS] };

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.positions[SLOTS - 1] != NOWHERE
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.positions.iter().map(|&position| u32::from(position != NOWHERE)).sum::<u32>() as usize
    }

    /// The slots that may hold this hash, in order. An unused slot matches a high half of 0, so callers must expect
    /// the position `NOWHERE`.
    #[inline(always)]
    fn matches(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        equal_lanes(&self.high, (hash >> 16) as u16)
    }

    #[inline(always)]
    fn slot(&self, slot: usize) -> (u32, u32) {
        (u32::from(self.high[slot]) << 16 | u32::from(self.low[slot]), self.positions[slot])
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, (hash, position): (u32, u32)) {
        (self.high[slot], self.low[slot], self.positions[slot]) =
            ((hash >> 16) as u16, hash as u16, position);
    }
}

#[derive(Clone)]
pub(super) struct HashIndex {
    /// The number of buckets is a power of two, so that a mask wraps an index.
    buckets: Vec<Bucket>,
    len: usize,
}

impl HashIndex {
    pub(super) fn with_capacity(keys: usize) -> Self {
        let fewest = keys.div_ceil(SLOTS).next_power_of_two();
        let count = if capacity(fewest) < keys { 2 * fewest } else { fewest };
        let mut buckets: Vec<Bucket> = Vec::with_capacity(count);
        // The advice comes before `resize`, which is what first touches the pages.
        prefer_huge_pages(buckets.as_ptr().addr(), count * size_of::<Bucket>());
        buckets.resize(count, Bucket::EMPTY);
        Self { buckets, len: 0 }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Each hash with its position. Neighbouring buckets take turns, because this order is used to fill a new
    /// index, where two inserts in a row into one bucket would make the second wait for the first's write.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        let slots = self.buckets.chunks(32).flat_map(|near| {
            (0..SLOTS).flat_map(move |slot| near.iter().map(move |bucket| bucket.slot(slot)))
        });
        slots.filter(|&(_, position)| position != NOWHERE)
    }

    /// Where the search for a hash starts.
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        self.wrap(hash as usize)
    }

    #[inline(always)]
    fn wrap(&self, bucket: usize) -> usize {
        bucket & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u32, has_key: impl Fn(usize) -> bool) -> Option<usize> {
        let mut place = self.home(hash);
        loop {
            let bucket = &self.buckets[place];
            for slot in bucket.matches(hash) {
                let position = bucket.positions[slot];
                if position != NOWHERE && has_key(position as usize) {
                    return Some(position as usize);
                }
            }
            // A key overflows only out of a full bucket, and `remove` keeps that true, so the search can end here.
            if !bucket.is_full() {
                return None;
            }
            place = self.wrap(place + 1);
        }
    }

    /// The position of an entry in its home bucket that probably has this hash, or else `NOWHERE`.
    #[inline(always)]
    pub(super) fn hint(&self, hash: u32) -> u32 {
        let bucket = &self.buckets[self.home(hash)];
        bucket.matches(hash).next().map_or(NOWHERE, |slot| bucket.positions[slot])
    }

    /// For each hash, writes the position of an entry that probably has that hash. No key is compared.
    pub(super) fn find_hints(&self, hashes: &[u32], positions: &mut [u32]) {
        // A hash that is not found gets the position at which its key will be appended. The later rows of a run of
        // that key, as in sorted input, then have a correct hint too.
        let (mut newest_hash, mut newest) = (None, (self.len as u32).wrapping_sub(1));
        hashes.iter().take(AHEAD).for_each(|&hash| self.prefetch(hash));
        for (row, (position, &hash)) in positions.iter_mut().zip(hashes).enumerate() {
            hashes.get(row + AHEAD).inspect(|&&later| self.prefetch(later));
            *position = match self.find(hash, |_| true) {
                Some(position) => position as u32,
                None => {
                    newest = newest.wrapping_add((newest_hash.replace(hash) != Some(hash)).into());
                    newest
                }
            };
        }
    }

    /// Starts loading the places where a key with this hash is likely to be, or to be put.
    #[inline(always)]
    fn prefetch(&self, hash: u32) {
        if self.len > CACHED_KEYS {
            let first = self.buckets.as_ptr().wrapping_add(self.home(hash));
            prefetch(first);
            // The key may have overflowed into the next bucket.
            prefetch(first.wrapping_add(1));
        }
    }

    /// Adds the position of a new last entry, whose key has this hash.
    #[inline]
    pub(super) fn append(&mut self, hash: u32) {
        let position = u32::try_from(self.len).ok().filter(|&position| position != NOWHERE);
        self.reserve(1);
        self.insert(hash, position.expect("a `Mapped` holds at most 4,294,967,295 keys"));
    }

    #[inline(always)]
    fn insert(&mut self, hash: u32, position: u32) {
        let mut place = self.home(hash);
        while self.buckets[place].is_full() {
            place = self.wrap(place + 1);
        }
        let bucket = &mut self.buckets[place];
        bucket.set(bucket.len() % SLOTS, (hash, position));
        self.len += 1;
    }

    /// Makes room for `more` further keys.
    #[inline]
    pub(super) fn reserve(&mut self, more: usize) {
        if self.len + more > capacity(self.buckets.len()) {
            self.grow(self.len + more);
        }
    }

    #[cold]
    fn grow(&mut self, keys: usize) {
        let known = mem::replace(self, Self::with_capacity(keys));
        known.iter().for_each(|(hash, position)| self.insert(hash, position));
    }

    /// Mirrors `Vec::swap_remove`: drops `position`, and renumbers the last entry, whose hash is `last_hash`, to
    /// it.
    pub(super) fn swap_remove(&mut self, position: usize, hash: u32, last_hash: u32) {
        let (position, last) = (position as u32, self.len as u32 - 1);
        self.remove(hash, position);
        if position != last {
            let (place, slot) = self.locate(last_hash, last);
            self.buckets[place].positions[slot] = position;
        }
    }

    /// The bucket and the slot of a position. The position must be in the index, or this never returns.
    fn locate(&self, hash: u32, position: u32) -> (usize, usize) {
        let mut place = self.home(hash);
        loop {
            match self.buckets[place].positions.iter().position(|&known| known == position) {
                Some(slot) => return (place, slot),
                None => place = self.wrap(place + 1),
            }
        }
    }

    /// Removes a position. A search stops at the first bucket with room, so a free slot would hide any key that had
    /// overflowed past it. Such a key is moved back into the gap, which leaves a gap further on.
    fn remove(&mut self, hash: u32, position: u32) {
        let (mut gap, mut slot) = self.locate(hash, position);
        let mut place = gap;
        // The gap is not cleared until the end, so `is_full` still tells whether keys overflowed from a bucket.
        while self.buckets[place].is_full() {
            place = self.wrap(place + 1);
            let (later, distance) =
                (&self.buckets[place], |from: usize| self.wrap(place.wrapping_sub(from)));
            // A key may move back only if its home is at or before the gap. Distances wrap, as searches do.
            let has_passed_gap =
                |&slot: &usize| distance(self.home(later.slot(slot).0)) >= distance(gap);
            if let Some(found) = (0..later.len()).find(has_passed_gap) {
                let moved = later.slot(found);
                self.buckets[gap].set(slot, moved);
                (gap, slot) = (place, found);
            }
        }
        // A bucket's slots must have no gaps, so its last slot fills the one that is left.
        let bucket = &mut self.buckets[gap];
        let last = bucket.len() - 1;
        bucket.set(slot, bucket.slot(last));
        bucket.set(last, Bucket::EMPTY.slot(last));
        self.len -= 1;
    }

    /// Keeps each position `p` for which `kept[p]` is true, and renumbers the kept positions from 0.
    pub(super) fn retain(&mut self, kept: &[bool]) {
        let mut count = 0_u32;
        let kept_before = |&is_kept: &bool| {
            count += u32::from(is_kept);
            count - u32::from(is_kept)
        };
        let positions: Vec<u32> = kept.iter().map(kept_before).collect();
        let known = mem::replace(self, Self::with_capacity(count as usize));
        for (hash, before) in known.iter().filter(|slot| kept[slot.1 as usize]) {
            self.insert(hash, positions[before as usize]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hash functions: a good one, two constant ones that look like an empty slot, one that crowds the last
    /// buckets, and one that sends every key to the first bucket.
    const HASHES: [fn(u32) -> u32; 5] =
        [|n| n.wrapping_mul(n ^ 0x9e37_79b9), |_| 0, |_| NOWHERE, |n| !(n % 3), |n| n << 20];

    fn index_of(len: u32, hash: fn(u32) -> u32) -> HashIndex {
        let mut index = HashIndex::with_capacity(0);
        (0..len).for_each(|n| index.append(hash(n)));
        index
    }

    fn assert_finds(index: &HashIndex, keys: &[u32], hash: fn(u32) -> u32) {
        assert_eq!((index.len, index.iter().count()), (keys.len(), keys.len()));
        for key in 0..130 {
            let found = index.find(hash(key), |position| keys[position] == key);
            assert_eq!(found, keys.iter().position(|&known| known == key));
        }
    }

    #[test]
    fn positions_are_those_of_a_list_as_keys_come_and_go() {
        for (hash, len) in
            HASHES.into_iter().flat_map(|hash| [7, 8, 56, 112].map(|len| (hash, len)))
        {
            let (mut index, mut keys) = (index_of(len, hash), Vec::from_iter(0..len));
            let mut fewer = index.clone();
            fewer.retain(&Vec::from_iter(keys.iter().map(|key| key % 3 == 1)));
            assert_finds(&fewer, &Vec::from_iter((1..len).step_by(3)), hash);
            while let Some(&last) = keys.last() {
                assert_finds(&index, &keys, hash);
                let position = 31 * last as usize % keys.len();
                index.swap_remove(position, hash(keys.swap_remove(position)), hash(last));
            }
            assert_finds(&index, &[], hash);
        }
    }

    #[test]
    fn keys_are_found_as_others_leave_an_index_at_its_fullest() {
        let (hash, len) =
            (|n: u32| n.wrapping_mul(0x9e37_79b9).wrapping_mul(n | 1) >> 12, capacity(2048) as u32);
        let (mut index, mut keys) = (index_of(len, hash), Vec::from_iter(0..len));
        assert!(
            index.buckets.len() == 2048
                && index.buckets.windows(4).any(|run| run.iter().all(Bucket::is_full))
        );
        for position in (0..keys.len()).step_by(5).rev() {
            let last = keys[keys.len() - 1];
            index.swap_remove(position, hash(keys.swap_remove(position)), hash(last));
        }
        for key in 0..len {
            let found = index.find(hash(key), |position| keys[position] == key);
            assert_eq!(found.is_some(), key % 5 != 0);
        }
    }

    #[test]
    fn a_new_key_is_hinted_where_it_will_be_appended() {
        let (hash, mut positions) = (HASHES[0], [0; 6]);
        index_of(10, hash).find_hints(&[3, 50, 50, 7, 60, 60].map(hash), &mut positions);
        assert_eq!(positions, [3, 10, 10, 7, 11, 11]);
    }
}
