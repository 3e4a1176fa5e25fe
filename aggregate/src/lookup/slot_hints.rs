//! The probable position of the key of each row in a block. A hint is checked before it is used, unless it is
//! verified: it came from an index that identifies keys exactly.

use crate::cpu::prefetch_value;

/// How many rows ahead of the one being pushed an entry is prefetched.
pub(crate) const ENTRIES_AHEAD: usize = 32;

/// The most rows that get their hints at once.
pub(crate) const BLOCK: usize = 512;

/// The position of a key that was not found. It is past every entry.
pub(super) const NOWHERE: u32 = u32::MAX;

/// The position of a row that has no key. It is past every entry too, but does not count as a miss.
pub(super) const NO_KEY: u32 = NOWHERE - 1;

/// Guessing that each row has the key of the row before pays only if runs of a key are this long on average.
const SHORTEST_RUN: usize = 8;

/// The hints for one map, block after block.
#[derive(Debug)]
pub struct SlotHints {
    /// A position for each row of the block, and then padding, so that the last rows can look ahead too.
    pub(super) positions: [u32; BLOCK + ENTRIES_AHEAD],
    /// A row's index is masked with this to find its hint. It is 0 while runs are expected, so that all rows share
    /// the first position.
    mask: usize,
    /// While runs are expected, each row that is found adds 1 to this, and each miss costs `SHORTEST_RUN`.
    credit: usize,
    /// Whether each position is either right or past the last entry, so that keys need not be compared.
    pub(crate) are_verified: bool,
}

impl SlotHints {
    /// Hints for a map that has seen no block yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self {
            positions: [0; BLOCK + ENTRIES_AHEAD],
            are_verified: false,
            mask: 0,
            credit: 2 * SHORTEST_RUN,
        }
    }

    /// Starts a block, with the hint that each row has the key of the one before.
    #[inline]
    pub(crate) fn expect_runs(&mut self) {
        (self.mask, self.are_verified) = (0, false);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn are_runs(&self) -> bool {
        self.mask == 0
    }

    /// Switches from one shared position to a position for each row, for the rest of the block.
    #[inline]
    pub(super) fn leave_runs(&mut self) {
        self.mask = BLOCK - 1;
    }

    /// Records that `found` rows matched their hints, followed by a miss if `has_missed`. Returns `false` when runs
    /// have become too short, and the rest of the block should be looked up instead.
    #[inline]
    pub(crate) fn bears_miss(&mut self, found: usize, has_missed: bool) -> bool {
        if !self.are_runs() {
            return true;
        }
        // The credit is capped, so that one long run cannot pay for a long stretch of unsorted rows after it.
        let credit = (self.credit + found).min(8 * SHORTEST_RUN);
        let left = credit.checked_sub(SHORTEST_RUN * usize::from(has_missed));
        self.credit = left.unwrap_or(0);
        left.is_some()
    }

    /// Ends a block of `rows` rows. The position of its last row becomes the first hint of the next block.
    #[inline]
    pub(crate) fn end_block(&mut self, rows: usize) {
        self.positions[0] = *self.position_mut(rows.saturating_sub(1));
    }

    #[inline]
    pub(crate) fn position_mut(&mut self, row: usize) -> &mut u32 {
        &mut self.positions[(row & self.mask) % BLOCK]
    }

    /// Starts loading what a push will read of an entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn prefetch<K, V>(&self, entries: &[(K, V)], position: usize) {
        match entries.get(position) {
            // A verified hint needs no comparison, so the key will not be read.
            Some((_, value)) if self.are_verified => prefetch_value(value),
            Some(entry) => prefetch_value(entry),
            None => {}
        }
    }

    /// Returns a function from `(row, ahead)` to the hint of the row that is `ahead` places after `row`. It copies
    /// what it needs, so that a loop can keep that in registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn reader(&self) -> impl Fn(usize, usize) -> usize {
        let (positions, mask) = (&self.positions, self.mask % BLOCK);
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |row, ahead| positions[(row & mask) + ahead] as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_expected_for_as_long_as_they_are_long_enough() {
        let misses_borne = |run: usize| {
            let mut hints = SlotHints::new();
            (0..100).take_while(|_| hints.bears_miss(run, true)).count()
        };
        assert_eq!([0, SHORTEST_RUN / 2, SHORTEST_RUN].map(misses_borne), [2, 4, 100]);
    }

    #[test]
    fn a_block_starts_with_the_last_position_of_the_one_before() {
        let mut hints = SlotHints::new();
        hints.leave_runs();
        (0..BLOCK).for_each(|row| *hints.position_mut(row) = row as u32);
        assert_eq!(hints.reader()(7, 2), 9);
        hints.end_block(300);
        hints.expect_runs();
        assert!((0..BLOCK).all(|row| hints.reader()(row, 0) == 299));
    }
}
