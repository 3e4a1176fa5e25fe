//! An integer field with `sum` and `of = 1`. It is the plain form of a `Count`, and runs as fast as one.

use std::marker::PhantomData;

use crate::aggregators::sum::{Addend, Adder};
use crate::operations::{AddsSample, HasEmpty, Operation, combines_clones};

/// A primitive integer.
pub trait Counter: Addend + TryFrom<usize> {
    /// One.
    const ONE: Self;
}

macro_rules! counters {
    ($($type:ty)*) => {$(
        impl Counter for $type {
            const ONE: Self = 1;
        }
    )*};
}

counters!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// The operation that adds 1 for each sample, without reading the sample.
#[derive(Debug)]
pub struct Counting;

impl<T: Counter> Operation<T> for Counting {
    #[inline]
    fn combine(count: &mut T, later: T) {
        Adder::combine(count, later);
    }
}

impl<T: Counter> HasEmpty<T> for Counting {
    #[inline]
    fn empty() -> T {
        T::zero()
    }
}

combines_clones!([] Counting);

impl<T: Counter, S> AddsSample<T, S> for Counting {
    #[inline]
    fn start(_: &S) -> T {
        T::ONE
    }

    #[inline]
    fn push(count: &mut T, _: &S) {
        Self::combine(count, T::ONE);
    }

    #[inline]
    fn push_slice(count: &mut T, samples: &[S]) {
        match T::try_from(samples.len()) {
            Ok(len) => Self::combine(count, len),
            // The length does not fit a narrow type such as `u8`. Adding one at a time overflows as `push` does.
            Err(_) => samples.iter().for_each(|sample| Self::push(count, sample)),
        }
    }
}

/// The dispatcher, at one priority, that chooses the operation of a field of type `F` with `sum` and `of = 1`.
#[derive(Debug)]
pub struct Ones<F, Sum, const PRIORITY: u8>(PhantomData<fn(F, Sum)>);

/// The dispatcher whose `operation` is `Counting` or else the plain `Sum`.
#[inline(always)]
#[must_use]
pub fn ones<F, Sum>() -> Ones<F, Sum, 0> {
    Ones(PhantomData)
}

impl<F: Counter, Sum> Ones<F, Sum, 0> {
    /// The field is an integer.
    #[inline(always)]
    pub fn operation(&self) -> Counting {
        Counting
    }
}

impl<F, Sum: Default> Ones<F, Sum, 1> {
    /// The field has another type, such as an `Option` of an integer, and keeps the ordinary `sum`.
    #[inline(always)]
    pub fn operation(&self) -> Sum {
        Sum::default()
    }
}

fall_back!([F, Sum] Ones<F, Sum>: 0);
