//! How often each cell of a column occurs, as it is written.

use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::row::{PACKED_LEN, PackedCell, unpack};
use crate::cell::ShortYears;
use crate::limits::MAX_EXACT_BYTES;

/// With fewer cells than this, pushing them one by one is quicker than building a block.
const FEWEST_IN_BLOCK: usize = 32;

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = PackedCell<'_>)]
pub(crate) struct Counts {
    /// Most cells are short, and are hashed and compared as two words.
    #[aggregate(by = sample.packed?)]
    short: Mapped<(u64, u64), Count>,
    #[aggregate(when = sample.packed.is_none(), by = sample.text)]
    long: Mapped<String, Count>,
    #[aggregate(of = sample.text.len())]
    longest: Max<usize>,
    /// How two-digit years are to be read when these cells are summarised. `ColumnState` sets it, not the samples.
    #[aggregate(when = false, of = ShortYears::default())]
    #[serde(default)]
    pub(super) short_years: Nullable<Last<ShortYears>>,
}

impl Counts {
    /// Equivalent to pushing each cell as many times as its count.
    #[cfg(feature = "parquet")]
    pub(super) fn of_cells(cells: Vec<(String, u64)>) -> Self {
        let mut all = Self::empty();
        for (text, count) in cells {
            all.longest.push(&text.len());
            match PackedCell::new(&text).packed {
                Some(packed) => all.short.extend([(packed, Count(count))]),
                None => all.long.extend([(text, Count(count))]),
            }
        }
        all
    }

    /// Equivalent to pushing each cell, but looks the cells up as a block.
    #[inline]
    pub(super) fn add(&mut self, texts: &[&str]) {
        if texts.len() < FEWEST_IN_BLOCK {
            return texts.iter().for_each(|text| self.push(&PackedCell::new(text)));
        }
        let (mut long, mut longest) = (Vec::<(&str, ())>::new(), 0);
        let mut short: Vec<((u64, u64), ())> = Vec::with_capacity(texts.len());
        for text in texts {
            longest = longest.max(text.len());
            match PackedCell::new(text).packed {
                Some(packed) => short.push((packed, ())),
                None => long.push((text, ())),
            }
        }
        self.short.push_slice(&short);
        self.long.push_slice(&long);
        self.longest.push(&longest);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    pub(super) fn cells(&self) -> u64 {
        (self.short.values().chain(self.long.values()))
            .fold(0, |all, count| all.saturating_add(count.0))
    }

    /// Whether the counts could exceed `most_keys` or `MAX_EXACT_BYTES` if `more` distinct cells were added.
    #[inline]
    pub(super) fn is_too_large(&self, more: usize, most_keys: usize) -> bool {
        self.len() + more > most_keys
            || (self.long.len() + more).saturating_mul(self.longest.0) > MAX_EXACT_BYTES
    }

    pub(super) fn stored_len(&self) -> u64 {
        let short = self.short.len() * (self.longest.0.min(PACKED_LEN).next_multiple_of(8) + 6);
        (64 + short + self.long.keys().map(|text| text.len() + 6).sum::<usize>()) as u64
    }

    /// Each distinct cell with its count.
    pub(super) fn iter(&self) -> impl Iterator<Item = (String, u64)> {
        let short = self.short.iter().map(|(packed, count)| {
            let mut text = String::new();
            unpack(*packed, &mut text);
            (text, count.0)
        });
        short.chain(self.long.iter().map(|(text, count)| (text.clone(), count.0)))
    }
}
