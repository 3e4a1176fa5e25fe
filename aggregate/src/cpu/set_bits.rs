//! Lists the positions of a word's set bits. To avoid branches, these functions write more entries than there are
//! set bits, and the caller ignores the surplus.

/// For each byte, the positions of its set bits. Entry `i` has `i` subtracted, which `by_table` adds back.
static PLACES: [Offsets; 256] = {
    let (mut table, mut byte) = ([const { Offsets([0; 8]) }; 256], 0_usize);
    while byte < 256 {
        let (mut left, mut count) = (byte, 0);
        while left != 0 {
            table[byte].0[count] = left.trailing_zeros() - count as u32;
            (left, count) = (left & (left - 1), count + 1);
        }
        byte += 1;
    }
    table
};

#[repr(align(32))]
struct Offsets([u32; 8]);

/// Writes the position of each set bit to the start of `out`. The word's lowest bit has the position `first`.
#[inline(always)]
pub(crate) fn by_table(bits: u64, first: u32, out: &mut [u32; 64]) {
    // Each lane is offset by its index. If all were equal, the compiler would keep one scalar, and broadcast it
    // again for each byte.
    let mut first: [u32; 8] = std::array::from_fn(|lane| first + lane as u32);
    let mut count = 0;
    for byte in bits.to_le_bytes() {
        let places = &PLACES[usize::from(byte)].0;
        let places: [u32; 8] = std::array::from_fn(|lane| first[lane] + places[lane]);
        out[count..count + 8].copy_from_slice(&places);
        first = first.map(|place| place + 8);
        count += byte.count_ones() as usize;
    }
}

/// As [`by_table`], by the instruction that AVX-512 has for it.
///
/// # Safety
///
/// The CPU must have AVX-512 VBMI2.
#[cfg(target_arch = "x86_64")]
#[inline(always)] // It is not inlined with `target_feature`, and then takes twice as long.
#[allow(unsafe_code)]
pub(crate) unsafe fn by_compress(bits: u64, first: u32, out: &mut [u32; 64]) {
    use std::arch::x86_64::{
        __m128i, __m512i, _mm512_add_epi32, _mm512_cvtepu8_epi32, _mm512_maskz_compress_epi8,
        _mm512_set1_epi32,
    };
    use std::mem::transmute;

    let (all, out) = (std::array::from_fn(|place| place as u8), out.as_chunks_mut().0);
    // SAFETY: the caller vouches for the CPU. Any 64 bytes are a vector, and the other way round.
    unsafe {
        let places = _mm512_maskz_compress_epi8(bits, transmute::<[u8; 64], __m512i>(all));
        for (part, places) in transmute::<__m512i, [__m128i; 4]>(places).into_iter().enumerate() {
            let places =
                _mm512_add_epi32(_mm512_cvtepu8_epi32(places), _mm512_set1_epi32(first as i32));
            out[part] = transmute::<__m512i, [u32; 16]>(places);
            if bits.count_ones() <= 16 {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    fn check(list: impl Fn(u64, u32, &mut [u32; 64])) {
        for (count, turn) in (0..=64).flat_map(|count| (0..64).map(move |turn| (count, turn))) {
            let bits = (0..count).fold(0_u64, |bits, n| bits | 1 << ((n * 37 + turn) % 64));
            let mut out = [0; 64];
            list(bits, 1000, &mut out);
            let set = (0..64).filter(|place| bits >> place & 1 == 1).map(|place| 1000 + place);
            assert_eq!(out[..count], set.collect::<Vec<u32>>(), "{bits:b}");
        }
    }

    #[test]
    #[allow(unsafe_code)]
    fn each_set_bit_is_listed_in_order() {
        check(super::by_table);
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512vbmi2") {
            // SAFETY: this CPU has the feature.
            check(|bits, first, out| unsafe { super::by_compress(bits, first, out) });
        }
    }
}
