//! The operation `saturating_sum`. Its typed twin is `Sum<Saturating<T>>`.

use std::time::Duration;

use super::sum::Addend;
use crate::operations::copied::on_copies;

/// The operation `saturating_sum`.
#[derive(Debug)]
pub enum Clamping {}

/// A type whose totals can stop at its bounds.
pub trait Saturates: Addend + Copy {
    /// The type's own `saturating_add`.
    fn add_up_to_bound(self, later: Self) -> Self;
}

macro_rules! saturates {
    ($($type:ty)*) => {$(
        impl Saturates for $type {
            #[inline]
            fn add_up_to_bound(self, later: Self) -> Self {
                self.saturating_add(later)
            }
        }
    )*};
}

saturates!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize Duration);
on_copies!([T: Saturates] Clamping: T, T::zero(), T::add_up_to_bound);
