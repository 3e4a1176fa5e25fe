//! The edges of buckets of equal width.

/// A bound with more digits than this was computed, and not written as a decimal.
const MOST_DIGITS: usize = 15;

/// Computes the edges in decimal, and rounds each to a float once. So from 0.1 to 0.4 in three buckets, the inner edges
/// equal the literals `0.2` and `0.3`.
pub(super) fn decimal_edges(low: f64, high: f64, buckets: usize) -> Vec<f64> {
    // For small whole bounds `binary_edges` gives the same edges, and is quicker.
    let is_small_whole = |bound: f64| bound.fract() == 0.0 && bound.abs() < f64::from(1 << 28);
    let bounds =
        (!(is_small_whole(low) && is_small_whole(high))).then(|| EvenBounds::new(low, high));
    let Some(bounds) = bounds.flatten() else { return binary_edges(low, high, buckets) };
    let inner = (1..buckets).map(|index| bounds.edge(index, buckets));
    [low].into_iter().chain(inner).chain([high]).collect()
}

/// Computes the edges in floating point, which can miss a decimal value by the last bit. Stored histograms may have
/// these edges, and their shape includes a hash of them, so their bits must never change.
pub(super) fn binary_edges(low: f64, high: f64, buckets: usize) -> Vec<f64> {
    let edge = |index: usize| {
        let (before, after, all) = (index as f64, (buckets - index) as f64, buckets as f64);
        match (low * after + high * before) / all {
            _ if index == 0 => low,
            edge if edge.is_finite() => edge,
            _ => low / all * after + high / all * before,
        }
    };
    (0..buckets).map(edge).chain([high]).collect()
}

/// Whether `binary` and `decimal` are the two computations of the same even buckets.
pub(super) fn are_twins(binary: &[f64], decimal: &[f64]) -> bool {
    let &[low, .., high] = binary else { return false };
    let buckets = binary.len() - 1;
    binary.len() == decimal.len()
        && binary == binary_edges(low, high, buckets)
        && decimal == decimal_edges(low, high, buckets)
}

/// Two bounds as whole multiples of `10^exponent`.
struct EvenBounds {
    low: i128,
    high: i128,
    exponent: i32,
}

impl EvenBounds {
    fn new(low: f64, high: f64) -> Option<Self> {
        let (low, high) = (shortest_decimal(low)?, shortest_decimal(high)?);
        let exponents = [low, high].into_iter().filter(|(digits, _)| *digits != 0);
        let exponent = exponents.map(|(_, exponent)| exponent).min()?;
        let align = |(digits, own): (i128, i32)| match digits {
            0 => Some(0),
            // The limit leaves room to multiply by the number of buckets.
            _ => (digits.checked_mul(10_i128.checked_pow(own.abs_diff(exponent))?))
                .filter(|aligned| aligned.unsigned_abs() < 1 << 90),
        };
        Some(Self { low: align(low)?, high: align(high)?, exponent })
    }

    fn edge(&self, index: usize, buckets: usize) -> f64 {
        let (before, all) = (index as i128, buckets as i128);
        let top = self.low * (all - before) + self.high * before;
        let bottom = u32::try_from(-self.exponent)
            .ok()
            .and_then(|places| all.checked_mul(10_i128.checked_pow(places)?));
        match bottom {
            // Both integers are exact as floats, so the division is the only rounding.
            Some(bottom) if top.abs().max(bottom) <= 1 << 53 => top as f64 / bottom as f64,
            _ => long_division(top, all, self.exponent),
        }
    }
}

/// The digits and the power of ten of the shortest decimal that reads as `value`.
fn shortest_decimal(value: f64) -> Option<(i128, i32)> {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits =
        format!("{whole}{fraction}").parse().ok().filter(|_| fraction.len() < MOST_DIGITS)?;
    Some((digits, exponent.parse::<i32>().ok()? - fraction.len() as i32))
}

/// `top / bottom * 10^exponent`, written out to far more digits than a float has, and then rounded.
fn long_division(top: i128, bottom: i128, exponent: i32) -> f64 {
    const SCALE: i128 = 10_i128.pow(30);
    let (whole, fraction) = (top.abs() / bottom, top.abs() % bottom * SCALE / bottom);
    let size: f64 = format!("{whole}.{fraction:030}e{exponent}").parse().expect("it is a number");
    if top < 0 { -size } else { size }
}
