mod state;
#[cfg(feature = "serde")]
mod stored;

use std::fmt;
use std::hash::{Hash, Hasher};

use datasketches::hll::{HllType, HllUnion};
use state::State;

use super::DistinctKey;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// There are 2^13 registers, for a standard error of 1.04 / sqrt(2^13).
const REGISTER_BITS: u8 = 13;

/// An estimate of the number of distinct values, in at most 9 KB, with a standard error of 1.2%.
///
/// Up to a few hundred values it is all but certain to be exact. It is a HyperLogLog sketch from
/// Apache DataSketches, and gives the same answer in any order or split, on any machine. It takes
/// text, numbers, tuples and any other [`DistinctKey`].
///
/// ```
/// # use aggregate::prelude::*;
/// let distinct: Distinct = (0..100_000).map(|n| n % 20_000).aggregate();
/// assert!(distinct.estimate().abs_diff(20_000) < 600);
/// ```
#[derive(Clone)]
pub struct Distinct(HllUnion);

impl Distinct {
    /// The estimated number of distinct values.
    #[must_use]
    pub fn estimate(&self) -> u64 {
        // The plain `estimate` of `datasketches` is a little closer, but depends on the order of the samples.
        self.0.composite_estimate().round() as u64
    }
}

/// Gives the sketch's hasher exactly the bytes of a key. The `Hash` of a slice would add its length.
struct RawBytes<'a, S>(&'a S);

impl<S: DistinctKey> Hash for RawBytes<'_, S> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.write_bytes(&mut |bytes| state.write(bytes));
    }
}

impl Semigroup for Distinct {
    fn combine_assign(&mut self, later: Self) {
        self.0.update(&later.0.to_sketch(HllType::Hll8));
    }
}

impl Monoid for Distinct {
    fn empty() -> Self {
        Self(HllUnion::new(REGISTER_BITS).expect("the library takes 4 to 21 bits"))
    }
}

impl<S: DistinctKey> Aggregate<S> for Distinct {
    fn from_sample(sample: &S) -> Self {
        Self::from_samples(std::slice::from_ref(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.0.update_value(RawBytes(sample));
    }
}

impl Finish for Distinct {
    type Output = u64;

    fn finish(self) -> u64 {
        self.estimate()
    }
}

impl PartialEq for Distinct {
    fn eq(&self, other: &Self) -> bool {
        State::of(&self.0) == State::of(&other.0)
    }
}

impl Eq for Distinct {}

impl fmt::Debug for Distinct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Distinct").field("estimate", &self.estimate()).finish()
    }
}

monoid_ops!([] Distinct);
