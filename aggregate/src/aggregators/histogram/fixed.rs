use std::fmt;
use std::marker::PhantomData;

use super::{Bins, Edges, HistogramSummary};
use crate::numeric::real::Real;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// A histogram whose edges are part of its type, so that histograms with different edges cannot be merged.
///
/// Buckets are `[low, high)`, and the last is closed. Values below, above and NaN are counted apart.
/// A `Duration` counts as its seconds.
///
/// ```
/// use aggregate::{Edges, FixedEdges, prelude::*};
///
/// struct Latency;
///
/// impl FixedEdges for Latency {
///     const EDGES: Edges = Edges::listed(&[0.0, 0.1, 0.5, 2.0]);
/// }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = (u16, f64))]
/// struct Requests {
///     #[aggregate(by = sample.0, of = sample.1)]
///     latency: Mapped<u16, FixedHistogram<Latency>>,
///     #[aggregate(of = sample.0)]
///     classes: FixedHistogram<Even<100, 600, 5>>,
/// }
///
/// let requests = Requests::from_samples(&[(200, 0.05), (200, 2.0), (404, 0.3)]);
/// assert_eq!(requests.latency[&200].bins().counts(), [1, 0, 1]);
/// assert_eq!(requests.classes.bins().counts(), [0, 2, 0, 1, 0]);
/// ```
pub struct FixedHistogram<E>(Bins, PhantomData<fn() -> E>);

/// A type that stands for the edges of a [`FixedHistogram`].
pub trait FixedEdges {
    /// The edges.
    const EDGES: Edges;
}

/// `BUCKETS` buckets of equal width from `LOW` to `HIGH`. For bounds that are not whole numbers,
/// implement [`FixedEdges`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Even<const LOW: i64, const HIGH: i64, const BUCKETS: usize> {}

impl<const LOW: i64, const HIGH: i64, const BUCKETS: usize> FixedEdges
    for Even<LOW, HIGH, BUCKETS>
{
    const EDGES: Edges = Edges::even(LOW as f64, HIGH as f64, BUCKETS);
}

impl<E> FixedHistogram<E> {
    /// The edges and counts.
    #[must_use]
    pub fn bins(&self) -> &Bins {
        &self.0
    }
}

impl<E> Semigroup for FixedHistogram<E> {
    fn combine_assign(&mut self, later: Self) {
        self.0.combine_assign(later.0);
    }
}

impl<E: FixedEdges> Monoid for FixedHistogram<E> {
    fn empty() -> Self {
        Self(Bins::new(&E::EDGES), PhantomData)
    }
}

impl<E: FixedEdges, S: Real> Aggregate<S> for FixedHistogram<E> {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.0.push(sample);
    }

    fn push_slice(&mut self, samples: &[S]) {
        self.0.push_slice(samples);
    }
}

impl<E> Finish for FixedHistogram<E> {
    type Output = HistogramSummary;

    fn finish(self) -> HistogramSummary {
        self.0.finish()
    }
}

// These impls are written out, because a derive would require `E` to implement each trait too.

impl<E> Clone for FixedHistogram<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<E> PartialEq for FixedHistogram<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<E> Eq for FixedHistogram<E> {}

impl<E> fmt::Debug for FixedHistogram<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FixedHistogram").field(&self.0.clone().finish()).finish()
    }
}

monoid_ops!([E] FixedHistogram<E>);

#[cfg(feature = "serde")]
mod stored {
    use super::{Bins, FixedEdges, FixedHistogram, Monoid};
    use crate::aggregators::histogram::even::are_twins;
    use crate::stored_form::{require, stored_as};

    stored_as! {
        FixedHistogram<E>,
        holds: (),
        parameters: edges::<E>(),
        placeholder: Self::empty,
        write: [E] |own| own.0,
        read: [E: FixedEdges] |bins: Bins| {
            let mut histogram = Self::empty();
            let edges = histogram.0.edges();
            require(
                bins.edges() == edges || are_twins(bins.edges(), edges),
                "it has other edges",
            )?;
            // Merging into the empty histogram replaces stored binary edges with the type's decimal ones.
            histogram.0 += bins;
            Ok(histogram)
        },
    }

    fn edges<E: FixedEdges>() -> String {
        let edges = E::EDGES.in_shape();
        let bits: Vec<u8> = edges.iter().flat_map(|edge| (edge + 0.0).to_le_bytes()).collect();
        format!(" with {} buckets, edges #{:08x}", edges.len() - 1, crc32fast::hash(&bits))
    }
}
