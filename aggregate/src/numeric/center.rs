//! The running mean around which variance and the higher moments are summed.
//!
//! Two things keep those sums right. The mean is held in two floats, so a deviation of 1 from
//! 10^12 loses nothing. And values are multiplied by a power of two, the *unit*, chosen so that
//! even the fourth power of a deviation neither overflows nor vanishes.

use super::lanes::sums;
use super::real::{Real, exponent_of, pow2};

/// Every value seen, times the unit, is smaller than this in magnitude.
const LIMIT: f64 = pow2(150);

/// The unit that suits the smallest values.
const LARGEST_UNIT: f64 = pow2(900);
/// The factor from one unit to the next, which suits larger values.
const UNIT_STEP: f64 = pow2(-300);

/// Marks that an infinity or a NaN was seen. No value fits this unit.
const NOT_FINITE: f64 = f64::INFINITY;

/// A mean of `(high + low) / unit`, or of `high` when the unit is [`NOT_FINITE`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Center {
    pub(crate) unit: f64,
    pub(crate) high: f64,
    pub(crate) low: f64,
}

/// What the caller needs in order to merge the sums of deviations, after two centres have been merged.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Meeting {
    /// The factors that take the earlier and the later deviations to the merged unit.
    pub(crate) earlier: f64,
    pub(crate) later: f64,
    /// The later mean minus the earlier mean, in the merged unit.
    pub(crate) delta: f64,
}

impl Center {
    pub(crate) const EMPTY: Self = Self { unit: LARGEST_UNIT, high: 0.0, low: 0.0 };

    #[inline]
    pub(crate) fn of(number: impl Real) -> Self {
        let value = number.to_f64();
        // Every integer but 0 is in this range, so only this branch needs the `rest` of a large integer.
        if (LIMIT * UNIT_STEP..LIMIT).contains(&value.abs()) {
            return Self { unit: 1.0, high: value, low: number.rest().unwrap_or(0.0) };
        }
        if !value.is_finite() {
            return Self { unit: NOT_FINITE, high: value, low: 0.0 };
        }
        // Zero keeps the largest unit. A merge takes the smaller unit, so a zero never scales tiny values away.
        let mut unit = LARGEST_UNIT;
        while value.abs() * unit >= LIMIT {
            unit *= UNIT_STEP;
        }
        Self { unit, high: value * unit, low: 0.0 }
    }

    /// A rough mean of a kernel's block, to be [`shift`](Self::shift)ed to the true one.
    /// `None` unless the values need no scaling.
    #[inline(always)]
    pub(crate) fn near<S>(block: &[S], value: impl Fn(&S) -> f64) -> Option<Self> {
        let [sum, size] = sums(
            block,
            #[inline(always)]
            |sample| [value(sample), value(sample).abs()],
        );
        let count = block.len() as f64;
        // A block of zeros keeps the largest unit, as a single zero does in `of`.
        if size == 0.0 {
            return Some(Self::EMPTY);
        }
        (count * LIMIT * UNIT_STEP..LIMIT).contains(&size).then_some(Self {
            unit: 1.0,
            high: sum / count,
            low: 0.0,
        })
    }

    /// Whether values are taken as they are, so that a kernel can start from this mean.
    #[inline(always)]
    pub(crate) fn is_unscaled(&self) -> bool {
        self.unit == 1.0
    }

    /// Whether deviations whose squares sum to `squares` are small enough for this unit.
    #[inline(always)]
    pub(crate) fn holds(squares: f64) -> bool {
        squares < LIMIT * LIMIT
    }

    /// The distance of `number` from the mean, or `None` if it needs another unit.
    #[inline]
    pub(crate) fn deviation(&self, number: impl Real) -> Option<f64> {
        let scaled = number.to_f64() * self.unit;
        let low = number.rest().map_or(self.low, |rest| self.low - rest * self.unit);
        (scaled.abs() < LIMIT).then_some((scaled - self.high) - low)
    }

    /// Moves the mean by `step`.
    #[inline(always)]
    pub(crate) fn shift(&mut self, step: f64) {
        // The step goes into `low` first, and whatever `high` then cannot absorb stays in `low`.
        let low = self.low + step;
        let high = self.high + low;
        self.low = low - (high - self.high);
        self.high = high;
    }

    /// Moves this centre to the mean of both sets of samples. `later_share` is the fraction of them in `later`.
    #[inline]
    pub(crate) fn meet(&mut self, later: Self, later_share: f64) -> Meeting {
        if self.unit == NOT_FINITE || later.unit == NOT_FINITE {
            *self = Self::of(self.high + later.high);
            return Meeting { earlier: f64::NAN, later: f64::NAN, delta: f64::NAN };
        }
        // The smaller unit belongs to the larger values, so it keeps both sides under `LIMIT`.
        let unit = self.unit.min(later.unit);
        let (to_earlier, to_later) = if self.unit == later.unit {
            (1.0, 1.0)
        } else {
            (unit / self.unit, unit / later.unit)
        };
        *self = Self { unit, high: self.high * to_earlier, low: self.low * to_earlier };
        // The high words are subtracted first: for close means they cancel, and the low words then matter.
        let delta = (later.high * to_later - self.high) + (later.low * to_later - self.low);
        self.shift(delta * later_share);
        Meeting { earlier: to_earlier, later: to_later, delta }
    }

    /// As [`unscale`](Self::unscale), for a length that cannot exceed the magnitude of the largest sample.
    pub(crate) fn unscale_bounded(&self, length: f64) -> f64 {
        // Rounding must not carry it past `f64::MAX`.
        self.unscale(length).clamp(f64::MIN, f64::MAX)
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.unit != NOT_FINITE
    }

    /// The binary exponent of the unit, for results that mix two centres.
    pub(crate) fn unit_exponent(&self) -> i32 {
        exponent_of(self.unit)
    }

    /// Rebuilds a stored centre whose unit is `2^exponent`. Returns `None` if no samples could have produced it.
    #[cfg(feature = "serde")]
    pub(crate) fn checked(exponent: i32, high: f64, low: f64) -> Option<Self> {
        if !high.is_finite() {
            return (low == 0.0).then(|| Self::of(high));
        }
        let is_unit = (-900..=900).contains(&exponent) && exponent % 300 == 0;
        (is_unit && high.abs() + low.abs() < LIMIT * 1e9).then(|| Self {
            unit: pow2(exponent),
            high,
            low,
        })
    }

    pub(crate) fn mean(&self) -> f64 {
        if self.unit == NOT_FINITE { self.high } else { self.unscale_bounded(self.high + self.low) }
    }

    /// Converts a length from this centre's unit back to the samples' scale. It is NaN if any sample was not
    /// finite.
    pub(crate) fn unscale(&self, length: f64) -> f64 {
        if self.unit == NOT_FINITE { f64::NAN } else { length / self.unit }
    }
}
