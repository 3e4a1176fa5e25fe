use std::borrow::Cow;

use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::kept::Kept;
use super::summary::Summary;
use crate::cell::ShortYears;
use crate::limits::MAX_EXACT_KEYS;

/// The cells of a column that are not missing.
///
/// While a column has few distinct cells, they are only counted. That is exact, and also fast, since each distinct
/// cell is parsed once, at the end. The final variant depends only on the cells, and not on how they were split
/// among threads or files.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename = "Column")]
#[allow(clippy::large_enum_variant)] // Where columns are many, nearly all are exact.
pub(crate) enum ColumnState {
    Exact(Kept),
    Summarised(Box<Summary>),
}

impl ColumnState {
    /// Makes a column from cells and their counts. The same text may occur more than once in `cells`.
    #[cfg(feature = "parquet")]
    pub(super) fn of_counts(cells: Vec<(String, u64)>, short_years: ShortYears) -> Self {
        let mut state = Self::Exact(Kept::from(super::counts::Counts::of_cells(cells)));
        // Adding no cells still records `short_years`, and summarises the column if it has too many distinct cells.
        state.add(&[], short_years, MAX_EXACT_KEYS);
        state
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Exact(kept) if kept.counts.len() == 0)
    }

    pub(super) fn stored_len(&self) -> u64 {
        match self {
            Self::Exact(kept) => kept.stored_len(),
            Self::Summarised(_) => 64 << 10,
        }
    }

    /// The column's summary and, if the column is exact, each distinct cell with its count.
    ///
    /// `short_years` applies only to an exact column. The cells of a summarised one have been parsed already.
    pub(crate) fn parts(
        &self,
        short_years: ShortYears,
    ) -> (Cow<'_, Summary>, Option<Vec<(String, u64)>>) {
        match self {
            Self::Exact(kept) => {
                let (mut summary, cells) = (Summary::empty(), kept.sorted());
                summary.add_counts(&cells, short_years);
                (Cow::Owned(summary), Some(cells))
            }
            Self::Summarised(summary) => (Cow::Borrowed(summary), None),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, cells: &[&str], short_years: ShortYears, most_keys: usize) {
        match self {
            Self::Exact(kept) => {
                kept.add(cells);
                // A merge may have to summarise these cells, and it is given no options, so the setting is stored.
                kept.counts.short_years = Nullable(
                    Some(Last(short_years)).filter(|_| short_years != ShortYears::default()),
                );
            }
            Self::Summarised(summary) => summary.add(cells, short_years),
        }
        self.check_size(most_keys);
    }

    #[inline]
    pub(super) fn check_size(&mut self, most_keys: usize) {
        if let Self::Exact(kept) = self
            && kept.is_too_large(most_keys)
        {
            self.summarise_with(Self::empty());
        }
    }

    /// Replaces this column with one summary of its own cells and those of `later`.
    #[cold]
    fn summarise_with(&mut self, later: Self) {
        let mut summary = Box::new(Summary::empty());
        for part in [std::mem::replace(self, Self::empty()), later] {
            match part {
                Self::Exact(kept) => summary.add_counts(
                    &kept.sorted(),
                    kept.counts.short_years.finish().unwrap_or_default(),
                ),
                Self::Summarised(own) if summary.cells.0 == 0 => summary = own,
                Self::Summarised(own) => summary.combine_assign(own),
            }
        }
        *self = Self::Summarised(summary);
    }
}

impl Semigroup for ColumnState {
    fn combine_assign(&mut self, later: Self) {
        match (&mut *self, later) {
            (Self::Exact(kept), Self::Exact(later)) => kept.combine_assign(later),
            (_, later) => self.summarise_with(later),
        }
        self.check_size(MAX_EXACT_KEYS);
    }
}

impl Monoid for ColumnState {
    fn empty() -> Self {
        Self::Exact(Kept::empty())
    }
}
