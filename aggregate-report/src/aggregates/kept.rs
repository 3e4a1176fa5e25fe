//! Keeps every cell of a column exactly, in as little memory as possible.
//!
//! A counted cell takes about 50 bytes, so counting pays only for cells that repeat. While few cells repeat, new
//! ones are only appended to a list. The list is counted as soon as it could take the column past the limits for
//! exact counts, so listing never changes whether a column is exact.

use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::counts::Counts;
use crate::limits::MAX_EXACT_KEYS;

/// This many distinct cells are counted before any is listed, to see whether the column's cells repeat.
const FEWEST_KEYS: usize = 64;

/// The longest cell that is listed, in bytes. Its length is stored in a `String`, so it must be one ASCII byte.
/// `MAX_EXACT_KEYS` cells of this length also fit in `MAX_EXACT_BYTES`, so the list need not track its longest
/// cell.
const LONGEST_LISTED: usize = 127;

#[derive(Debug, Clone, Semigroup, Monoid, Serialize, Deserialize)]
#[serde(from = "Counts", into = "Counts")]
pub(crate) struct Kept {
    pub(super) counts: Counts,
    counted: Sum<u64>,
    /// The listed cells, end to end. Each is preceded by one byte that holds its length.
    list: String,
    listed: Sum<usize>,
}

impl From<Counts> for Kept {
    fn from(counts: Counts) -> Self {
        Self { counted: Sum(counts.cells()), counts, ..Self::empty() }
    }
}

impl From<Kept> for Counts {
    fn from(mut kept: Kept) -> Self {
        kept.count_list();
        kept.counts
    }
}

fn listed(mut list: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (cell, rest) = list.get(1..)?.split_at(list.as_bytes()[0].into());
        list = rest;
        Some(cell)
    })
}

impl Kept {
    /// Whether the counted cells have more than one repeat for every `one_in` distinct cells.
    fn repeats(&self, one_in: u64) -> bool {
        let keys = self.counts.len() as u64;
        self.counted.0.saturating_sub(keys) > keys / one_in
    }

    #[inline]
    pub(super) fn add(&mut self, cells: &[&str]) {
        if (FEWEST_KEYS..MAX_EXACT_KEYS).contains(&self.counts.len())
            && !self.repeats(16)
            && cells.iter().all(|cell| cell.len() <= LONGEST_LISTED)
        {
            for cell in cells {
                self.list.push(char::from(cell.len() as u8));
                self.list.push_str(cell);
            }
            self.listed.0 += cells.len();
        } else {
            self.counts.add(cells);
            self.counted.0 += cells.len() as u64;
        }
    }

    #[cold]
    fn count_list(&mut self) {
        self.counts.add(&listed(&std::mem::take(&mut self.list)).collect::<Vec<&str>>());
        self.counted.0 += std::mem::take(&mut self.listed.0) as u64;
    }

    /// Whether the column has too many distinct cells to stay exact. If its cells repeat, it may have up to
    /// `most_keys` for now, because counting a cell is quicker than summarising it.
    #[inline]
    pub(super) fn is_too_large(&mut self, most_keys: usize) -> bool {
        // Every listed cell might be new. Only if that would pass the limit is the list counted to find out.
        if self.listed.0 > 0 && self.counts.is_too_large(self.listed.0, MAX_EXACT_KEYS) {
            self.count_list();
        }
        self.counts.is_too_large(0, MAX_EXACT_KEYS)
            && (self.counts.is_too_large(0, most_keys) || !self.repeats(64))
    }

    pub(super) fn stored_len(&self) -> u64 {
        self.counts.stored_len() + (self.list.len() + 10 * self.listed.0) as u64
    }

    /// Each distinct cell with its count, in the order of their text.
    pub(super) fn sorted(&self) -> Vec<(String, u64)> {
        let mut cells: Vec<(String, u64)> =
            self.counts.iter().chain(listed(&self.list).map(|cell| (cell.to_owned(), 1))).collect();
        cells.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        cells.dedup_by(|later, first| {
            later.0 == first.0 && {
                first.1 += later.1;
                true
            }
        });
        cells
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn it_equals_counting_each_cell() {
        let mut rng = rand::rngs::SmallRng::seed_from_u64(1);
        for (cells, keys, longest) in [
            (500, 9, 3),
            (9000, 99_999, 20),
            (30_000, 10_000, 5),
            (30_000, 10_001, 5),
            (10_000, 99_999, 900),
        ] {
            let (mut parts, mut plain) = ([Kept::empty(), Kept::empty()], BTreeMap::new());
            for cell in 0..cells {
                let text = format!("é{:0>1$}", cell % keys, if cell == 7000 { longest } else { 1 });
                let part = &mut parts[rng.random_range(0..2)];
                part.add(&[&text]);
                part.is_too_large(MAX_EXACT_KEYS);
                *plain.entry(text).or_insert(0) += 1;
            }
            let [first, second] = parts;
            let mut kept = first.combine(second);
            assert_eq!(Kept::from(Counts::from(kept.clone())).sorted(), kept.sorted());
            assert_eq!(kept.is_too_large(MAX_EXACT_KEYS), plain.len() > MAX_EXACT_KEYS);
            assert_eq!(kept.sorted(), Vec::from_iter(plain));
        }
    }
}
