//! The storage for all the samples of an exact median or quantile.

use crate::numeric::real::Real;

/// Floats stored as integers that sort in the same order, and are quicker to compare. NaN is the greatest.
#[derive(Clone, Default)]
pub(super) struct SortableFloats(Vec<i64>);

const NAN: i64 = i64::MAX;

/// Converts the bits of a float to an integer that sorts in the same order. It is its own inverse.
#[inline(always)]
fn flip(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

#[inline(always)]
fn key(sample: &impl Real) -> i64 {
    let value = sample.to_f64();
    if value.is_nan() { NAN } else { flip(value.to_bits() as i64) }
}

fn value(key: i64) -> f64 {
    if key == NAN { f64::NAN } else { f64::from_bits(flip(key) as u64) }
}

impl SortableFloats {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn push(&mut self, sample: &impl Real) {
        self.0.push(key(sample));
    }

    #[inline]
    pub(super) fn extend(&mut self, samples: &[impl Real]) {
        self.0.extend(samples.iter().map(key));
    }

    pub(super) fn append(&mut self, mut later: Self) {
        if later.0.len() > self.0.len() {
            std::mem::swap(self, &mut later);
        }
        self.0.extend(later.0);
    }

    #[inline(always)]
    pub(super) fn prefetch_end(&self) {
        crate::cpu::prefetch(self.0.as_ptr_range().end);
    }

    /// The sample that would be at `index` if they were sorted.
    pub(super) fn nth(&mut self, index: usize) -> f64 {
        value(*self.0.select_nth_unstable(index).1)
    }

    /// The sample that would be at `index` if they were sorted, the next one, and the greatest. If the first of these
    /// is the last sample, it is returned three times.
    pub(super) fn nth_next_and_last(&mut self, index: usize) -> [f64; 3] {
        let (_, &mut nth, above) = self.0.select_nth_unstable(index);
        let first = above.first().copied().unwrap_or(nth);
        let (next, last) = above
            .iter()
            .fold((first, first), |(least, most), &key| (least.min(key), most.max(key)));
        [nth, next, last].map(value)
    }

    fn sorted_keys(&self) -> Vec<i64> {
        let mut keys = self.0.clone();
        keys.sort_unstable();
        keys
    }

    #[cfg(feature = "serde")]
    pub(super) fn sorted(&self) -> Vec<f64> {
        self.sorted_keys().into_iter().map(value).collect()
    }
}

impl PartialEq for SortableFloats {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.sorted_keys() == other.sorted_keys()
    }
}

impl Eq for SortableFloats {}
