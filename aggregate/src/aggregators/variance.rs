use std::fmt;

use super::kernel::{push_blocks, with_rare_sample};
use crate::cpu::cold_path;
use crate::numeric::center::{Center, Meeting};
use crate::numeric::lanes::sums;
use crate::numeric::real::{Real, add_counts, all_exact, increment, same_result};
use crate::traits::{Aggregate, Finish, Items, Monoid, Semigroup};

/// Count, mean, variance and standard deviation of primitive numbers or `Duration`s.
///
/// A large common offset costs no accuracy, a constant has a variance of exactly 0, and a
/// standard deviation is right even where the variance is out of the range of `f64`. After a NaN or an infinity the
/// spread is NaN. Two `Variance`s are equal when their results are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// let spread = Variance::from_samples(&[1e12 + 1.0, 1e12 - 1.0]);
/// assert_eq!(spread.mean(), Some(1e12));
/// assert_eq!(spread.population_std_dev(), Some(1.0));
/// assert_eq!(Variance::from_samples(&[5]).sample_variance(), None);
/// ```
#[derive(Clone, Copy)]
pub struct Variance {
    pub(super) count: u64,
    pub(super) center: Center,
    /// The sum of squared deviations from the centre, in its unit.
    pub(super) squares: f64,
    /// The sum of the deviations. `push` leaves the centre where it is for a while, which saves a
    /// division and a long chain of additions. Once [`settled`](Self::settled), this is 0.
    pub(super) drift: f64,
}

/// The result of finishing a [`Variance`]. Each field is the result of its method of the same name.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct VarianceSummary {
    /// The number of samples.
    pub count: u64,
    /// The mean.
    pub mean: Option<f64>,
    /// The variance with `n - 1` as divisor.
    pub sample_variance: Option<f64>,
    /// The variance with `n` as divisor.
    pub population_variance: Option<f64>,
    /// The square root of the sample variance.
    pub sample_std_dev: Option<f64>,
    /// The square root of the population variance.
    pub population_std_dev: Option<f64>,
}

impl Variance {
    /// The number of samples.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean, or `None` with no samples.
    #[must_use]
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.settled().center.mean())
    }

    /// The variance with `n - 1` as divisor, or `None` with fewer than two samples.
    #[must_use]
    pub fn sample_variance(&self) -> Option<f64> {
        self.variance(1)
    }

    /// The variance with `n` as divisor, or `None` with no samples.
    #[must_use]
    pub fn population_variance(&self) -> Option<f64> {
        self.variance(0)
    }

    /// The square root of the sample variance, or `None` with fewer than two samples.
    #[must_use]
    pub fn sample_std_dev(&self) -> Option<f64> {
        Some(self.center.unscale(self.mean_square(1)?.sqrt()))
    }

    /// The square root of the population variance, or `None` with no samples.
    #[must_use]
    pub fn population_std_dev(&self) -> Option<f64> {
        Some(self.center.unscale_bounded(self.mean_square(0)?.sqrt()))
    }

    fn mean_square(&self, lost_degrees: u64) -> Option<f64> {
        (self.count > lost_degrees)
            .then(|| self.settled().squares / (self.count - lost_degrees) as f64)
    }

    fn variance(&self, lost_degrees: u64) -> Option<f64> {
        let square = self.mean_square(lost_degrees)?;
        Some(self.center.unscale(self.center.unscale(square)))
    }

    /// Returns the same state with the centre moved to the mean, and so with no drift.
    #[inline]
    pub(super) fn settled(self) -> Self {
        if self.drift == 0.0 {
            self
        } else {
            Self::corrected(self.count, self.center, self.drift, self.squares)
        }
    }

    /// Adds a sample that lies `deviation` from the centre, and says whether it is time to settle.
    ///
    /// It is time whenever the count has doubled. So the centre is always the mean of at least half the samples, the
    /// squares are at most twice the true ones, and correcting them loses at most one bit.
    #[inline(always)]
    pub(super) fn step(&mut self, deviation: f64) -> bool {
        /// Settling at least this often keeps the rounding error in `drift` small.
        const MOST_UNSETTLED: u64 = 256;
        let before = self.count;
        increment(&mut self.count);
        self.drift += deviation;
        self.squares += deviation * deviation;
        // This is true when the count is a power of two or a multiple of `MOST_UNSETTLED`.
        self.count & before.min(MOST_UNSETTLED - 1) == 0
    }

    /// Merges two settled states that both hold samples, by the formula of Chan, Golub and LeVeque.
    #[inline]
    pub(super) fn meet(&mut self, later: Self) -> Meeting {
        let earlier_count = self.count as f64;
        self.count = add_counts(self.count, later.count);
        let later_share = later.count as f64 / self.count as f64;
        let met = self.center.meet(later.center, later_share);
        self.squares = self.squares * met.earlier * met.earlier
            + later.squares * met.later * met.later
            + met.delta * met.delta * (earlier_count * later_share);
        met
    }

    /// The state of a block, from the sums of its deviations from a `rough` mean and their squares.
    #[inline(always)]
    pub(super) fn corrected(count: u64, mut rough: Center, sum: f64, squares: f64) -> Self {
        let error = sum / count as f64;
        rough.shift(error);
        Self { count, center: rough, squares: (squares - sum * error).max(0.0), drift: 0.0 }
    }

    /// Computes the state of a block by the corrected two-pass algorithm. Returns `None` if the values need scaling, or
    /// if an `f64` cannot hold one of them exactly.
    #[inline(always)]
    pub(super) fn of_block<S: Real>(block: &[S], so_far: Center) -> Option<Self> {
        if !all_exact(block.iter().copied()) {
            return None;
        }
        // Using the mean so far as the rough mean saves the first pass. The result is kept only if the correction takes
        // away at most half of the squares, since otherwise digits would cancel.
        if so_far.is_unscaled() {
            let [sum, squares] = deviation_sums(block, so_far.high);
            if Center::holds(squares) && 2.0 * sum * sum <= squares * block.len() as f64 {
                return Some(Self::corrected(
                    block.len() as u64,
                    Center { low: 0.0, ..so_far },
                    sum,
                    squares,
                ));
            }
        }
        let rough = Center::near(block, |sample| sample.to_f64())?;
        let [sum, squares] = deviation_sums(block, rough.high);
        Some(Self::corrected(block.len() as u64, rough, sum, squares))
    }
}

#[inline(always)]
fn deviation_sums<S: Real>(block: &[S], from: f64) -> [f64; 2] {
    sums(block, |sample| {
        let deviation = sample.to_f64() - from;
        [deviation, deviation * deviation]
    })
}

impl Semigroup for Variance {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        if self.count == 0 {
            *self = later;
        } else if later.count > 0 {
            *self = self.settled();
            self.meet(later.settled());
        }
    }
}

impl Monoid for Variance {
    #[inline]
    fn empty() -> Self {
        Self { count: 0, center: Center::EMPTY, squares: 0.0, drift: 0.0 }
    }
}

impl<S: Real> Aggregate<S> for Variance {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self { count: 1, center: Center::of(*sample), squares: 0.0, drift: 0.0 }
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        match self.center.deviation(*sample) {
            Some(deviation) => {
                if self.step(deviation) {
                    cold_path();
                    *self = self.settled();
                }
            }
            None => *self = with_rare_sample(*self, sample),
        }
    }

    #[inline]
    fn __push_all(&mut self, items: impl Items<S>) {
        super::iterators::push_in_blocks(self, items);
    }

    fn push_slice(&mut self, samples: &[S]) {
        push_blocks(
            self,
            samples,
            #[inline(always)]
            |so_far, block| Self::of_block(block, so_far.center),
        );
    }
}

impl Finish for Variance {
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

impl PartialEq for Variance {
    fn eq(&self, other: &Self) -> bool {
        self.count == other.count
            && same_result(self.mean(), other.mean())
            && same_result(self.population_std_dev(), other.population_std_dev())
    }
}

impl fmt::Debug for Variance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Variance")
            .field("count", &self.count)
            .field("mean", &self.mean())
            .field("population_std_dev", &self.population_std_dev())
            .finish()
    }
}

monoid_ops!([] Variance);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Center, Monoid, Variance};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        count: u64,
        scale: i32,
        mean: (f64, f64),
        squares: f64,
    }

    impl Variance {
        fn form(&self) -> Form {
            let Self { count, center, squares, .. } = self.settled();
            let scale = if center.is_finite() { center.unit_exponent() } else { 0 };
            Form { count, scale, mean: (center.high, center.low), squares }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { count, scale, mean, squares } = form;
            let center = Center::checked(scale, mean.0, mean.1).ok_or("its mean is malformed")?;
            require(
                !center.is_finite() || (0.0..f64::INFINITY).contains(&squares),
                "its sum of squares is negative or not finite",
            )?;
            require(count > 1 || squares == 0.0, "it has a spread but too few samples")?;
            require(count > 0 || mean == (0.0, 0.0), "it has a mean but no samples")?;
            Ok(if count == 0 { Self::empty() } else { Self { count, center, squares, drift: 0.0 } })
        }
    }

    stored_as!(Variance, Form, Variance::empty);
}

#[cfg(test)]
mod tests {
    use super::{Center, Variance};
    use crate::numeric::lanes::assert_portable;

    #[test]
    fn vector_and_portable_kernels_agree() {
        for so_far in [Center::EMPTY, Center::of(0.5)] {
            assert_portable!(
                |block| Variance::of_block(block, so_far).map(|v| (v.center, v.squares))
            );
        }
    }
}
