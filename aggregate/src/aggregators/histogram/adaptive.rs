use std::fmt;
use std::ops::RangeInclusive;

use super::HistogramSummary;
use crate::aggregators::outside::Outside;
use crate::numeric::real::{LEAST_EXPONENT, Real, add_counts, decompose, scale};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

const BUCKETS: usize = 64;

/// A histogram that finds its own range in one pass, with at most 64 buckets of equal width.
///
/// The width is the least power of two that covers the samples, and the edges are its multiples.
/// Such buckets nest exactly, so the counts are exact, and the result is the same in any order or
/// split. A `Duration` counts as its seconds. NaN and the infinities are counted apart. For edges of your own, see
/// [`FixedHistogram`](crate::FixedHistogram).
///
/// ```
/// # use aggregate::prelude::*;
/// let summary = Histogram::from_samples(&[1.0, 2.5, 3.0, 7.0, f64::NAN]).coarsened(4);
/// assert_eq!(summary.edges, [0.0, 2.0, 4.0, 6.0, 8.0]);
/// assert_eq!((summary.counts, summary.nan), (vec![1, 2, 0, 1], 1));
/// ```
#[derive(Clone, PartialEq)]
pub struct Histogram {
    /// The range of the finite samples. With no samples, `min` is infinity and `max` is minus infinity.
    min: f64,
    max: f64,
    /// Bucket `i` starts at `i * 2^exponent`.
    exponent: i32,
    /// A ring: bucket `i` is at `i % BUCKETS`, so that the range can grow without moving any count.
    counts: [u64; BUCKETS],
    outside: Outside,
}

/// Returns `floor(value / 2^exponent)`. The width `2^exponent` must be no finer than the value's last bit.
#[inline]
fn bucket(value: f64, exponent: i32) -> i64 {
    let (mantissa, own_exponent) = decompose(value);
    mantissa >> (exponent - own_exponent).min(63)
}

#[inline]
fn slot(bucket: i64) -> usize {
    bucket as usize % BUCKETS
}

impl Histogram {
    /// The result with at most `max_buckets` buckets, by joining neighbours in pairs.
    ///
    /// Zero is always an edge, so samples on both sides of it need two buckets even if `max_buckets` is less.
    #[must_use]
    pub fn coarsened(&self, max_buckets: usize) -> HistogramSummary {
        let mut coarse = self.clone();
        coarse.cover(self.min, self.max, self.exponent, max_buckets.min(BUCKETS));
        let buckets = coarse.buckets();
        let edge = |bucket: i64| scale(bucket as f64, coarse.exponent).clamp(f64::MIN, f64::MAX);
        let past_last = (!buckets.is_empty()).then(|| buckets.end() + 1);
        let edges = buckets.clone().chain(past_last).map(edge).collect();
        HistogramSummary::new(
            edges,
            buckets.map(|bucket| coarse.counts[slot(bucket)]).collect(),
            self.outside,
        )
    }

    fn buckets(&self) -> RangeInclusive<i64> {
        if self.min > self.max {
            return RangeInclusive::new(1, 0);
        }
        bucket(self.min, self.exponent)..=bucket(self.max, self.exponent)
    }

    /// Grows the range to include `min..=max`, in buckets at least `2^exponent` wide.
    fn cover(&mut self, min: f64, max: f64, exponent: i32, max_buckets: usize) {
        if min > max {
            return;
        }
        // Adding zero turns -0.0 into 0.0, which keeps the state independent of the order.
        let (min, max) = (self.min.min(min) + 0.0, self.max.max(max) + 0.0);
        // `bucket` shifts the mantissa to the right, so no bucket may be narrower than the last bit of either end.
        let mut exponent = exponent.max(self.exponent).max(decompose(min).1).max(decompose(max).1);
        // Zero is an edge at every width, so with a limit of 1 the loop below would never end for a range across it.
        let most = max_buckets.max(if min < 0.0 && max >= 0.0 { 2 } else { 1 }) as i64;
        while bucket(max, exponent) - bucket(min, exponent) >= most {
            exponent += 1;
        }
        if exponent != self.exponent {
            let mut counts = [0; BUCKETS];
            self.pour(&mut counts, exponent);
            (self.counts, self.exponent) = (counts, exponent);
        }
        (self.min, self.max) = (min, max);
    }

    /// Adds these counts to a ring of buckets that are `2^exponent` wide.
    fn pour(&self, counts: &mut [u64; BUCKETS], exponent: i32) {
        for bucket in self.buckets() {
            let count = &mut counts[slot(bucket >> (exponent - self.exponent).min(63))];
            *count = add_counts(*count, self.counts[slot(bucket)]);
        }
    }
}

impl Semigroup for Histogram {
    fn combine_assign(&mut self, later: Self) {
        self.cover(later.min, later.max, later.exponent, BUCKETS);
        later.pour(&mut self.counts, self.exponent);
        self.outside.merge(later.outside);
    }
}

impl Monoid for Histogram {
    fn empty() -> Self {
        Self {
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            exponent: LEAST_EXPONENT,
            counts: [0; BUCKETS],
            outside: Outside::default(),
        }
    }
}

impl<S: Real> Aggregate<S> for Histogram {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        let value = sample.to_f64_down();
        if !(self.min..=self.max).contains(&value) {
            if !value.is_finite() {
                return self.outside.count(value, 0.0);
            }
            self.cover(value, value, self.exponent, BUCKETS);
        }
        let count = &mut self.counts[slot(bucket(value, self.exponent))];
        *count = add_counts(*count, 1);
    }
}

impl Finish for Histogram {
    type Output = HistogramSummary;

    fn finish(self) -> HistogramSummary {
        self.coarsened(BUCKETS)
    }
}

impl Eq for Histogram {}

impl fmt::Debug for Histogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Histogram").field(&self.coarsened(BUCKETS)).finish()
    }
}

monoid_ops!([] Histogram);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{BUCKETS, Histogram, Monoid, Outside, slot};
    use crate::stored_form::{require, stored_as, total};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        min: f64,
        max: f64,
        counts: Vec<u64>,
        outside: Outside,
    }

    impl Histogram {
        fn form(&self) -> Form {
            let counts = self.buckets().map(|bucket| self.counts[slot(bucket)]).collect();
            Form { min: self.min, max: self.max, counts, outside: self.outside }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { min, max, counts, outside } = form;
            let mut histogram = Self { outside, ..Self::empty() };
            require(
                (min, max) == (histogram.min, histogram.max)
                    || (min <= max && min.is_finite() && max.is_finite()),
                "its range is malformed",
            )?;
            histogram.cover(min, max, histogram.exponent, BUCKETS);
            require(
                counts.len() == histogram.buckets().count(),
                "its counts do not match its range",
            )?;
            require(
                counts.first() != Some(&0) && counts.last() != Some(&0),
                "its range is wider than its samples",
            )?;
            total(counts.iter().copied().chain(outside.counts()))?;
            histogram
                .buckets()
                .zip(counts)
                .for_each(|(bucket, count)| histogram.counts[slot(bucket)] = count);
            Ok(histogram)
        }
    }

    stored_as!(Histogram, Form, Histogram::empty);
}
