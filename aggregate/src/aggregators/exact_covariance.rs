use std::fmt;

use super::exact_variance::{TERMS_PER_SAMPLE, single_term};
use super::{CovarianceSummary, ExactVariance};
use crate::numeric::exact::{Dyadic, MAX_LOAD, Total};
use crate::numeric::real::{Real, RealPart};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// A [`Covariance`](crate::Covariance) whose every figure is correctly rounded: the same bits in any
/// order, on any number of threads or machines. In other respects it behaves like [`ExactVariance`].
///
/// ```
/// # use aggregate::prelude::*;
/// let line = ExactCovariance::from_samples(&[(0, 0.25), (1, 0.75), (2, 1.25)]);
/// assert_eq!((line.slope(), line.intercept(), line.correlation()), (Some(0.5), Some(0.25), Some(1.0)));
/// ```
#[derive(Clone)]
pub struct ExactCovariance {
    x: ExactVariance,
    y: ExactVariance,
    products: Total,
}

impl ExactCovariance {
    /// The number of pairs.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.x.count()
    }

    /// The mean and spread of `x` alone.
    #[must_use]
    pub fn x(&self) -> &ExactVariance {
        &self.x
    }

    /// The mean and spread of `y` alone.
    #[must_use]
    pub fn y(&self) -> &ExactVariance {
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
        self.of_line(&self.x.scatter() * &self.y.scatter(), |both, squares| {
            let size = (&both * &both).root_over(&squares);
            if both.sign().is_lt() { -size } else { size }
        })
    }

    /// The slope of the least-squares line of `y` on `x`, or `None` if `x` does not vary.
    #[must_use]
    pub fn slope(&self) -> Option<f64> {
        self.of_line(self.x.scatter(), |both, of_x| both.over(&of_x))
    }

    /// The value of the least-squares line at `x = 0`, or `None` if `x` does not vary.
    #[must_use]
    pub fn intercept(&self) -> Option<f64> {
        self.of_line(self.x.scatter(), |both, of_x| {
            (&self.y.sum() * &of_x - &self.x.sum() * &both).over(&(&of_x * &self.count().into()))
        })
    }

    /// Computes `figure(scatter, divisor)`, or returns `None` if the divisor is 0. After a sample that is not finite,
    /// the result for two or more pairs is NaN.
    fn of_line(&self, divisor: Dyadic, figure: impl FnOnce(Dyadic, Dyadic) -> f64) -> Option<f64> {
        if !self.is_finite() {
            return (self.count() > 1).then_some(f64::NAN);
        }
        (divisor.sign().is_gt()).then(|| figure(self.scatter(), divisor))
    }

    fn covariance(&self, lost_degrees: u64) -> Option<f64> {
        let divisor = self.x.divisor(lost_degrees)?;
        Some(if self.is_finite() { self.scatter().over(&divisor) } else { f64::NAN })
    }

    /// `n` times the sum of the products of the deviations.
    fn scatter(&self) -> Dyadic {
        &Dyadic::from(self.count()) * &self.products.value() - &self.x.sum() * &self.y.sum()
    }

    fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }

    fn add_any(&mut self, x: impl Real, y: impl Real) {
        let of_y = self.y.add_any(y);
        for x in self.x.add_any(x) {
            of_y.into_iter().for_each(|y| self.products.add_product(x, y));
        }
    }

    #[inline]
    fn counted(&mut self, pairs: usize) {
        self.x.counted(pairs);
        self.y.counted(pairs);
        self.products.count(pairs * TERMS_PER_SAMPLE);
    }

    #[inline(always)]
    fn push_block<X: RealPart, Y: RealPart>(&mut self, block: &[(X, Y)]) {
        for (x, y) in block.iter().map(|(x, y)| (x.real(), y.real())) {
            if let (Some(x), Some(y)) = (single_term(x), single_term(y)) {
                self.x.add_term(x);
                self.y.add_term(y);
                self.products.add_product(x, y);
            } else {
                self.add_any(x, y);
            }
        }
        self.counted(block.len());
    }
}

impl Semigroup for ExactCovariance {
    fn combine_assign(&mut self, later: Self) {
        self.x += later.x;
        self.y += later.y;
        self.products.merge(&later.products);
    }
}

impl Monoid for ExactCovariance {
    fn empty() -> Self {
        Self { x: ExactVariance::empty(), y: ExactVariance::empty(), products: Total::default() }
    }
}

impl<X: RealPart, Y: RealPart> Aggregate<(X, Y)> for ExactCovariance {
    fn from_sample((x, y): &(X, Y)) -> Self {
        let mut one = Self::empty();
        one.add_any(x.real(), y.real());
        one.counted(1);
        one
    }

    #[inline]
    fn push(&mut self, pair: &(X, Y)) {
        self.push_block(std::slice::from_ref(pair));
    }

    fn push_slice(&mut self, samples: &[(X, Y)]) {
        samples.chunks(MAX_LOAD / TERMS_PER_SAMPLE).for_each(|block| self.push_block(block));
    }
}

impl Finish for ExactCovariance {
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

impl PartialEq for ExactCovariance {
    fn eq(&self, other: &Self) -> bool {
        (&self.x, &self.y, self.products.value()) == (&other.x, &other.y, other.products.value())
    }
}

impl Eq for ExactCovariance {}

impl fmt::Debug for ExactCovariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ExactCovariance").field(&self.clone().finish()).finish()
    }
}

monoid_ops!([] ExactCovariance);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Dyadic, ExactCovariance, ExactVariance, Monoid};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        x: ExactVariance,
        y: ExactVariance,
        products: Dyadic,
    }

    impl ExactCovariance {
        fn form(&self) -> Form {
            Form { x: self.x.clone(), y: self.y.clone(), products: self.products.value() }
        }

        fn from_form(Form { x, y, products }: Form) -> Result<Self, &'static str> {
            require(x.count() == y.count(), "it has more of one coordinate than of the other")?;
            let found = Self { x, y, products: products.into() };
            require(found.count() > 0 || found == Self::empty(), "it has a sum but no pairs")?;
            let (both, most) = (found.scatter(), &found.x.scatter() * &found.y.scatter());
            require((most - &both * &both).sign().is_ge(), "its correlation is past 1")?;
            Ok(found)
        }
    }

    stored_as!(ExactCovariance, Form, ExactCovariance::empty);
}
