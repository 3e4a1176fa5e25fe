use super::even::are_twins;
use super::{Edges, HistogramSummary};
use crate::aggregators::outside::Outside;
use crate::numeric::real::{Real, add_counts};
use crate::traits::{Finish, Semigroup};

/// The counts of a histogram with fixed edges, which may be known only at run time.
///
/// Buckets are `[low, high)`, and the last is closed. Values below, above and NaN are counted
/// apart. A derived struct holds one as a [`FixedHistogram`](crate::FixedHistogram).
///
/// ```
/// use aggregate::{Bins, Edges};
///
/// let mut bins = Bins::new(&Edges::try_even(0.0, 1.0, 4)?);
/// bins.push_slice(&[0.0, f64::NAN, 0.5, 1.0, 1.5]);
/// assert_eq!((bins.counts(), bins.above(), bins.nan()), (&[1, 0, 1, 1][..], 1, 1));
/// # Ok::<(), aggregate::InvalidEdges>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bins {
    edges: Vec<f64>,
    counts: Vec<u64>,
    outside: Outside,
    /// The number of buckets per unit of value, if the buckets have equal widths.
    density: Option<f64>,
}

impl Bins {
    /// Makes a histogram with these edges and no samples.
    #[must_use]
    pub fn new(edges: &Edges) -> Self {
        let values = edges.to_vec();
        let buckets = values.len() - 1;
        let density = edges.is_even().then(|| buckets as f64 / (values[buckets] - values[0]));
        Self { edges: values, counts: vec![0; buckets], outside: Outside::default(), density }
    }

    /// The edges: one more than there are buckets.
    #[must_use]
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The number of samples in each bucket.
    #[must_use]
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The number of samples under the first edge.
    #[must_use]
    pub fn below(&self) -> u64 {
        self.outside.below
    }

    /// The number of samples over the last edge.
    #[must_use]
    pub fn above(&self) -> u64 {
        self.outside.above
    }

    /// The number of samples that were NaN.
    #[must_use]
    pub fn nan(&self) -> u64 {
        self.outside.nan
    }

    /// Counts a primitive number, or the seconds of a `Duration`.
    #[inline]
    pub fn push<S: Real>(&mut self, sample: &S) {
        self.push_slice(std::slice::from_ref(sample));
    }

    /// Counts each of the samples.
    #[inline]
    pub fn push_slice<S: Real>(&mut self, samples: &[S]) {
        let counts = self.counts.as_mut_slice();
        let (lows, highs) = (&self.edges[..counts.len()], &self.edges[1..=counts.len()]);
        let (low, high) = (self.edges[0], self.edges[counts.len()]);
        for sample in samples {
            let value = sample.to_f64_down();
            // An integer too large for `f64` may have been rounded down onto the last edge, though it lies above it.
            let is_past_high = value == high && sample.rest().is_some_and(|rest| rest != 0.0);
            if !(low..=high).contains(&value) || is_past_high {
                self.outside.count(value, low);
                continue;
            }
            // Arithmetic only guesses. The edges decide, so rounding never misplaces a value.
            let guess = self.density.map(|density| truncate((value - low) * density));
            let bucket = guess
                .filter(|&guess| {
                    guess < counts.len() && lows[guess] <= value && value < highs[guess]
                })
                .unwrap_or_else(|| lows[1..].partition_point(|&edge| edge <= value));
            counts[bucket] = add_counts(counts[bucket], 1);
        }
    }
}

/// Returns the integer part of a small position, and an arbitrary number for a large one. This avoids the range checks
/// of `as`: adding 1.5 * 2^32 leaves 20 bits of fraction, with the integer part in the bits above them.
#[inline(always)]
fn truncate(position: f64) -> usize {
    const SHIFTER: f64 = 1.5 * (1_u64 << 32) as f64;
    ((position + SHIFTER).to_bits().wrapping_sub(SHIFTER.to_bits()) >> 20) as usize
}

impl Semigroup for Bins {
    /// # Panics
    ///
    /// If the edges differ. Compare [`edges`](Self::edges) first where they may. There is one exception: a stored
    /// histogram may have even edges that were computed in binary, and miss their decimal values by the last bit. It
    /// merges with a histogram that has the decimal edges, and the result has the decimal edges.
    #[track_caller]
    fn combine_assign(&mut self, later: Self) {
        if self.edges != later.edges && are_twins(&self.edges, &later.edges) {
            self.edges.clone_from(&later.edges);
        }
        assert!(
            self.edges == later.edges || are_twins(&later.edges, &self.edges),
            "histograms with different edges cannot merge: {:?} and {:?}",
            self.edges,
            later.edges
        );
        for (count, later) in self.counts.iter_mut().zip(later.counts) {
            *count = add_counts(*count, later);
        }
        self.outside.merge(later.outside);
    }
}

impl Finish for Bins {
    type Output = HistogramSummary;

    fn finish(self) -> HistogramSummary {
        HistogramSummary::new(self.edges, self.counts, self.outside)
    }
}

impl PartialEq for Bins {
    fn eq(&self, other: &Self) -> bool {
        (&self.edges, &self.counts, self.outside) == (&other.edges, &other.counts, other.outside)
    }
}

impl Eq for Bins {}

semigroup_ops!([] Bins);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Bins, Edges, Outside};
    use crate::stored_form::{require, stored_as, total};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        edges: Vec<f64>,
        counts: Vec<u64>,
        outside: Outside,
    }

    impl Bins {
        fn form(&self) -> Form {
            Form { edges: self.edges.clone(), counts: self.counts.clone(), outside: self.outside }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let edges =
                Edges::try_listed(form.edges).map_err(|_| "its edges are not finite and rising")?;
            let empty = Self::new(&edges);
            require(form.counts.len() == empty.counts.len(), "its counts do not match its edges")?;
            total(form.counts.iter().copied().chain(form.outside.counts()))?;
            Ok(Self { counts: form.counts, outside: form.outside, ..empty })
        }
    }

    stored_as!(Bins, Form, || Bins::new(&Edges::even(0.0, 1.0, 1)));
}
