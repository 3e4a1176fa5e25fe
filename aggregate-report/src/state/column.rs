use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::counts::Counts;
use super::row::{PADDING, RawCell};
use super::summary::Summary;
use crate::cell::Cell;

/// The cells of a column that are not missing.
///
/// While there are few distinct ones they are only counted. That is exact, and also fast, since each
/// is parsed once at the end. Which form a column ends in depends on its cells, not on their split.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Column {
    Exact { counts: Counts, long_bytes: usize },
    Summarised(Box<Summary>),
}

impl Column {
    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Exact { counts, .. } if counts.len() == 0)
    }

    /// Its summary, and each distinct cell with its count if they were few enough to keep.
    pub(crate) fn into_parts(self) -> (Summary, Option<Vec<(String, u64)>>) {
        match self {
            Self::Exact { counts, .. } => {
                let cells = counts.sorted();
                (Summary::of_counts(&cells), Some(cells))
            }
            Self::Summarised(summary) => (*summary, None),
        }
    }

    #[cold]
    fn summarise_with(&mut self, later: Self) {
        let (earlier, _) = std::mem::replace(self, Self::empty()).into_parts();
        *self = Self::Summarised(Box::new(earlier.combine(later.into_parts().0)));
    }
}

impl Semigroup for Column {
    fn combine_assign(&mut self, later: Self) {
        match (&mut *self, later) {
            (Self::Exact { counts, long_bytes }, Self::Exact { counts: later, .. }) => {
                counts.combine_assign(later);
                *long_bytes = counts.long_bytes();
                if counts.is_too_large(*long_bytes) {
                    self.summarise_with(Self::empty());
                }
            }
            (_, later) => self.summarise_with(later),
        }
    }
}

impl Monoid for Column {
    fn empty() -> Self {
        Self::Exact { counts: Counts::empty(), long_bytes: 0 }
    }
}

impl Aggregate<RawCell<'_>> for Column {
    fn from_sample(cell: &RawCell<'_>) -> Self {
        let mut column = Self::empty();
        column.push(cell);
        column
    }

    #[inline]
    fn push(&mut self, cell: &RawCell<'_>) {
        match self {
            Self::Exact { counts, long_bytes } => {
                let known = counts.len();
                counts.push(cell);
                if counts.len() > known {
                    *long_bytes +=
                        Some(cell.bytes().len()).filter(|&len| len > PADDING).unwrap_or(0);
                    if counts.is_too_large(*long_bytes) {
                        self.summarise_with(Self::empty());
                    }
                }
            }
            Self::Summarised(summary) => summarise(summary, cell.text()),
        }
    }
}

/// Kept out of the loop over the cells of a row, which is mostly counting.
#[inline(never)]
fn summarise(summary: &mut Summary, text: &str) {
    summary.push(&Cell::read(text));
}
