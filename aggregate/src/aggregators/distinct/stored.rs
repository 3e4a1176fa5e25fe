//! `Distinct` through serde, as its coupons or registers alone.
//!
//! The serialized image of `datasketches` also holds an estimate that depends on the order of the samples, and sums
//! that it would load without checking. So that image is not stored, and a new one is built from the checked form.

use datasketches::hll::HllSketch;

use super::state::State;
use super::{Distinct, REGISTER_BITS};
use crate::stored_form::{require, stored_as};
use crate::traits::Monoid;

const REGISTERS: usize = 1 << REGISTER_BITS;

/// With more coupons than this, a sketch holds registers.
const MAX_COUPONS: usize = REGISTERS / 8 * 3 / 4;
const RANK_SHIFT: u32 = 26;
const MAX_RANK: u8 = 63;

impl Distinct {
    fn form(&self) -> State {
        State::of(&self.0)
    }

    fn from_form(form: State) -> Result<Self, &'static str> {
        let images: Vec<Vec<u8>> = match form {
            State::Coupons(coupons) => {
                require(coupons.len() <= MAX_COUPONS, "it has too many coupons")?;
                require(coupons.is_sorted_by(|a, b| a < b), "its coupons do not rise")?;
                require(
                    coupons.iter().all(|coupon| coupon >> RANK_SHIFT > 0),
                    "a coupon has no rank",
                )?;
                // List mode has the simplest image, but holds only seven coupons. So several lists are merged.
                coupons.chunks(7).map(list_image).collect()
            }
            State::Registers(ranks) => {
                require(ranks.len() == REGISTERS, "it has the wrong number of registers")?;
                require(ranks.iter().all(|&rank| rank <= MAX_RANK), "a register is too large")?;
                require(ranks.iter().any(|&rank| rank > 0), "all its registers are empty")?;
                vec![register_image(&ranks)]
            }
        };
        let mut rebuilt = Self::empty();
        for image in images {
            rebuilt.0.update(
                &HllSketch::deserialize(&image).map_err(|_| "the sketch library refuses it")?,
            );
        }
        Ok(rebuilt)
    }
}

stored_as!(Distinct, State, Distinct::empty);

const SERIAL_VERSION: u8 = 1;
const HLL_FAMILY: u8 = 7;
const COMPACT: u8 = 8;
const OUT_OF_ORDER: u8 = 16;
const BYTE_REGISTERS: u8 = 2 << 2;

fn list_image(coupons: &[u32]) -> Vec<u8> {
    let header = [
        2,
        SERIAL_VERSION,
        HLL_FAMILY,
        REGISTER_BITS,
        3,
        COMPACT,
        coupons.len() as u8,
        BYTE_REGISTERS,
    ];
    header.into_iter().chain(coupons.iter().flat_map(|coupon| coupon.to_le_bytes())).collect()
}

fn register_image(ranks: &[u8]) -> Vec<u8> {
    let header = [
        10,
        SERIAL_VERSION,
        HLL_FAMILY,
        REGISTER_BITS,
        0,
        COMPACT | OUT_OF_ORDER,
        0,
        BYTE_REGISTERS | 2,
    ];
    // The image holds the sum of `2^-rank` in two parts, split at rank 32, so that each part is exact in an `f64`.
    let power_sum = |high: bool| {
        let powers = ranks
            .iter()
            .filter(|&&rank| (rank >= 32) == high)
            .map(|&rank| 1.0 / (1_u64 << rank) as f64);
        powers.fold(0.0, |sum, power| sum + power).to_le_bytes()
    };
    let empty = ranks.iter().filter(|&&rank| rank == 0).count() as u64;
    [&header, &[0; 8], &power_sum(false), &power_sum(true), &empty.to_le_bytes(), ranks].concat()
}
