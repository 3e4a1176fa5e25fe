use std::fmt;

use super::kernel::push_blocks;
use super::variance::{Variance, VarianceSummary};
use crate::numeric::center::Center;
use crate::numeric::lanes::sums;
use crate::numeric::real::{Real, same_result};
use crate::traits::{Aggregate, Finish, Items, Monoid, Semigroup};

/// Skewness and kurtosis of primitive numbers or `Duration`s, along with their [`Variance`].
///
/// Both are `None` for a constant, and NaN after a NaN or an infinity. Kurtosis is the *excess*
/// kurtosis, which is 0 for a normal distribution. Two `Moments` are equal when their results
/// are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// let coin = Moments::from_samples(&[0, 1, 0, 1]);
/// assert_eq!((coin.population_skewness(), coin.population_kurtosis()), (Some(0.0), Some(-2.0)));
/// assert_eq!(coin.as_variance().mean(), Some(0.5));
/// ```
#[derive(Clone, Copy)]
pub struct Moments {
    variance: Variance,
    /// The sums of the third and fourth powers of the deviations, in the centre's unit.
    cubes: f64,
    fourths: f64,
}

/// The result of finishing [`Moments`]. Each field is the result of its method of the same name.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct MomentsSummary {
    /// Count, mean and spread.
    pub variance: VarianceSummary,
    /// The skewness `g1`.
    pub population_skewness: Option<f64>,
    /// The adjusted skewness `G1`.
    pub sample_skewness: Option<f64>,
    /// The excess kurtosis `g2`.
    pub population_kurtosis: Option<f64>,
    /// The adjusted excess kurtosis `G2`.
    pub sample_kurtosis: Option<f64>,
}

impl Moments {
    /// Count, mean and spread.
    #[must_use]
    pub fn as_variance(&self) -> &Variance {
        &self.variance
    }

    /// The skewness `g1 = m3 / m2^1.5`, where `mk` is the mean `k`-th power of the deviations.
    #[must_use]
    pub fn population_skewness(&self) -> Option<f64> {
        let m2 = self.mean_square()?;
        Some(self.cubes / self.len() / (m2 * m2.sqrt()))
    }

    /// The adjusted skewness `G1`, as spreadsheets and pandas give it. It needs three samples.
    #[must_use]
    pub fn sample_skewness(&self) -> Option<f64> {
        let n = self.len();
        self.population_skewness()
            .filter(|_| n > 2.0)
            .map(|g1| g1 * (n * (n - 1.0)).sqrt() / (n - 2.0))
    }

    /// The excess kurtosis `g2 = m4 / m2^2 - 3`.
    #[must_use]
    pub fn population_kurtosis(&self) -> Option<f64> {
        let m2 = self.mean_square()?;
        Some(self.fourths / self.len() / m2 / m2 - 3.0)
    }

    /// The adjusted excess kurtosis `G2`, as spreadsheets and pandas give it. It needs four samples.
    #[must_use]
    pub fn sample_kurtosis(&self) -> Option<f64> {
        let n = self.len();
        let g2 = self.population_kurtosis().filter(|_| n > 3.0)?;
        Some(((n + 1.0) * g2 + 6.0) * (n - 1.0) / ((n - 2.0) * (n - 3.0)))
    }

    fn len(&self) -> f64 {
        self.variance.count as f64
    }

    fn mean_square(&self) -> Option<f64> {
        (self.variance.squares != 0.0).then(|| self.variance.squares / self.len())
    }

    /// Returns the sums of the cubes and fourth powers of the deviations from another point, `mean - offset`. They are
    /// in a unit `ratio` times the present one, as `offset` must be.
    #[inline]
    fn around(&self, ratio: f64, offset: f64) -> (f64, f64) {
        let squares = self.variance.squares * ratio * ratio;
        let cubes = self.cubes * ratio * ratio * ratio;
        let fourths = self.fourths * ratio * ratio * ratio * ratio;
        let moved = self.len() * offset * offset;
        (
            cubes + offset * (3.0 * squares + moved),
            fourths + offset * (4.0 * cubes + offset * (6.0 * squares + moved)),
        )
    }

    #[inline(always)]
    fn of_block<S: Real>(block: &[S]) -> Option<Self> {
        let variance = Variance::of_block(block, Center::EMPTY)?;
        let [cubes, fourths] = sums(block, |sample| {
            let deviation = (sample.to_f64() - variance.center.high) - variance.center.low;
            let square = deviation * deviation;
            [square * deviation, square * square]
        });
        Some(Self { variance, cubes, fourths })
    }
}

impl Semigroup for Moments {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        if self.variance.count == 0 {
            *self = later;
        } else if later.variance.count > 0 {
            let earlier = *self;
            let met = self.variance.meet(later.variance);
            // Both sides' sums are moved to the merged mean, where they simply add. Each side's own mean is `delta`
            // times the other side's share of the samples away from it.
            let step = met.delta / self.len();
            let (a, b) = (
                earlier.around(met.earlier, -step * later.len()),
                later.around(met.later, step * earlier.len()),
            );
            (self.cubes, self.fourths) = (a.0 + b.0, a.1 + b.1);
        }
    }
}

impl Monoid for Moments {
    #[inline]
    fn empty() -> Self {
        Self { variance: Variance::empty(), cubes: 0.0, fourths: 0.0 }
    }
}

impl<S: Real> Aggregate<S> for Moments {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self { variance: Variance::from_sample(sample), ..Self::empty() }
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
            |_, block| Self::of_block(block),
        );
    }
}

impl Finish for Moments {
    type Output = MomentsSummary;

    fn finish(self) -> MomentsSummary {
        MomentsSummary {
            variance: self.variance.finish(),
            population_skewness: self.population_skewness(),
            sample_skewness: self.sample_skewness(),
            population_kurtosis: self.population_kurtosis(),
            sample_kurtosis: self.sample_kurtosis(),
        }
    }
}

impl PartialEq for Moments {
    fn eq(&self, other: &Self) -> bool {
        self.variance == other.variance
            && same_result(self.population_skewness(), other.population_skewness())
            && same_result(self.population_kurtosis(), other.population_kurtosis())
    }
}

impl fmt::Debug for Moments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moments")
            .field("variance", &self.variance)
            .field("population_skewness", &self.population_skewness())
            .field("population_kurtosis", &self.population_kurtosis())
            .finish()
    }
}

monoid_ops!([] Moments);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Moments, Monoid, Variance};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        variance: Variance,
        cubes: f64,
        fourths: f64,
    }

    impl Moments {
        fn form(&self) -> Form {
            Form { variance: self.variance, cubes: self.cubes, fourths: self.fourths }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { variance, cubes, fourths } = form;
            require(
                variance.count > 1 || (cubes, fourths) == (0.0, 0.0),
                "it has moments but too few samples",
            )?;
            require(
                !variance.center.is_finite()
                    || (cubes.is_finite() && (0.0..f64::INFINITY).contains(&fourths)),
                "a moment is out of range",
            )?;
            Ok(Self { variance, cubes, fourths })
        }
    }

    stored_as!(Moments, Form, Moments::empty);
}

#[cfg(test)]
mod tests {
    use crate::numeric::lanes::assert_portable;

    #[test]
    fn vector_and_portable_kernels_agree() {
        assert_portable!(|block| super::Moments::of_block(block));
    }
}
