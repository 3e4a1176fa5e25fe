//! Dates and decimals that go into a row as they are.
//!
//! Serde would pass them as text, to be written and parsed for each cell, which takes several times
//! as long as all the rest of a row.

use jiff::civil::Date;

/// A type with no lifetimes.
pub(super) trait Native: Copy + 'static {}

impl Native for Date {}
#[cfg(feature = "rust_decimal")]
impl Native for rust_decimal::Decimal {}

/// Whether `T` is `N` or an `Option` of it. The answer is known when compiling.
#[inline(always)]
pub(super) fn is<T, N: Native>() -> bool {
    typeid::of::<T>() == typeid::of::<N>() || typeid::of::<T>() == typeid::of::<Option<N>>()
}

/// The value, if [`is`] holds. `Any` cannot do this, since serde's values need not be `'static`.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn cast<T, N: Native>(value: N) -> Option<T> {
    // SAFETY: types with one id differ at most in their lifetimes, and `N` has none.
    if typeid::of::<T>() == typeid::of::<N>() {
        Some(unsafe { std::mem::transmute_copy::<N, T>(&value) })
    } else if typeid::of::<T>() == typeid::of::<Option<N>>() {
        Some(unsafe { std::mem::transmute_copy::<Option<N>, T>(&Some(value)) })
    } else {
        None
    }
}
