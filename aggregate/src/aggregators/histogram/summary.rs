use crate::aggregators::outside::Outside;

/// The result of finishing a histogram. All the counts together add up to the number of samples.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct HistogramSummary {
    /// The edges in rising order, one more than there are buckets. Empty if a [`Histogram`](crate::Histogram) saw no
    /// finite value.
    pub edges: Vec<f64>,
    /// `counts[i]` is the number of samples in `edges[i]..edges[i + 1]`. The last bucket includes
    /// its upper edge.
    pub counts: Vec<u64>,
    /// The number of samples under the first edge. A [`Histogram`](crate::Histogram) counts only negative infinity
    /// here.
    pub below: u64,
    /// The number of samples over the last edge. A [`Histogram`](crate::Histogram) counts only positive infinity here.
    pub above: u64,
    /// The samples that were NaN.
    pub nan: u64,
}

impl HistogramSummary {
    pub(super) fn new(edges: Vec<f64>, counts: Vec<u64>, outside: Outside) -> Self {
        Self { edges, counts, below: outside.below, above: outside.above, nan: outside.nan }
    }
}
