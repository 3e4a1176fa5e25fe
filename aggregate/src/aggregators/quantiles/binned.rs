//! The fast path of `Quantiles`: count a block's samples by bucket, and update the sketch once for each bucket.

use super::{GROWTH, Quantiles};
use crate::numeric::lanes::vectorized;

/// In a shorter block, samples seldom share a bucket, so counting them first does not pay.
pub(super) const FEWEST_SAMPLES: usize = 512;
pub(super) const MOST_SAMPLES: usize = 8192;

/// The size of the table of counts. When two buckets map to one slot, the older count is flushed to the sketch.
const SLOTS: usize = 512;

/// Marks a sample whose bucket the sketch must work out itself.
const UNKNOWN: i32 = i32::MIN;

/// Returns the bucket of a value, with its sign as the lowest bit. It is `UNKNOWN` unless the value is a normal float,
/// and far enough from a bucket's edge that the approximate logarithm cannot misplace it.
#[inline(always)]
fn bucket(value: f64, per_ln: f64) -> i32 {
    // Adding this rounds a float to an integer, and leaves that integer in the float's low bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let bits = value.to_bits();
    let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
    // The series `ln(m) = 2 * atanh(z)`. These terms are accurate to a 10,000th of a bucket.
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [1.0 / 7.0, 1.0 / 5.0, 1.0 / 3.0, 1.0]
        .iter()
        .fold(1.0 / 9.0, |sum, term| sum * (z * z) + term);
    let exponent = f64::from((bits >> 52) as i32 & 0x7ff) - 1023.0;
    let place = (exponent * std::f64::consts::LN_2 + 2.0 * z * series) * per_ln + 0.5;
    let rounded = place + ROUNDER;
    let is_clear = (place - (rounded - ROUNDER)).abs() < 0.499;
    let is_normal = (f64::MIN_POSITIVE..=f64::MAX).contains(&value.abs());
    if is_clear & is_normal {
        (rounded.to_bits() as i32) << 1 | (bits >> 63) as i32
    } else {
        UNKNOWN
    }
}

impl Quantiles {
    pub(super) fn push_binned(&mut self, values: &[f64]) {
        let (per_ln, mut buckets) = (1.0 / GROWTH.ln(), vec![UNKNOWN; values.len()]);
        vectorized(
            #[inline(always)]
            || {
                for (place, &value) in buckets.iter_mut().zip(values) {
                    *place = bucket(value, per_ln);
                }
            },
        );
        // The sketch keeps its minimum and maximum exactly, so each new extreme is inserted on its own.
        let mut least = self.sketch.min_value().unwrap_or(f64::INFINITY);
        let mut greatest = self.sketch.max_value().unwrap_or(f64::NEG_INFINITY);
        // Each slot holds a bucket, its count, and one of its samples, which stands for them all in the sketch.
        let mut slots = [(0_i32, 0_u32, 0.0_f64); SLOTS];
        for (&value, bucket) in values.iter().zip(buckets) {
            if bucket == UNKNOWN || value < least || value > greatest {
                self.insert(value);
                if value.is_finite() {
                    (least, greatest) = (least.min(value), greatest.max(value));
                }
                continue;
            }
            // The sign moves a bucket by half the table, so that `x` and `-x` do not evict each other.
            let slot = &mut slots[((bucket >> 1) ^ (bucket << 8 & 256)) as usize % SLOTS];
            if (slot.0 != bucket) & (slot.1 > 0) {
                self.sketch.update_with_weight(slot.2, std::mem::take(&mut slot.1).into());
            }
            *slot = (bucket, slot.1 + 1, value);
        }
        for (_, count, value) in slots.into_iter().filter(|slot| slot.1 > 0) {
            self.sketch.update_with_weight(value, count.into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traits::{Aggregate, Monoid, Semigroup, push_each};

    #[test]
    fn it_equals_pushing_each_sample() {
        let waves = |size: f64| (0..20_000).map(move |n| f64::from(n).sin() * size);
        let near_edges = (-35_000..35_000).step_by(7).flat_map(|k| {
            [1.0, 1.0 + 1e-15, 1.0 - 1e-5, 1.0 + 3e-5, 1.0 - 3e-5].map(|off| GROWTH.powi(k) * off)
        });
        let odd = [0.0, -0.0, f64::NAN, f64::INFINITY, 5e-324, -3.5, 1.0];
        let inputs: [Vec<f64>; 4] = [
            waves(1000.0).collect(),
            waves(700.0).map(f64::exp).collect(),
            [f64::MIN, f64::MAX].into_iter().chain(near_edges).collect(),
            waves(9.0).zip(odd.into_iter().cycle()).flat_map(|(a, b)| [a.round(), b]).collect(),
        ];
        for values in inputs {
            let mut plain = Quantiles::empty();
            values.iter().for_each(|&value| plain.insert(value));
            assert!(Quantiles::from_samples(&values) == plain);

            // Each half ends with pending samples, and the first half is read while it has some.
            let [mut first, mut second] = [Quantiles::empty(), Quantiles::empty()];
            push_each(&mut first, &values[..5000]);
            assert!(!first.pending.is_empty() && first.count() == 5000);
            assert_eq!(first.quantile(0.3), Quantiles::from_samples(&values[..5000]).quantile(0.3));
            push_each(&mut first, &values[5000..9000]);
            push_each(&mut second, &values[9000..]);
            assert!(first.pending.is_empty() && !second.pending.is_empty());
            assert!(first.combine(second) == plain);
        }
    }
}
