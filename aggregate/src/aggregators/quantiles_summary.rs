//! What the sketched and the exact quantiles share.

use super::outside::Outside;

/// The result of finishing `Quantiles` or [`ExactQuantiles`](crate::ExactQuantiles). The quantiles are `None` if no
/// sample was finite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct QuantilesSummary {
    /// The number of finite samples.
    pub finite: u64,
    /// The number of samples that were NaN.
    pub nan: u64,
    /// The number of samples that were negative infinity.
    pub negative_infinite: u64,
    /// The number of samples that were positive infinity.
    pub positive_infinite: u64,
    /// The least finite sample, exactly.
    pub min: Option<f64>,
    /// The 0.25 quantile.
    pub p25: Option<f64>,
    /// The 0.5 quantile.
    pub median: Option<f64>,
    /// The 0.75 quantile.
    pub p75: Option<f64>,
    /// The 0.9 quantile.
    pub p90: Option<f64>,
    /// The 0.95 quantile.
    pub p95: Option<f64>,
    /// The 0.99 quantile.
    pub p99: Option<f64>,
    /// The greatest finite sample, exactly.
    pub max: Option<f64>,
}

impl QuantilesSummary {
    pub(super) fn new(
        finite: u64,
        outside: Outside,
        quantile: impl FnMut(f64) -> Option<f64>,
    ) -> Self {
        let [min, p25, median, p75, p90, p95, p99, max] =
            [0.0, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0].map(quantile);
        let Outside { below: negative_infinite, above: positive_infinite, nan } = outside;
        Self {
            finite,
            nan,
            negative_infinite,
            positive_infinite,
            min,
            p25,
            median,
            p75,
            p90,
            p95,
            p99,
            max,
        }
    }
}

/// The least number of samples, out of `count`, that make up at least a fraction `q` of them.
pub(super) fn nearest_rank(q: f64, count: f64) -> f64 {
    // The last factor keeps 0.07 * 100, which rounds to just over 7, from counting as 8.
    (q * count * (1.0 - 2.0 * f64::EPSILON)).ceil()
}
