//! Compares several numbers in one step.

use std::num::NonZero;

/// The lanes that hold `value`, in order.
#[inline(always)]
pub(crate) fn equal_lanes(lanes: &[u16; 8], value: u16) -> impl Iterator<Item = usize> + use<> {
    let mut pairs = equal_pairs(lanes, value);
    std::iter::from_fn(move || {
        let first = NonZero::new(pairs)?.trailing_zeros();
        pairs &= !(0b11 << first);
        Some(first as usize / 2 % 8)
    })
}

/// A mask with two set bits for each lane that holds `value`, with the first lane lowest. Reducing that to one bit
/// a lane would take another instruction.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
#[allow(unsafe_code)]
fn equal_pairs(lanes: &[u16; 8], value: u16) -> u32 {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi16, _mm_movemask_epi8, _mm_set1_epi16};
    // SAFETY: SSE2 is enabled, and any 16 bytes are a vector.
    unsafe {
        let lanes = std::mem::transmute::<[u16; 8], __m128i>(*lanes);
        _mm_movemask_epi8(_mm_cmpeq_epi16(lanes, _mm_set1_epi16(value as i16))) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use one_by_one as equal_pairs;

#[inline(always)]
#[allow(dead_code)]
fn one_by_one(lanes: &[u16; 8], value: u16) -> u32 {
    (0..8).fold(0, |bits, lane| bits | (0b11 * u32::from(lanes[lane] == value)) << (2 * lane))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_equal_lane_is_found() {
        for (bits, value) in (0..256).flat_map(|bits| [0, 7, u16::MAX].map(|value| (bits, value))) {
            let lanes = std::array::from_fn(|lane| value ^ (!bits >> lane & 1) << (2 * lane + 1));
            assert!(equal_lanes(&lanes, value).eq((0..8).filter(|lane| bits >> lane & 1 == 1)));
            assert_eq!(equal_pairs(&lanes, value), one_by_one(&lanes, value));
        }
    }
}
