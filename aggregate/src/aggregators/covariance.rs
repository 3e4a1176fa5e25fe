use std::fmt;

use super::kernel::{push_blocks, with_rare_sample};
use super::variance::Variance;
use crate::numeric::center::Center;
use crate::numeric::lanes::sums;
use crate::numeric::real::{Real, RealPart, all_exact, same_result, scale};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// Covariance, correlation and the least-squares line of `(x, y)` pairs of primitive numbers or `Duration`s.
///
/// It is as accurate as [`Variance`], over the same range. After a NaN or an infinity the results
/// are NaN. Two `Covariance`s are equal when their results are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// let line = Covariance::from_samples(&[(0, 1.0), (1, 3.0), (2, 5.0)]);
/// assert_eq!((line.slope(), line.intercept(), line.correlation()), (Some(2.0), Some(1.0), Some(1.0)));
/// assert_eq!(Covariance::from_samples(&[(0, 7), (1, 7)]).correlation(), None);
/// ```
#[derive(Clone, Copy)]
pub struct Covariance {
    x: Variance,
    y: Variance,
    /// The sum of the products of the deviations, in the units of both centres.
    products: f64,
}

/// The result of finishing a [`Covariance`]. Each field is the result of its method of the same name.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CovarianceSummary {
    /// The number of pairs.
    pub count: u64,
    /// The covariance with `n - 1` as divisor.
    pub sample_covariance: Option<f64>,
    /// The covariance with `n` as divisor.
    pub population_covariance: Option<f64>,
    /// Pearson's correlation.
    pub correlation: Option<f64>,
    /// The slope of the least-squares line of `y` on `x`.
    pub slope: Option<f64>,
    /// The value of the least-squares line at `x = 0`.
    pub intercept: Option<f64>,
}

impl Covariance {
    /// The number of pairs.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.x.count
    }

    /// The mean and spread of `x` alone.
    #[must_use]
    pub fn x(&self) -> &Variance {
        &self.x
    }

    /// The mean and spread of `y` alone.
    #[must_use]
    pub fn y(&self) -> &Variance {
        &self.y
    }

    /// The covariance with `n - 1` as divisor, or `None` with fewer than two pairs.
    #[must_use]
    pub fn sample_covariance(&self) -> Option<f64> {
        self.covariance(1)
    }

    /// The covariance with `n` as divisor, or `None` with no pairs.
    #[must_use]
    pub fn population_covariance(&self) -> Option<f64> {
        self.covariance(0)
    }

    /// Pearson's correlation, from -1 to 1, or `None` if `x` or `y` does not vary.
    #[must_use]
    pub fn correlation(&self) -> Option<f64> {
        let Self { x, y, products } = self.settled();
        let squares = x.squares * y.squares;
        (squares != 0.0).then(|| (products / squares.sqrt()).clamp(-1.0, 1.0))
    }

    /// The slope of the least-squares line of `y` on `x`, or `None` if `x` does not vary.
    #[must_use]
    pub fn slope(&self) -> Option<f64> {
        Some(scale(
            self.scaled_slope()?,
            self.x.center.unit_exponent() - self.y.center.unit_exponent(),
        ))
    }

    /// The value of the least-squares line at `x = 0`, or `None` if `x` does not vary.
    #[must_use]
    pub fn intercept(&self) -> Option<f64> {
        let (slope, x, y) =
            (self.scaled_slope()?, self.x.settled().center, self.y.settled().center);
        Some(y.unscale((-slope).mul_add(x.high, y.high) + (y.low - slope * x.low)))
    }

    fn scaled_slope(&self) -> Option<f64> {
        let Self { x, products, .. } = self.settled();
        (x.squares != 0.0).then(|| products / x.squares)
    }

    /// Returns the same state with both centres moved to their means, and `products` corrected to match.
    #[inline]
    fn settled(self) -> Self {
        let correction = self.x.drift * (self.y.drift / self.count().max(1) as f64);
        Self { x: self.x.settled(), y: self.y.settled(), products: self.products - correction }
    }

    fn covariance(&self, lost_degrees: u64) -> Option<f64> {
        let divisor = self.count().checked_sub(lost_degrees).filter(|&divisor| divisor > 0)?;
        let exponent = self.x.center.unit_exponent() + self.y.center.unit_exponent();
        let is_finite = self.x.center.is_finite() && self.y.center.is_finite();
        Some(if is_finite {
            scale(self.settled().products / divisor as f64, -exponent)
        } else {
            f64::NAN
        })
    }

    #[inline(always)]
    fn of_block<X: RealPart, Y: RealPart>(block: &[(X, Y)]) -> Option<Self> {
        if !(all_exact(block.iter().map(|(x, _)| x.real()))
            && all_exact(block.iter().map(|(_, y)| y.real())))
        {
            return None;
        }
        let x = Center::near(block, |(x, _)| x.real().to_f64())?;
        let y = Center::near(block, |(_, y)| y.real().to_f64())?;
        let [sum_x, sum_y, squares_x, squares_y, products] = sums(block, |pair| {
            let (dx, dy) = (pair.0.real().to_f64() - x.high, pair.1.real().to_f64() - y.high);
            [dx, dy, dx * dx, dy * dy, dx * dy]
        });
        Some(Self {
            x: Variance::corrected(block.len() as u64, x, sum_x, squares_x),
            y: Variance::corrected(block.len() as u64, y, sum_y, squares_y),
            products: products - sum_x * (sum_y / block.len() as f64),
        })
    }
}

impl Semigroup for Covariance {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        if self.count() == 0 {
            *self = later;
        } else if later.count() > 0 {
            *self = self.settled();
            let (later, earlier_count) = (later.settled(), self.count() as f64);
            let (x, y) = (self.x.meet(later.x), self.y.meet(later.y));
            let later_share = later.count() as f64 / self.count() as f64;
            self.products = self.products * x.earlier * y.earlier
                + later.products * x.later * y.later
                + x.delta * y.delta * (earlier_count * later_share);
        }
    }
}

impl Monoid for Covariance {
    #[inline]
    fn empty() -> Self {
        Self { x: Variance::empty(), y: Variance::empty(), products: 0.0 }
    }
}

impl<X: RealPart, Y: RealPart> Aggregate<(X, Y)> for Covariance {
    #[inline]
    fn from_sample((x, y): &(X, Y)) -> Self {
        Self {
            x: Variance::from_sample(&x.real()),
            y: Variance::from_sample(&y.real()),
            products: 0.0,
        }
    }

    #[inline]
    fn push(&mut self, pair: &(X, Y)) {
        let deviations =
            (self.x.center.deviation(pair.0.real()), self.y.center.deviation(pair.1.real()));
        if let (Some(dx), Some(dy)) = deviations {
            self.products += dx * dy;
            // `x` and `y` have the same count, so the answer of `x.step` holds for both. They must settle together,
            // because the correction of `products` needs both drifts.
            self.y.step(dy);
            if self.x.step(dx) {
                crate::cpu::cold_path();
                *self = self.settled();
            }
        } else {
            *self = with_rare_sample(*self, pair);
        }
    }

    fn push_slice(&mut self, samples: &[(X, Y)]) {
        push_blocks(
            self,
            samples,
            #[inline(always)]
            |_, block| Self::of_block(block),
        );
    }
}

impl Finish for Covariance {
    type Output = CovarianceSummary;

    fn finish(self) -> CovarianceSummary {
        CovarianceSummary {
            count: self.count(),
            sample_covariance: self.sample_covariance(),
            population_covariance: self.population_covariance(),
            correlation: self.correlation(),
            slope: self.slope(),
            intercept: self.intercept(),
        }
    }
}

impl PartialEq for Covariance {
    fn eq(&self, other: &Self) -> bool {
        (self.x, self.y) == (other.x, other.y)
            && same_result(self.correlation(), other.correlation())
    }
}

impl fmt::Debug for Covariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Covariance");
        fields
            .field("x", &self.x)
            .field("y", &self.y)
            .field("correlation", &self.correlation())
            .finish()
    }
}

monoid_ops!([] Covariance);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Covariance, Monoid, Variance};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        x: Variance,
        y: Variance,
        products: f64,
    }

    impl Covariance {
        fn form(&self) -> Form {
            let Self { x, y, products } = self.settled();
            Form { x, y, products }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { x, y, products } = form;
            require(x.count == y.count, "it has more of one coordinate than of the other")?;
            require(x.count > 1 || products == 0.0, "it has a covariance but too few pairs")?;
            require(
                products.is_finite() || !(x.center.is_finite() && y.center.is_finite()),
                "its covariance is not finite, though its means are",
            )?;
            Ok(Self { x, y, products })
        }
    }

    stored_as!(Covariance, Form, Covariance::empty);
}

#[cfg(test)]
mod tests {
    use crate::numeric::lanes::assert_portable;

    #[test]
    fn vector_and_portable_kernels_agree() {
        assert_portable!(|block| {
            let pairs: Vec<(f64, f64)> = block.iter().map(|x| (*x, x * x)).collect();
            super::Covariance::of_block(&pairs)
        });
    }
}
