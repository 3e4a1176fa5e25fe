//! How often each cell of a column occurs, as it is written.

use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::row::RawCell;
use crate::cell::ShortYears;
use crate::limits::{MAX_EXACT_BYTES, MAX_EXACT_KEYS};

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = RawCell<'_>)]
pub(crate) struct Counts {
    /// Most cells are short, and are hashed and compared as two words.
    #[aggregate(by = sample.packed?)]
    short: Mapped<(u64, u64), Count>,
    #[aggregate(when = sample.packed.is_none(), by = sample.text)]
    long: Mapped<String, Count>,
    #[aggregate(of = sample.text.len())]
    longest: Max<usize>,
    /// How these cells will be summarised. `Column` sets it.
    #[aggregate(when = false, of = ShortYears::default())]
    #[serde(default)]
    pub(super) short_years: Nullable<Last<ShortYears>>,
}

impl Counts {
    /// As pushing each cell.
    #[inline]
    pub(super) fn add(&mut self, texts: &[&str]) {
        if let [only] = texts {
            return self.push(&RawCell::new(only));
        }
        let (mut short, mut longest) = (vec![((0_u64, 0_u64), ()); texts.len()], 0);
        let mut len = 0;
        for text in texts {
            longest = longest.max(text.len());
            match RawCell::new(text) {
                RawCell { packed: Some(packed), .. } => (short[len].0, len) = (packed, len + 1),
                long => self.push(&long),
            }
        }
        self.short.push_slice(&short[..len]);
        self.longest.push(&longest);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    #[inline]
    pub(super) fn is_too_large(&self) -> bool {
        self.len() > MAX_EXACT_KEYS
            || self.long.len().saturating_mul(self.longest.0) > MAX_EXACT_BYTES
    }

    /// Each distinct cell with its count, in the order of their text.
    pub(crate) fn sorted(&self) -> Vec<(String, u64)> {
        let unpack = |&(low, high): &(u64, u64)| {
            let bytes = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
            String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned()
        };
        let short = self.short.iter().map(|(packed, count)| (unpack(packed), count.0));
        let mut cells: Vec<(String, u64)> =
            short.chain(self.long.iter().map(|(text, count)| (text.clone(), count.0))).collect();
        cells.sort_unstable();
        cells
    }
}
