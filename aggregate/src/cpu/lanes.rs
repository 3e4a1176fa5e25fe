//! Compares several numbers in one step.

/// A bit for each lane that holds `value`, the first lane's lowest.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn equal_lanes(lanes: &[u32; 8], value: u32) -> u32 {
    use std::arch::x86_64::{
        __m128i, _mm_cmpeq_epi32, _mm_movemask_epi8, _mm_packs_epi16, _mm_packs_epi32,
        _mm_set1_epi32, _mm_setzero_si128,
    };
    // SAFETY: SSE2 is enabled, and any 32 bytes are two vectors.
    unsafe {
        let [low, high] = std::mem::transmute::<[u32; 8], [__m128i; 2]>(*lanes);
        let value = _mm_set1_epi32(value as i32);
        let words = _mm_packs_epi32(_mm_cmpeq_epi32(low, value), _mm_cmpeq_epi32(high, value));
        _mm_movemask_epi8(_mm_packs_epi16(words, _mm_setzero_si128())) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub(crate) use one_by_one as equal_lanes;

#[inline(always)]
#[allow(dead_code)]
pub(crate) fn one_by_one(lanes: &[u32; 8], value: u32) -> u32 {
    (0..8).fold(0, |bits, lane| bits | u32::from(lanes[lane] == value) << lane)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_lane_has_its_bit() {
        for (bits, value) in (0..256).flat_map(|bits| [0, 7, u32::MAX].map(|value| (bits, value))) {
            let lanes = std::array::from_fn(|lane| value ^ (!bits >> lane & 1) << (4 * lane + 3));
            assert_eq!(
                [super::equal_lanes, super::one_by_one].map(|f| f(&lanes, value)),
                [bits; 2]
            );
        }
    }
}
