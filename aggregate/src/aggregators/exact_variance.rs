use std::fmt;

use super::VarianceSummary;
use crate::numeric::exact::{Dyadic, MAX_LOAD, Term, Total};
use crate::numeric::real::{Real, add_counts, same_result};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// A [`Variance`](crate::Variance) whose every figure is correctly rounded: the same bits in any
/// order, on any number of threads or machines.
///
/// It holds the true sums of the samples and of their squares, and rounds once, when it is read. That
/// takes about a kilobyte, and up to 26 KB for samples from all over the range of `f64`. After a NaN
/// or an infinity the spread is NaN. Two states are equal when their true sums are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// let spread = ExactVariance::from_samples(&[1e100, 3.0, -1e100]);
/// assert_eq!(spread.mean(), Some(1.0));
/// assert_eq!(spread, ExactVariance::from_samples(&[3.0, -1e100, 1e100]));
/// ```
#[derive(Clone)]
pub struct ExactVariance {
    count: u64,
    sum: Total,
    squares: Total,
    /// The sum of the samples that are not finite.
    not_finite: f64,
}

/// The most products that one sample adds to a total.
pub(super) const TERMS_PER_SAMPLE: usize = 4;

/// Returns a sample as a single term, if it is finite and an `f64` holds it exactly.
#[inline(always)]
pub(super) fn single_term(sample: impl Real) -> Option<Term> {
    (sample.to_f64().is_finite() && sample.rest().is_none()).then(|| Term::of(sample.to_f64()))
}

impl ExactVariance {
    /// The number of samples.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean, or `None` with no samples.
    #[must_use]
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0)
            .then(|| self.not_finite().unwrap_or_else(|| self.sum().over(&self.count.into())))
    }

    /// The variance with `n - 1` as divisor, or `None` with fewer than two samples.
    #[must_use]
    pub fn sample_variance(&self) -> Option<f64> {
        self.spread(1, Dyadic::over)
    }

    /// The variance with `n` as divisor, or `None` with no samples.
    #[must_use]
    pub fn population_variance(&self) -> Option<f64> {
        self.spread(0, Dyadic::over)
    }

    /// The square root of the sample variance, or `None` with fewer than two samples.
    #[must_use]
    pub fn sample_std_dev(&self) -> Option<f64> {
        self.spread(1, Dyadic::root_over)
    }

    /// The square root of the population variance, or `None` with no samples.
    #[must_use]
    pub fn population_std_dev(&self) -> Option<f64> {
        self.spread(0, Dyadic::root_over)
    }

    fn spread(&self, lost_degrees: u64, round: fn(&Dyadic, &Dyadic) -> f64) -> Option<f64> {
        let divisor = self.divisor(lost_degrees)?;
        Some(if self.is_finite() { round(&self.scatter(), &divisor) } else { f64::NAN })
    }

    /// `n * (n - lost_degrees)`, if that is positive.
    pub(super) fn divisor(&self, lost_degrees: u64) -> Option<Dyadic> {
        (self.count > lost_degrees)
            .then(|| &Dyadic::from(self.count) * &(self.count - lost_degrees).into())
    }

    pub(super) fn sum(&self) -> Dyadic {
        self.sum.value()
    }

    /// `n` times the sum of the squared deviations.
    pub(super) fn scatter(&self) -> Dyadic {
        let sum = self.sum();
        &Dyadic::from(self.count) * &self.squares.value() - &sum * &sum
    }

    pub(super) fn is_finite(&self) -> bool {
        self.not_finite == 0.0
    }

    fn not_finite(&self) -> Option<f64> {
        // NaNs differ in their bits, which would depend on the order.
        (!self.is_finite())
            .then(|| if self.not_finite.is_nan() { f64::NAN } else { self.not_finite })
    }

    /// Adds a sample to the sums. The caller must then count it with [`counted`](Self::counted).
    #[inline(always)]
    pub(super) fn add_term(&mut self, term: Term) {
        self.sum.add(term);
        self.squares.add_product(term, term);
    }

    /// Like `add_term`, for any sample, including a large integer or one that is not finite. Returns the two terms
    /// whose sum was added.
    pub(super) fn add_any(&mut self, sample: impl Real) -> [Term; 2] {
        let mut value = sample.to_f64();
        if !value.is_finite() {
            self.not_finite += std::mem::take(&mut value);
        }
        let terms = [value, sample.rest().unwrap_or(0.0)].map(Term::of);
        for term in terms {
            self.sum.add(term);
            terms.into_iter().for_each(|other| self.squares.add_product(term, other));
        }
        terms
    }

    #[inline]
    pub(super) fn counted(&mut self, samples: usize) {
        self.count = add_counts(self.count, samples as u64);
        self.sum.count(samples * TERMS_PER_SAMPLE);
        self.squares.count(samples * TERMS_PER_SAMPLE);
    }

    #[inline(always)]
    fn push_block<S: Real>(&mut self, block: &[S]) {
        for &sample in block {
            match single_term(sample) {
                Some(term) => self.add_term(term),
                None => _ = self.add_any(sample),
            }
        }
        self.counted(block.len());
    }
}

impl Semigroup for ExactVariance {
    fn combine_assign(&mut self, later: Self) {
        self.count = add_counts(self.count, later.count);
        self.sum.merge(&later.sum);
        self.squares.merge(&later.squares);
        self.not_finite += later.not_finite;
    }
}

impl Monoid for ExactVariance {
    fn empty() -> Self {
        Self { count: 0, sum: Total::default(), squares: Total::default(), not_finite: 0.0 }
    }
}

impl<S: Real> Aggregate<S> for ExactVariance {
    fn from_sample(sample: &S) -> Self {
        let mut one = Self::empty();
        one.add_any(*sample);
        one.counted(1);
        one
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.push_block(std::slice::from_ref(sample));
    }

    fn push_slice(&mut self, samples: &[S]) {
        samples.chunks(MAX_LOAD / TERMS_PER_SAMPLE).for_each(|block| self.push_block(block));
    }
}

impl Finish for ExactVariance {
    type Output = VarianceSummary;

    fn finish(self) -> VarianceSummary {
        VarianceSummary {
            count: self.count,
            mean: self.mean(),
            sample_variance: self.sample_variance(),
            population_variance: self.population_variance(),
            sample_std_dev: self.sample_std_dev(),
            population_std_dev: self.population_std_dev(),
        }
    }
}

impl PartialEq for ExactVariance {
    fn eq(&self, other: &Self) -> bool {
        self.count == other.count
            && same_result(self.not_finite(), other.not_finite())
            && (self.sum(), self.squares.value()) == (other.sum(), other.squares.value())
    }
}

impl Eq for ExactVariance {}

impl fmt::Debug for ExactVariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ExactVariance").field(&self.clone().finish()).finish()
    }
}

monoid_ops!([] ExactVariance);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Dyadic, ExactVariance, Monoid};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        count: u64,
        sum: Dyadic,
        squares: Dyadic,
        not_finite: f64,
    }

    impl ExactVariance {
        fn form(&self) -> Form {
            let not_finite = self.not_finite().unwrap_or(0.0);
            Form { count: self.count, sum: self.sum(), squares: self.squares.value(), not_finite }
        }

        fn from_form(Form { count, sum, squares, not_finite }: Form) -> Result<Self, &'static str> {
            let found = Self { count, sum: sum.into(), squares: squares.into(), not_finite };
            require(
                not_finite == 0.0 || !not_finite.is_finite(),
                "its part that is not finite is finite",
            )?;
            require(count > 0 || found == Self::empty(), "it has a sum but no samples")?;
            let sign = found.scatter().sign();
            require(sign.is_ge(), "its variance is negative")?;
            require(count > 1 || sign.is_eq(), "it has a spread but too few samples")?;
            Ok(found)
        }
    }

    stored_as!(ExactVariance, Form, ExactVariance::empty);
}
