//! The contents of a sketch, in a form that does not depend on the order of the samples.
//!
//! `datasketches` exposes them only through its serialized image, whose layout is the same in every DataSketches
//! language: a header of 8, 12 or 40 bytes, depending on the mode, and then the entries.

use datasketches::hll::{HllType, HllUnion};

const MODE_BYTE: usize = 7;
const HEADER_LEN: [usize; 3] = [8, 12, 40];
const REGISTER_MODE: usize = 2;

#[derive(PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum State {
    /// While there are few values, a sorted 32-bit digest of each: a rank in the top 6 bits, and
    /// 26 bits of the hash.
    Coupons(Vec<u32>),
    /// The greatest rank seen by each register.
    Registers(Vec<u8>),
}

impl State {
    pub(super) fn of(sketch: &HllUnion) -> Self {
        let image = sketch.serialize(HllType::Hll8);
        let mode = usize::from(image[MODE_BYTE] & 3);
        let entries = &image[HEADER_LEN[mode]..];
        if mode == REGISTER_MODE {
            return Self::Registers(entries.to_vec());
        }
        let coupons = entries.as_chunks::<4>().0.iter().copied().map(u32::from_le_bytes);
        let mut coupons: Vec<u32> = coupons.filter(|&coupon| coupon != 0).collect();
        coupons.sort_unstable();
        Self::Coupons(coupons)
    }
}
