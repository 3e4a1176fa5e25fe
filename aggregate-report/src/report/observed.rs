//! What is known about a column before its type is decided.

use super::scale::instant;
use crate::aggregates::Summary;
use crate::cell::{Family, ParsedCell, ShortYears};
use crate::schema::{Kind, Origin};

pub(super) struct Observed<'a> {
    pub(super) name: &'a str,
    pub(super) origin: &'a Origin,
    pub(super) summary: &'a Summary,
    /// Each distinct cell with its count, if they were few enough to keep.
    pub(super) cells: Option<&'a [(String, u64)]>,
    /// How two-digit years were read when the summary was made.
    pub(super) short_years: ShortYears,
    /// Whether the usual words for a missing value apply. If so, `NaT` is also missing among dates and times.
    pub(super) has_usual_words: bool,
}

/// What one column reveals about the rest of the file. Each array has an entry for numbers and then one for dates.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    /// The convention that all the column's cells fit, if exactly one does.
    pub(super) shows: [Option<usize>; 2],
    /// Whether the column is ambiguous: its cells fit both conventions equally well, and some differ in meaning.
    pub(super) is_open: [bool; 2],
    /// Whether all its cells but one are numbers, or are dates or times.
    pub(super) has_one_misfit: bool,
    /// Whether at least half of the cells are numbers, dates or times, so that a word above them is surely a
    /// header.
    pub(super) shows_header: bool,
}

impl Observed<'_> {
    /// Whether some cells had a numeric type in their file. Those are always written with a decimal point.
    pub(super) fn has_typed_numbers(&self) -> bool {
        self.origin.kinds.iter().any(|kind| matches!(kind, Kind::Number | Kind::Duration))
    }

    /// Whether `NaT` is missing, if the column is read as `family`.
    pub(super) fn skips_not_a_time(&self, family: Family) -> bool {
        self.has_usual_words && family.pick(false, true)
    }

    /// The number of cells that are not missing, if the column is read as `family`.
    pub(super) fn values(&self, family: Family) -> u64 {
        self.summary.values(self.skips_not_a_time(family))
    }

    /// Whether a cell is known to occur. In a summarised column, only the frequent cells are known.
    pub(super) fn holds(&self, text: &str) -> bool {
        match self.cells {
            Some(cells) => cells.binary_search_by(|(cell, _)| cell.as_str().cmp(text)).is_ok(),
            None => self.summary.frequent().iter().flatten().any(|hit| hit.key == text),
        }
    }

    pub(super) fn evidence(&self) -> Evidence {
        let shows = [Family::Number, Family::Date].map(|family| {
            let conventions = self.summary.of(family);
            let fits =
                [0, 1].map(|convention| conventions.fitting(convention) == self.values(family));
            // Typed numbers always have a point, so they say nothing about how the file's text is written.
            (fits[0] != fits[1] && !self.has_typed_numbers()).then_some(usize::from(fits[1]))
        });
        let is_open = [Family::Padded, Family::Date].map(|family| {
            let conventions = self.summary.of(family);
            conventions.disputed.0.is_some() && conventions.fitting(0) == conventions.fitting(1)
        });
        let counts = [Family::Padded, Family::Date, Family::Month, Family::Time].map(|family| {
            let conventions = self.summary.of(family);
            (conventions.fitting(0).max(conventions.fitting(1)), self.values(family))
        });
        Evidence {
            shows,
            is_open,
            has_one_misfit: counts.iter().any(|&(fitting, all)| fitting + 1 == all),
            shows_header: counts.iter().any(|&(fitting, all)| 2 * fitting >= all.max(1)),
        }
    }

    /// Whether, under this convention, every date is the first of a month, over several months and years. The other
    /// convention would read the same cells as the first days of January in each year, which is far less likely.
    pub(super) fn is_monthly(&self, convention: usize) -> bool {
        let (mut months, mut years) = (0_u16, (i16::MAX, i16::MIN));
        for (text, _) in self.cells.unwrap_or_default() {
            let Some(value) =
                ParsedCell::read(text, self.short_years).value(Family::Date, convention)
            else {
                continue;
            };
            let day = instant(value.exact, value.real, 1.0);
            if day.day() != 1 {
                return false;
            }
            (months, years) =
                (months | 1 << day.month(), (years.0.min(day.year()), years.1.max(day.year())));
        }
        months.count_ones() > 2 && years.0 < years.1
    }
}
