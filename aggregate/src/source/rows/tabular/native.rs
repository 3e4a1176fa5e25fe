//! Dates, decimals, `String`s and optional texts that go into a row as they are.
//!
//! Serde would pass the first two as text, to be written and parsed for each cell, which takes several times
//! as long as all the rest of a row. It would make a call for each `String`, and branch on each null.

use std::mem::ManuallyDrop;

use jiff::civil::Date;
use serde::Deserialize;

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

/// A copy of the text, if `T` is a `String`.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn string<T>(text: Option<&str>) -> Option<T> {
    let text = text.filter(|_| typeid::of::<T>() == typeid::of::<String>())?;
    // SAFETY: `T` is `String`, which has no lifetimes, and the copy is its only owner.
    Some(unsafe { std::mem::transmute_copy::<String, T>(&ManuallyDrop::new(text.to_owned())) })
}

/// The text, if `T` is an `Option<&str>`.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn optional_text<'b, T: Deserialize<'b>>(text: Option<&'b str>) -> Option<T> {
    // SAFETY: `T` is then an `Option<&'a str>`, which implements the trait only where `'b: 'a`.
    (typeid::of::<T>() == typeid::of::<Option<&str>>())
        .then(|| unsafe { std::mem::transmute_copy::<Option<&'b str>, T>(&text) })
}
