use std::fmt;

use super::numbers::SortableFloats;
use crate::numeric::real::Real;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The exact median. Of an even number of samples it is halfway between the middle two, as in SQL.
///
/// It keeps every sample, as an `f64`. A `Duration` counts as its seconds, and NaN spreads.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Median::from_samples(&[7, 1, 2, 100]).finish(), Some(4.5));
/// assert_eq!(Median::empty().finish(), None);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Median(SortableFloats);

impl Median {
    /// The number of samples.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.0.len() as u64
    }

    /// The median, or `None` with no samples. This copies the samples, and `finish` does not.
    #[must_use]
    pub fn value(&self) -> Option<f64> {
        self.clone().finish()
    }
}

impl Semigroup for Median {
    fn combine_assign(&mut self, later: Self) {
        self.0.append(later.0);
    }

    #[inline(always)]
    fn prefetch_for_push(&self) {
        self.0.prefetch_end();
    }
}

impl Monoid for Median {
    fn empty() -> Self {
        Self(SortableFloats::default())
    }
}

impl<S: Real> Aggregate<S> for Median {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.0.push(sample);
    }

    fn push_slice(&mut self, samples: &[S]) {
        self.0.extend(samples);
    }
}

impl Finish for Median {
    type Output = Option<f64>;

    fn finish(mut self) -> Option<f64> {
        let last_index = self.0.len().checked_sub(1)?;
        let [lower, upper, greatest] = self.0.nth_next_and_last(last_index / 2);
        let middle = if last_index % 2 == 0 { lower } else { lower.midpoint(upper) };
        // NaN sorts last, so the greatest sample shows whether there was any.
        Some(if greatest.is_nan() { f64::NAN } else { middle })
    }
}

impl fmt::Debug for Median {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Median")
            .field("count", &self.count())
            .field("value", &self.value())
            .finish()
    }
}

monoid_ops!([] Median);

#[cfg(feature = "serde")]
mod stored {
    use super::{Aggregate, Median, Monoid};
    use crate::stored_form::stored_as;

    impl Median {
        fn form(&self) -> Vec<f64> {
            self.0.sorted()
        }

        fn from_form(samples: Vec<f64>) -> Result<Self, &'static str> {
            Ok(Self::from_samples(&samples))
        }
    }

    stored_as!(Median, Vec<f64>, Median::empty);
}
