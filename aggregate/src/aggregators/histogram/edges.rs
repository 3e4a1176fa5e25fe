use std::borrow::Cow;
use std::error::Error;
use std::fmt;

use super::even;

/// The edges of a histogram: two or more finite numbers, each greater than the last.
///
/// Buckets are `[low, high)`, and the last is closed. [`even`](Self::even) and
/// [`listed`](Self::listed) are for constants, where a mistake is a compile error. The `try_` forms
/// are for edges that are known only at run time.
#[derive(Debug, Clone)]
pub struct Edges(Spacing);

#[derive(Debug, Clone)]
enum Spacing {
    Even { low: f64, high: f64, buckets: usize },
    Listed(Cow<'static, [f64]>),
}

/// Why numbers cannot be the edges of a histogram.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InvalidEdges(&'static str);

impl fmt::Display for InvalidEdges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl Error for InvalidEdges {}

const TOO_FEW: InvalidEdges =
    InvalidEdges("a histogram needs at least one bucket, and so two edges");
const TOO_MANY: InvalidEdges =
    InvalidEdges("an even histogram may have at most 16,777,216 buckets");
const NOT_FINITE: InvalidEdges = InvalidEdges(
    "a histogram's edges must be finite; values beyond them are counted as below and above",
);
const NOT_RISING: InvalidEdges =
    InvalidEdges("each edge of a histogram must be greater than the one before");
const TOO_NARROW: InvalidEdges =
    InvalidEdges("these buckets are too narrow for `f64` to tell their edges apart");

const MAX_EVEN_BUCKETS: usize = 1 << 24;

impl Edges {
    /// `buckets` buckets of equal width from `low` to `high`. The edges are worked out in decimal,
    /// so from 0.1 to 0.4 in three, the sample `0.2` starts the second bucket.
    ///
    /// # Panics
    ///
    /// Where [`try_even`](Self::try_even) fails.
    #[must_use]
    #[track_caller]
    pub const fn even(low: f64, high: f64, buckets: usize) -> Self {
        demand(check_even(low, high, buckets));
        Self(Spacing::Even { low, high, buckets })
    }

    /// The given edges.
    ///
    /// # Panics
    ///
    /// Where [`try_listed`](Self::try_listed) fails.
    #[must_use]
    #[track_caller]
    pub const fn listed(edges: &'static [f64]) -> Self {
        demand(check_listed(edges));
        Self(Spacing::Listed(Cow::Borrowed(edges)))
    }

    /// `buckets` buckets of equal width from `low` to `high`.
    ///
    /// # Errors
    ///
    /// Unless `low < high`, both are finite, and there are 1 to 2^24 buckets with distinct edges.
    pub fn try_even(low: f64, high: f64, buckets: usize) -> Result<Self, InvalidEdges> {
        check_even(low, high, buckets).map(|()| Self(Spacing::Even { low, high, buckets }))
    }

    /// The given edges.
    ///
    /// # Errors
    ///
    /// Unless there are two or more, all finite, and each greater than the last.
    pub fn try_listed(edges: impl IntoIterator<Item = f64>) -> Result<Self, InvalidEdges> {
        let edges: Vec<f64> = edges.into_iter().collect();
        check_listed(&edges).map(|()| Self(Spacing::Listed(Cow::Owned(edges))))
    }

    pub(super) fn is_even(&self) -> bool {
        matches!(self.0, Spacing::Even { .. })
    }

    pub(super) fn to_vec(&self) -> Vec<f64> {
        match self.0 {
            Spacing::Listed(ref edges) => edges.to_vec(),
            Spacing::Even { low, high, buckets } => even::decimal_edges(low, high, buckets),
        }
    }

    /// The edges by which a stored shape identifies this histogram. For even buckets they are the binary edges, which
    /// stored files depend on.
    #[cfg(feature = "serde")]
    pub(super) fn in_shape(&self) -> Vec<f64> {
        match self.0 {
            Spacing::Listed(_) => self.to_vec(),
            Spacing::Even { low, high, buckets } => even::binary_edges(low, high, buckets),
        }
    }
}

#[track_caller]
const fn demand(check: Result<(), InvalidEdges>) {
    if let Err(InvalidEdges(message)) = check {
        panic!("{}", message);
    }
}

const fn check_even(low: f64, high: f64, buckets: usize) -> Result<(), InvalidEdges> {
    if let Err(error) = check_listed(&[low, high]) {
        return Err(error);
    }
    // An edge is off by at most a few roundings, so wider buckets keep the edges rising.
    let rounding = (low.abs().max(high.abs()) * f64::EPSILON).max(f64::from_bits(1));
    match buckets {
        0 => Err(TOO_FEW),
        1 => Ok(()),
        _ if buckets > MAX_EVEN_BUCKETS => Err(TOO_MANY),
        _ if (high - low) / (buckets as f64) < 4.0 * rounding => Err(TOO_NARROW),
        _ => Ok(()),
    }
}

const fn check_listed(mut edges: &[f64]) -> Result<(), InvalidEdges> {
    if edges.len() < 2 {
        return Err(TOO_FEW);
    }
    while let [low, rest @ ..] = edges {
        if !low.is_finite() {
            return Err(NOT_FINITE);
        }
        if matches!(rest, [high, ..] if *high <= *low) {
            return Err(NOT_RISING);
        }
        edges = rest;
    }
    Ok(())
}
