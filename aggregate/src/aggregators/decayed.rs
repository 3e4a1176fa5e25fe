use crate::numeric::real::{Real, RealPart, same_result};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// A sum and a mean in which old samples fade, from `(time, value)` pairs in any order.
///
/// Time is measured in half-lives: a sample's weight halves with each unit of time. So for a half-life of a minute,
/// write `of = (sample.seconds / 60.0, sample.value)`. Only differences of times matter, so the times may be large. NaN
/// spreads, and a time that is not finite makes every result NaN. Two `Decayed`s are equal when their results are, with
/// NaN equal to NaN.
///
/// The weights come from [`f64::exp2`], whose last bit may differ between platforms.
///
/// ```
/// # use aggregate::prelude::*;
/// let load = Decayed::from_samples(&[(0.0, 8.0), (1.0, 2.0)]);
/// assert_eq!((load.sum_at(1.0), load.sum_at(2.0)), (6.0, 3.0));
/// assert_eq!(load.mean(), Some(4.0));
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Decayed {
    /// The time of the latest sample. `sum` and `weight` are as of this time.
    time: f64,
    sum: f64,
    /// At least 1, unless there are no samples.
    weight: f64,
}

/// The result of finishing a [`Decayed`]: its figures as of the latest sample.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DecayedSummary {
    /// The latest time, or `None` with no samples.
    pub time: Option<f64>,
    /// The sum of the values, each times its weight.
    pub sum: f64,
    /// The sum of the weights: a count in which samples fade.
    pub weight: f64,
    /// The mean, or `None` with no samples.
    pub mean: Option<f64>,
}

/// Returns `amount / 2^age`. A large age is applied in two halves, because `2^age` alone can leave the range of `f64`
/// while the result is still within it.
#[inline]
fn faded(amount: f64, age: f64) -> f64 {
    match age {
        _ if age.abs() < 1000.0 => amount * (-age).exp2(),
        // The factor may round to 0 or to infinity, and 0 times infinity would be NaN.
        _ if !age.is_nan() && (amount == 0.0 || amount.is_infinite()) => amount,
        _ => amount * (-0.5 * age).exp2() * (-0.5 * age).exp2(),
    }
}

impl Decayed {
    const UNDEFINED: Self = Self { time: f64::NAN, sum: f64::NAN, weight: f64::NAN };

    /// The sum of each value times `2^(its time - time)`. A sample after `time` weighs more than 1.
    #[must_use]
    pub fn sum_at(&self, time: f64) -> f64 {
        faded(self.sum, time - self.time)
    }

    /// The sum of the samples' weights as of `time`: a count in which samples fade.
    #[must_use]
    pub fn weight_at(&self, time: f64) -> f64 {
        faded(self.weight, time - self.time)
    }

    /// The weighted sum divided by the sum of the weights, which is the same at any time. `None` with no samples.
    #[must_use]
    pub fn mean(&self) -> Option<f64> {
        (self.weight != 0.0).then(|| self.sum / self.weight)
    }
}

impl Semigroup for Decayed {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        let (newer, older) = if later.time > self.time { (later, *self) } else { (*self, later) };
        let age = newer.time - older.time;
        *self = match age {
            // The time of an empty state is a meaningless 0, which may make it either the older or the newer.
            _ if older.weight == 0.0 => newer,
            _ if newer.weight == 0.0 => older,
            _ if age.is_nan() => Self::UNDEFINED,
            _ => Self {
                time: newer.time,
                sum: newer.sum + faded(older.sum, age),
                weight: newer.weight + (-age).exp2() * older.weight,
            },
        };
    }
}

impl Monoid for Decayed {
    #[inline]
    fn empty() -> Self {
        Self { time: 0.0, sum: 0.0, weight: 0.0 }
    }
}

impl<T: RealPart, V: RealPart> Aggregate<(T, V)> for Decayed {
    #[inline]
    fn from_sample((time, value): &(T, V)) -> Self {
        let (time, sum) = (time.real().to_f64(), value.real().to_f64());
        if time.is_finite() { Self { time, sum, weight: 1.0 } } else { Self::UNDEFINED }
    }
}

impl Finish for Decayed {
    type Output = DecayedSummary;

    fn finish(self) -> DecayedSummary {
        let (Self { time, sum, weight }, mean) = (self, self.mean());
        DecayedSummary { time: mean.map(|_| time), sum, weight, mean }
    }
}

impl PartialEq for Decayed {
    fn eq(&self, other: &Self) -> bool {
        [(self.time, other.time), (self.sum, other.sum), (self.weight, other.weight)]
            .into_iter()
            .all(|(a, b)| same_result(Some(a), Some(b)))
    }
}

monoid_ops!([] Decayed);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Decayed, Monoid};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        time: f64,
        sum: f64,
        weight: f64,
    }

    impl Decayed {
        fn form(&self) -> Form {
            Form { time: self.time, sum: self.sum, weight: self.weight }
        }

        fn from_form(Form { time, sum, weight }: Form) -> Result<Self, &'static str> {
            let found = Self { time, sum, weight };
            let has_samples = time.is_finite() && (1.0..f64::INFINITY).contains(&weight);
            require(
                has_samples || [Self::empty(), Self::UNDEFINED].contains(&found),
                "its time or weight is malformed",
            )?;
            Ok(found)
        }
    }

    stored_as!(Decayed, Form, Decayed::empty);
}
