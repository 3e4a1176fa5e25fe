//! Summarises a column in bounded space. Its type is not known yet, so every meaning that its cells could have is
//! kept.

use std::borrow::Cow;
use std::num::Wrapping;

use aggregate::prelude::*;
use aggregate::{DistinctKey, HeavyHitter};
use serde::{Deserialize, Serialize};

use crate::cell::{Family, NOT_A_TIME, ParsedCell, Quantity, Readings};
use crate::limits::MOST_FREQUENT;

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = ParsedCell<'_>)]
pub(crate) struct Summary {
    pub(crate) cells: Count,
    #[aggregate(of = sample.text)]
    pub(crate) range: Nullable<(Min<String>, Max<String>)>,
    #[aggregate(of = sample.text)]
    pub(crate) distinct: Distinct,
    #[aggregate(of = sample.truth?)]
    pub(crate) truths: Frequencies<bool>,
    #[aggregate(of = sample.readings(Family::Number))]
    pub(crate) numbers: Conventions,
    #[aggregate(when = sample.text != NOT_A_TIME, of = sample.readings(Family::Date))]
    pub(crate) dates: Conventions,
    /// Padded numbers, such as `007`. Plain numbers are skipped, so that a misfit here is not a number of any kind.
    #[aggregate(when = sample.family != Some(Family::Number), of = sample.readings(Family::Padded))]
    #[serde(default = "Monoid::empty")]
    padded: Conventions,
    /// Compact dates, such as `20240213`. Ordinary dates are skipped, so that a misfit here is not a date of any
    /// kind.
    #[aggregate(when = sample.family != Some(Family::Date) && sample.text != NOT_A_TIME, of = sample.readings(Family::Compact))]
    #[serde(default = "Monoid::empty")]
    compact: Conventions,
    #[aggregate(when = sample.family == Some(Family::Month), of = sample.readings(Family::Month))]
    #[serde(default = "Monoid::empty")]
    months: Conventions,
    #[aggregate(when = sample.family == Some(Family::Time), of = sample.readings(Family::Time))]
    #[serde(default = "Monoid::empty")]
    times: Conventions,
    #[aggregate(when = sample.is_weak_number)]
    #[serde(default)]
    pub(crate) weak_numbers: Count,
    #[aggregate(when = sample.has_short_year)]
    #[serde(default)]
    pub(crate) short_years: Count,
    /// How many cells could start with their year, and an example.
    #[aggregate(when = sample.may_start_with_year, of = sample.text)]
    #[serde(default)]
    pub(crate) year_first: (Count, Nullable<Min<String>>),
    #[aggregate(when = sample.has_doubtful_century, of = sample.text)]
    #[serde(default)]
    pub(crate) doubtful_century: Nullable<Min<String>>,
    /// The cells' lengths in characters. An older saved profile has neither this field nor `frequent`, so after a
    /// merge the two may cover only some of the cells.
    #[aggregate(of = sample.text.chars().count())]
    #[serde(default)]
    pub(super) lengths: (Min<usize>, Mean, Max<usize>),
    #[aggregate(of = sample.text)]
    #[serde(default)]
    pub(super) frequent: HeavyHitters<String, MOST_FREQUENT>,
    #[aggregate(when = sample.text == NOT_A_TIME)]
    #[serde(default)]
    pub(crate) not_times: Count,
}

/// The cells as numbers or as dates, under two conventions: decimal point and decimal comma, or month first and day
/// first. Cells that mean the same under both are held once, in `shared`.
#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Readings<'_>)]
pub(crate) struct Conventions {
    #[aggregate(when = sample.is_undisputed(), of = sample.by_convention[0]?)]
    pub(super) shared: Nullable<Box<Quantities>>,
    #[aggregate(when = !sample.is_undisputed(), of = sample.by_convention[0]?)]
    pub(super) first: Nullable<Box<Quantities>>,
    #[aggregate(when = !sample.is_undisputed(), of = sample.by_convention[1]?)]
    pub(super) second: Nullable<Box<Quantities>>,
    /// An example of a cell whose meaning depends on the convention.
    #[aggregate(when = !sample.is_undisputed(), of = sample.text)]
    pub(crate) disputed: Nullable<Min<String>>,
    /// For each convention, an example of a cell that does not fit it.
    #[aggregate(when = sample.by_convention[0].is_none(), of = sample.text)]
    misfit_first: Nullable<Min<String>>,
    #[aggregate(when = sample.by_convention[1].is_none(), of = sample.text)]
    misfit_second: Nullable<Min<String>>,
}

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Quantity)]
pub(crate) struct Quantities {
    #[aggregate(of = sample.exact?)]
    pub(crate) exact_range: Nullable<(Min<i128>, Max<i128>)>,
    #[aggregate(of = sample.real)]
    pub(crate) range: (Min<f64>, Max<f64>),
    #[aggregate(of = sample.real)]
    pub(crate) mean: Mean,
    /// The covariance of `real` and `rest` gives the variance of their sum, which stays right for integers past
    /// 2^53.
    #[aggregate(of = (sample.real, sample.rest))]
    pub(super) spread: Covariance,
    #[aggregate(of = sample.real)]
    pub(crate) shape: (Histogram, Quantiles),
    pub(crate) distinct: Distinct,
    #[aggregate(when = sample.detailed)]
    pub(crate) detailed: Count,
    #[aggregate(of = sample.unit?)]
    pub(crate) units: Frequencies<char>,
    #[serde(default = "Monoid::empty")]
    pub(super) totals: Totals,
}

/// Sums and counts that an older saved profile lacks. After a merge, `cells` shows whether they cover every cell.
#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Quantity)]
pub(crate) struct Totals {
    pub(super) cells: Count,
    #[aggregate(of = sample.real)]
    pub(crate) real: ExactSum,
    /// The sum of the whole numbers. It may wrap, which the size of `real` reveals.
    #[aggregate(of = sample.exact?)]
    pub(crate) exact: Sum<Wrapping<i128>>,
    #[aggregate(when = sample.real == 0.0)]
    pub(crate) zeros: Count,
}

/// `1` and `1.0` are one value.
impl DistinctKey for Quantity {
    fn write_bytes(&self, write: &mut impl FnMut(&[u8])) {
        match self.exact {
            Some(exact) => exact.write_bytes(write),
            None if self.real == self.real as i64 as f64 => (self.real as i64).write_bytes(write),
            None => self.real.write_bytes(write),
        }
    }
}

impl Summary {
    /// The number of cells that are not missing.
    pub(crate) fn values(&self, skips_not_a_time: bool) -> u64 {
        self.cells.0.saturating_sub(if skips_not_a_time { self.not_times.0 } else { 0 })
    }

    /// The least, mean and greatest length, if those of all the cells are known.
    pub(crate) fn lengths(&self) -> Option<(usize, f64, usize)> {
        let (least, mean, greatest) = self.lengths.finish();
        Some((least, mean?, greatest)).filter(|_| self.lengths.1.count() == self.cells.0)
    }

    /// The most frequent cells, unless some cells came from an older saved profile that did not track them.
    pub(crate) fn frequent(&self) -> Option<Vec<HeavyHitter<String>>> {
        // A profile has both `lengths` and `frequent` or neither, and only `lengths` has a count to check.
        self.lengths().map(|_| self.frequent.clone().finish())
    }

    /// The cells of one family. `Padded` also has the plain numbers, and `Compact` the ordinary dates.
    pub(crate) fn of(&self, family: Family) -> Cow<'_, Conventions> {
        Cow::Borrowed(match family {
            Family::Number => &self.numbers,
            Family::Date => &self.dates,
            Family::Month => &self.months,
            Family::Time => &self.times,
            Family::Padded => return Cow::Owned(self.numbers.with(&self.padded)),
            Family::Compact => return Cow::Owned(self.dates.with(&self.compact)),
        })
    }
}

impl Conventions {
    /// Combines these readings with `not_these`, which reads the remaining cells as a wider family. Its misfits are
    /// preferred as examples, because they fit neither family.
    fn with(&self, not_these: &Self) -> Self {
        let mut all = self.clone().combine(not_these.clone());
        for (misfit, other) in [
            (&mut all.misfit_first, &not_these.misfit_first),
            (&mut all.misfit_second, &not_these.misfit_second),
        ] {
            misfit.0 = other.0.clone().or(misfit.0.take());
        }
        all
    }

    /// The disputed cells, as this convention reads them. The shared cells are not included.
    pub(crate) fn own(&self, convention: usize) -> Option<&Quantities> {
        [&self.first, &self.second][convention].0.as_deref()
    }

    /// The number of cells that fit a convention.
    pub(crate) fn fitting(&self, convention: usize) -> u64 {
        [self.shared.0.as_deref(), self.own(convention)]
            .into_iter()
            .flatten()
            .map(|part| part.mean.count())
            .sum()
    }

    pub(crate) fn misfit(&self, convention: usize) -> Option<&str> {
        [&self.misfit_first, &self.misfit_second][convention]
            .0
            .as_ref()
            .map(|least| least.0.as_str())
    }

    /// All the cells that fit a convention.
    pub(crate) fn under(&self, convention: usize) -> Quantities {
        concat_map(
            [self.shared.0.as_deref(), self.own(convention)].into_iter().flatten(),
            Quantities::clone,
        )
    }
}

impl Quantities {
    /// The totals, if they cover every cell.
    pub(crate) fn totals(&self) -> Option<&Totals> {
        Some(&self.totals).filter(|totals| totals.cells.0 == self.mean.count())
    }

    pub(crate) fn std_dev(&self) -> Option<f64> {
        let (real, rest) = (self.spread.x(), self.spread.y().sample_variance()?);
        if rest == 0.0 {
            return real.sample_std_dev();
        }
        // Var(real + rest) = Var(real) + Var(rest) + 2 Cov(real, rest). Rounding could make it slightly negative.
        Some(
            (real.sample_variance()? + rest + 2.0 * self.spread.sample_covariance()?)
                .max(0.0)
                .sqrt(),
        )
    }
}
