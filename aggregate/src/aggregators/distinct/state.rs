//! What a sketch holds, apart from the order in which it was filled.
//!
//! The library shows this only through its serial image, whose layout all the DataSketches
//! languages share: a header of 8, 12 or 40 bytes by mode, and then the entries.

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
