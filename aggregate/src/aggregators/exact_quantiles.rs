use std::fmt;

use super::numbers::SortableFloats;
use super::outside::Outside;
use super::quantiles_summary::{QuantilesSummary, nearest_rank};
use crate::numeric::real::{Real, add_counts};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// Any quantile of the finite samples, exactly.
///
/// It keeps every sample, as an `f64`, and each call for a quantile copies them. A `Duration` counts as its seconds.
/// NaN and the infinities are counted separately, and belong to no quantile.
///
/// ```
/// # use aggregate::prelude::*;
/// let marks = ExactQuantiles::from_samples(&[40, 10, 20, 30]);
/// assert_eq!((marks.quantile(0.5), marks.interpolated(0.5)), (Some(20.0), Some(25.0)));
/// assert_eq!(marks.finish().p75, Some(30.0));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ExactQuantiles {
    finite: SortableFloats,
    outside: Outside,
}

impl ExactQuantiles {
    /// The least finite sample such that at least a fraction `q` of the finite samples are at or below it. This is the
    /// nearest-rank rule, SQL's `percentile_disc`.
    ///
    /// `None` if no sample was finite, or if `q` is not from 0 to 1.
    #[must_use]
    pub fn quantile(&self, q: f64) -> Option<f64> {
        by_rank(&mut self.finite.clone(), q)
    }

    /// The value a fraction `q` of the way through the sorted samples, interpolated linearly between the two nearest.
    /// This is SQL's `percentile_cont`, and NumPy's default.
    ///
    /// `None` if no sample was finite, or if `q` is not from 0 to 1.
    #[must_use]
    pub fn interpolated(&self, q: f64) -> Option<f64> {
        let position = q * last_index(&self.finite, q)? as f64;
        let [lower, upper, _] = self.finite.clone().nth_next_and_last(position as usize);
        let (share, gap) = (position.fract(), upper - lower);
        // The gap between two finite samples of opposite signs can overflow.
        let between = if gap.is_finite() {
            lower + share * gap
        } else {
            lower * (1.0 - share) + upper * share
        };
        Some(between.clamp(lower, upper))
    }

    /// The number of samples, finite or not.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.outside.counts().into_iter().fold(self.finite.len() as u64, add_counts)
    }
}

/// The index of the last sample, or `None` if there are no samples or `q` is not from 0 to 1.
fn last_index(samples: &SortableFloats, q: f64) -> Option<usize> {
    samples.len().checked_sub(1).filter(|_| (0.0..=1.0).contains(&q))
}

fn by_rank(samples: &mut SortableFloats, q: f64) -> Option<f64> {
    let last = last_index(samples, q)?;
    let rank = nearest_rank(q, samples.len() as f64) as usize;
    Some(samples.nth(rank.saturating_sub(1).min(last)))
}

impl Semigroup for ExactQuantiles {
    fn combine_assign(&mut self, later: Self) {
        self.finite.append(later.finite);
        self.outside.merge(later.outside);
    }

    #[inline(always)]
    fn prefetch_for_push(&self) {
        self.finite.prefetch_end();
    }
}

impl Monoid for ExactQuantiles {
    fn empty() -> Self {
        Self { finite: SortableFloats::default(), outside: Outside::default() }
    }
}

impl<S: Real> Aggregate<S> for ExactQuantiles {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        let value = sample.to_f64();
        if value.is_finite() { self.finite.push(&value) } else { self.outside.count(value, 0.0) }
    }
}

impl Finish for ExactQuantiles {
    type Output = QuantilesSummary;

    fn finish(mut self) -> QuantilesSummary {
        QuantilesSummary::new(self.finite.len() as u64, self.outside, |q| {
            by_rank(&mut self.finite, q)
        })
    }
}

impl fmt::Debug for ExactQuantiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ExactQuantiles").field(&self.clone().finish()).finish()
    }
}

monoid_ops!([] ExactQuantiles);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Aggregate, ExactQuantiles, Monoid, Outside};
    use crate::stored_form::{require, stored_as, total};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        finite: Vec<f64>,
        outside: Outside,
    }

    impl ExactQuantiles {
        fn form(&self) -> Form {
            Form { finite: self.finite.sorted(), outside: self.outside }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { finite, outside } = form;
            require(finite.iter().all(|value| value.is_finite()), "a finite sample is not finite")?;
            total(outside.counts().into_iter().chain([finite.len() as u64]))?;
            Ok(Self { outside, ..Self::from_samples(&finite) })
        }
    }

    stored_as!(ExactQuantiles, Form, ExactQuantiles::empty);
}
