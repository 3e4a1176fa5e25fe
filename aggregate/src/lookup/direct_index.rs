//! Finds integer keys that lie close together, and tuples of them, in an array with a place for each.

use super::packed_key::{MAX_MEMBERS, PackedKey};
use super::slot_hints::NOWHERE;
use crate::cpu::cold_path;

/// The array may have so many places for each key, or the second number in all.
const PLACES_PER_KEY: usize = 12;
const FREE_PLACES: usize = 1 << 15;

/// The values of one member of the key.
#[derive(Clone, Copy, Default)]
struct Interval {
    start: u64,
    len: u64,
}

#[derive(Clone, Default)]
pub(super) struct DirectIndex {
    intervals: [Interval; MAX_MEMBERS],
    positions: Vec<u32>,
    /// It has the table's first so many keys.
    known: usize,
    /// The number of keys at which it is tried again, after they lay too far apart.
    retry_at: usize,
}

impl DirectIndex {
    /// Takes in those of `len` keys that are new, and says whether it can be used.
    pub(super) fn catch_up(&mut self, len: usize, key: &dyn Fn(usize) -> PackedKey) -> bool {
        if len < self.retry_at {
            return false;
        }
        while self.known < len {
            match self.finder().place(key(self.known).words()) {
                Some(place) => {
                    (self.positions[place], self.known) = (self.known as u32, self.known + 1)
                }
                None => match Self::spanning(len, key) {
                    Some(wider) => *self = wider,
                    None => {
                        *self = Self { retry_at: len.saturating_mul(2), ..Self::default() };
                        return false;
                    }
                },
            }
        }
        len > 0
    }

    /// An empty index with a place for each key, unless that would be too large.
    fn spanning(len: usize, key: &dyn Fn(usize) -> PackedKey) -> Option<Self> {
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

/// An index, in a form that a loop can keep in registers.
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
        // A loop of a fixed length is unrolled.
        for member in 0..MAX_MEMBERS {
            if let Some(word) = words.get(member) {
                let Interval { start, len } = self.intervals[member];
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
