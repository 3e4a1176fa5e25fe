mod binned;
#[cfg(feature = "serde")]
mod stored;

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use datasketches::uddsketch::UddSketch;

use super::outside::Outside;
use super::quantiles_summary::{QuantilesSummary, nearest_rank};
use crate::numeric::real::{Real, add_counts};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup, push_each};

/// Just under 1%, so that rounding cannot carry an error over it.
const RELATIVE_ERROR: f64 = 0.0099;

/// The ratio of a bucket's upper edge to its lower edge.
const GROWTH: f64 = (1.0 + RELATIVE_ERROR) / (1.0 - RELATIVE_ERROR);

/// More buckets than the whole range of `f64` needs. With a smaller limit the sketch would widen its buckets when it
/// ran out, and its error would exceed 1%.
const MAX_BUCKETS: u32 = 1 << 18;

/// The size of the buffer of `push`. This many samples take a fifth as long in one block as one by one.
const MOST_PENDING: usize = 2048;

/// Any quantile of the finite samples, within 1% of its true value.
///
/// It counts samples in buckets that are 2% wide (UDDSketch, from Apache DataSketches), and gives
/// the same answer in any order or split, on any machine. Its size follows the range of the values
/// and not their number: about 4 KB for each factor of ten that holds samples. Past 2,048 samples,
/// `push` adds a buffer of 16 KB.
///
/// The error is relative to the value, so subtract a large offset, such as a timestamp's epoch,
/// first. NaN and the infinities are counted apart, and belong to no quantile. A `Duration` counts
/// as its seconds.
///
/// ```
/// # use aggregate::prelude::*;
/// let latency: Quantiles = (1..=1000).aggregate();
/// assert!((latency.quantile(0.9).unwrap() - 900.0).abs() <= 9.0);
/// assert_eq!(latency.quantile(1.0), Some(1000.0));
/// ```
pub struct Quantiles {
    sketch: UddSketch,
    outside: Outside,
    /// Finite samples that were pushed one by one, as happens in a map's groups, and wait to be counted as a block.
    pending: Vec<f64>,
    /// Whether the sketch was read or cloned while it had pending samples. Each such read must count them in a copy of
    /// the sketch, so after the first one, `push` stops buffering.
    is_watched: AtomicBool,
}

impl Clone for Quantiles {
    fn clone(&self) -> Self {
        let mut copy = Self { sketch: self.sketch.clone(), outside: self.outside, ..Self::empty() };
        if !self.pending.is_empty() {
            self.is_watched.store(true, Relaxed);
            copy.push_binned(&self.pending);
        }
        copy
    }
}

impl Quantiles {
    /// The least finite sample such that at least a fraction `q` of the finite samples are at or below it, within 1%.
    /// This is the nearest-rank rule, SQL's `percentile_disc`. For `q` of 0 and 1 it is exact.
    ///
    /// `None` if no sample was finite, or if `q` is not from 0 to 1.
    #[must_use]
    pub fn quantile(&self, q: f64) -> Option<f64> {
        if !(0.0..=1.0).contains(&q) {
            return None;
        }
        let settled = self.settled();
        let count = settled.sketch.total_weight() as f64;
        let rank = nearest_rank(q, count);
        // `datasketches` takes the sample at index `floor(share * (count - 1))`. The share aims half a step past index
        // `rank - 1`, so that rounding cannot pick a neighbour.
        let share = match q {
            1.0 => 1.0,
            _ if rank <= 1.0 => 0.0,
            _ => ((rank - 0.5) / (count - 1.0)).min(1.0),
        };
        settled.sketch.quantile(share).ok().flatten()
    }

    /// The number of samples, finite or not.
    #[must_use]
    pub fn count(&self) -> u64 {
        let counted = [self.sketch.total_weight(), self.pending.len() as u64];
        self.outside.counts().into_iter().chain(counted).fold(0, add_counts)
    }

    fn summary(&self) -> QuantilesSummary {
        let settled = self.settled();
        QuantilesSummary::new(settled.sketch.total_weight(), self.outside, |q| settled.quantile(q))
    }

    /// Returns this state with no pending samples. `clone` counts them into its copy.
    fn settled(&self) -> Cow<'_, Self> {
        if self.pending.is_empty() { Cow::Borrowed(self) } else { Cow::Owned(self.clone()) }
    }

    /// The definition of `push`.
    #[inline]
    fn insert(&mut self, value: f64) {
        // `datasketches` would silently drop NaN and the infinities.
        if value.is_finite() { self.sketch.update(value) } else { self.outside.count(value, 0.0) }
    }

    /// Pushes a sample that cannot join `pending`: it is not finite, or the buffer is full, absent or no longer used.
    #[inline(never)]
    fn push_slowly(&mut self, value: f64) {
        self.insert(value);
        if *self.is_watched.get_mut() {
            let pending = std::mem::take(&mut self.pending);
            self.push_slice(&pending);
        } else if self.pending.len() >= MOST_PENDING {
            let mut pending = std::mem::take(&mut self.pending);
            self.push_binned(&pending);
            pending.clear();
            self.pending = pending;
        } else if self.pending.capacity() == 0 && self.sketch.total_weight() >= MOST_PENDING as u64
        {
            // The buffer is allocated only now, so that a map of many small groups does not hold one for each.
            self.pending.reserve_exact(MOST_PENDING);
        }
    }
}

impl Semigroup for Quantiles {
    fn combine_assign(&mut self, later: Self) {
        self.outside.merge(later.outside);
        self.push_slice(&later.pending);
        match (later.sketch.total_weight(), later.sketch.min_value()) {
            // A merge walks all the buckets, and `concat_map` would do that for each sample.
            (1, Some(only)) => self.sketch.update(only),
            _ => self
                .sketch
                .merge(&later.sketch)
                .expect("`Quantiles` overflowed its count of samples"),
        }
    }
}

impl Monoid for Quantiles {
    fn empty() -> Self {
        let sketch =
            UddSketch::new(MAX_BUCKETS, RELATIVE_ERROR).expect("both are in the library's range");
        Self { sketch, outside: Outside::default(), pending: Vec::new(), is_watched: false.into() }
    }
}

impl<S: Real> Aggregate<S> for Quantiles {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        let value = sample.to_f64();
        if self.pending.len() < self.pending.capacity()
            && value.is_finite()
            && !*self.is_watched.get_mut()
        {
            self.pending.push(value);
        } else {
            self.push_slowly(value);
        }
    }

    fn push_slice(&mut self, samples: &[S]) {
        if samples.len() < binned::FEWEST_SAMPLES {
            return push_each(self, samples);
        }
        for block in samples.chunks(binned::MOST_SAMPLES) {
            self.push_binned(&block.iter().map(|sample| sample.to_f64()).collect::<Vec<f64>>());
        }
    }
}

impl Finish for Quantiles {
    type Output = QuantilesSummary;

    fn finish(self) -> QuantilesSummary {
        self.summary()
    }
}

impl PartialEq for Quantiles {
    fn eq(&self, other: &Self) -> bool {
        self.outside == other.outside
            && self.settled().sketch.serialize() == other.settled().sketch.serialize()
    }
}

impl Eq for Quantiles {}

impl fmt::Debug for Quantiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Quantiles").field(&self.summary()).finish()
    }
}

monoid_ops!([] Quantiles);
