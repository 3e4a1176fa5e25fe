use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

use super::counts::Counts;
use super::summary::Summary;
use crate::cell::ShortYears;

/// The cells of a column that are not missing.
///
/// While there are few distinct ones they are only counted. That is exact, and also fast, since each
/// is parsed once at the end. Which form a column ends in depends on its cells, not on their split.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Column {
    Exact(Counts),
    Summarised(Box<Summary>),
}

impl Column {
    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Exact(counts) if counts.len() == 0)
    }

    /// Its summary, and each distinct cell with its count if they were few enough to keep. Those can
    /// still be read with other `short_years`.
    pub(crate) fn into_parts(
        self,
        short_years: Option<ShortYears>,
    ) -> (Summary, Option<Vec<(String, u64)>>) {
        match self {
            Self::Exact(counts) => {
                let cells = counts.sorted();
                (
                    Summary::of_counts(
                        &cells,
                        short_years.or(counts.short_years.finish()).unwrap_or_default(),
                    ),
                    Some(cells),
                )
            }
            Self::Summarised(summary) => (*summary, None),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, cells: &[&str], short_years: ShortYears) {
        match self {
            Self::Exact(counts) => {
                counts.add(cells);
                counts.short_years = Nullable(
                    Some(Last(short_years)).filter(|_| short_years != ShortYears::default()),
                );
            }
            Self::Summarised(summary) => summary.add(cells, short_years),
        }
        self.check_size();
    }

    #[inline]
    fn check_size(&mut self) {
        if matches!(self, Self::Exact(counts) if counts.is_too_large()) {
            self.summarise_with(Self::empty());
        }
    }

    #[cold]
    fn summarise_with(&mut self, later: Self) {
        let (earlier, _) = std::mem::replace(self, Self::empty()).into_parts(None);
        *self = Self::Summarised(Box::new(earlier.combine(later.into_parts(None).0)));
    }
}

impl Semigroup for Column {
    fn combine_assign(&mut self, later: Self) {
        match (&mut *self, later) {
            (Self::Exact(counts), Self::Exact(later)) => counts.combine_assign(later),
            (_, later) => self.summarise_with(later),
        }
        self.check_size();
    }
}

impl Monoid for Column {
    fn empty() -> Self {
        Self::Exact(Counts::empty())
    }
}
