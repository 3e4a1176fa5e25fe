//! Finds integer keys that lie close together, and tuples of them, in an array with a place for every possible key.

use super::packed_key::{MAX_MEMBERS, PackedKey};
use super::slot_hints::NOWHERE;
use crate::cpu::cold_path;

/// The array may have this many places for each key in the map.
const PLACES_PER_KEY: usize = 12;
/// An array of up to this many places is allowed however few keys there are.
const FREE_PLACES: usize = 1 << 15;

/// The range of values that the array covers for one member of the key.
#[derive(Clone, Copy, Default)]
struct Interval {
    start: u64,
    len: u64,
}

#[derive(Clone, Default)]
pub(super) struct DirectIndex {
    intervals: [Interval; MAX_MEMBERS],
    positions: Vec<u32>,
    /// The number of the table's entries that are indexed. Entries are appended, so these are the first ones.
    known: usize,
    /// After the keys lay too far apart, the number of keys at which the index is tried again.
    retry_at: usize,
}

impl DirectIndex {
    /// Indexes the entries that were appended since the last call, and says whether the index can be used. The
    /// table has `len` entries, and `key` packs the key at a position.
    pub(super) fn catch_up(&mut self, len: usize, key: &dyn Fn(usize) -> PackedKey) -> bool {
        if len < self.retry_at {
            return false;
        }
        while self.known < len {
            match self.finder().place(key(self.known).words()) {
                Some(place) => {
                    (self.positions[place], self.known) = (self.known as u32, self.known + 1)
                }
                // The key is outside the intervals. A wider index starts empty, and this loop then fills it.
                None => match Self::spanning(len, key) {
                    Some(wider) => *self = wider,
                    None => {
                        // `spanning` reads every key, so the next attempt waits until their number has doubled.
                        *self = Self { retry_at: len.saturating_mul(2), ..Self::default() };
                        return false;
                    }
                },
            }
        }
        len > 0
    }

    /// An empty index whose intervals cover all `len` keys, or `None` if its array would be too large.
    fn spanning(len: usize, key: &dyn Fn(usize) -> PackedKey) -> Option<Self> {
        // Words are compared as signed, so that small negative and positive keys lie close together.
        let mut ends = [(i64::MAX, i64::MIN); MAX_MEMBERS];
        for packed in (0..len).map(key) {
            for ((least, greatest), &word) in ends.iter_mut().zip(packed.words()) {
                (*least, *greatest) = ((*least).min(word as i64), (*greatest).max(word as i64));
            }
        }
        let (mut intervals, mut places) = ([Interval::default(); MAX_MEMBERS], 1_usize);
        for (interval, (least, greatest)) in
            intervals.iter_mut().zip(ends).take(key(0).words().len())
        {
            // With room on both sides, keys that keep rising or falling seldom need a new index.
            let (range, room) = (greatest.abs_diff(least), greatest.abs_diff(least) / 4);
            *interval = Interval {
                start: (least as u64).wrapping_sub(room),
                len: range.checked_add(2 * room + 1)?,
            };
            places = places.checked_mul(interval.len.try_into().ok()?)?;
        }
        (places <= len.saturating_mul(PLACES_PER_KEY).max(FREE_PLACES)).then(|| Self {
            intervals,
            positions: vec![NOWHERE; places],
            known: 0,
            retry_at: 0,
        })
    }

    #[inline(always)]
    pub(super) fn finder(&self) -> DirectFinder<'_> {
        DirectFinder { intervals: self.intervals, positions: &self.positions }
    }
}

/// A view of the index that is `Copy`, so that the loop over the rows can keep it in registers.
#[derive(Clone, Copy)]
pub(super) struct DirectFinder<'a> {
    intervals: [Interval; MAX_MEMBERS],
    positions: &'a [u32],
}

impl DirectFinder<'_> {
    /// The position of the key with these words, or `NOWHERE`.
    #[inline(always)]
    pub(super) fn find(self, words: &[u64]) -> u32 {
        let Some(&position) = self.place(words).and_then(|place| self.positions.get(place)) else {
            cold_path();
            return NOWHERE;
        };
        position
    }

    #[inline(always)]
    fn place(self, words: &[u64]) -> Option<usize> {
        let mut place = 0;
        // The loop has a fixed length so that the compiler unrolls it.
        for member in 0..MAX_MEMBERS {
            if let Some(word) = words.get(member) {
                let Interval { start, len } = self.intervals[member];
                // A word below `start` wraps to a large offset, so one comparison checks both ends.
                let offset = Some(word.wrapping_sub(start)).filter(|&offset| offset < len)?;
                place = place * len as usize + offset as usize;
            }
        }
        Some(place)
    }
}

#[cfg(test)]
mod tests {
    use super::super::KeyInput;
    use super::*;

    fn packed(key: (i64, i64)) -> PackedKey {
        let mut packed = PackedKey::default();
        KeyInput::<i64>::pack(&key.0, &mut packed);
        KeyInput::<i64>::pack(&key.1, &mut packed);
        packed
    }

    #[test]
    fn it_finds_each_key_and_no_other_as_they_spread() {
        let keys: Vec<_> = (0..60).flat_map(|n| [(n, n % 3), (-n - 1, 0)]).collect();
        let mut index = DirectIndex::default();
        for len in 1..=keys.len() {
            assert!(index.catch_up(len, &|position| packed(keys[position])));
            for key in keys.iter().chain(&[(0, 1), (0, 3), (0, -1), (i64::MIN, i64::MAX)]) {
                let expected = keys[..len].iter().position(|known| known == key);
                let found = index.finder().find(packed(*key).words());
                assert_eq!(found, expected.map_or(NOWHERE, |position| position as u32));
            }
        }
    }

    #[test]
    fn keys_that_lie_far_apart_are_refused() {
        for keys in [[(0, 0), (1 << 20, 0)], [(0, 0), (999, 999)], [(i64::MIN, 0), (i64::MAX, 0)]] {
            assert!(!DirectIndex::default().catch_up(2, &|position| packed(keys[position])));
        }
    }
}
