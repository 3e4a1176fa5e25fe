//! Where the keys of a block of samples probably are. A hint is checked before it is used, unless
//! it came from comparing the keys themselves.

use crate::cpu::prefetch_value;

/// Rows between the one being pushed and the one whose entry is being loaded.
pub(crate) const ENTRIES_AHEAD: usize = 32;

/// The most rows that get their hints at once.
pub(crate) const BLOCK: usize = 512;

/// The position of no entry.
pub(super) const NOWHERE: u32 = u32::MAX;

/// That of a row with no key. It is past the entries too, but is no miss.
pub(super) const NO_KEY: u32 = NOWHERE - 1;

/// To expect each row to have the key of the one before pays, if runs of a key are so long on average.
const SHORTEST_RUN: usize = 8;

/// The hints for one map, block after block.
#[derive(Debug)]
pub struct SlotHints {
    /// For each row of the block, and then zeros for looking ahead from its last rows.
    pub(super) positions: [u32; BLOCK + ENTRIES_AHEAD],
    /// Makes a row's place of its index. It is 0 in runs, where all rows share the first position.
    mask: usize,
    /// In runs, the rows that have been found, less those that the misses were worth.
    credit: usize,
    /// Whether each position is right, or else past the last entry.
    pub(crate) are_verified: bool,
}

impl SlotHints {
    /// None yet.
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

    /// Goes on with a position for each row.
    #[inline]
    pub(super) fn leave_runs(&mut self) {
        self.mask = BLOCK - 1;
    }

    /// Notes rows that were `found`, and then perhaps a miss. Says whether the hints are still worth having.
    #[inline]
    pub(crate) fn bears_miss(&mut self, found: usize, has_missed: bool) -> bool {
        if !self.are_runs() {
            return true;
        }
        let credit = (self.credit + found).min(8 * SHORTEST_RUN);
        let left = credit.checked_sub(SHORTEST_RUN * usize::from(has_missed));
        self.credit = left.unwrap_or(0);
        left.is_some()
    }

    /// Keeps the position of the last of so many rows, for the next block.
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
            Some((_, value)) if self.are_verified => prefetch_value(value),
            Some(entry) => prefetch_value(entry),
            None => {}
        }
    }

    /// Gives the position for the row that is so many ahead of another. A loop can keep it in registers.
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
