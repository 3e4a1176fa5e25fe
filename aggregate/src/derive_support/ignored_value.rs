//! The warning for an `of` that a `Count` ignores, where a condition was surely meant.
//!
//! Programs written against a release have such an `of`, so it cannot become an error. Deprecation is the one warning
//! that a derive can cause.

use std::marker::PhantomData;

use super::adapt::IsOption;
use super::field::Field;
use crate::aggregators::{Count, Nullable};

/// An aggregator that reads nothing of its samples.
pub trait OnlyCounts {}

impl OnlyCounts for Count {}
impl OnlyCounts for Option<Count> {}
impl OnlyCounts for Nullable<Count> {}

/// A `bool`, or a reference to one.
pub trait IsCondition {}

impl IsCondition for bool {}
impl IsCondition for &bool {}

/// The dispatcher, at one priority, that looks at the `of` of a field of type `F`, which gives an `X`.
#[derive(Debug)]
pub struct IgnoredValue<F, X: ?Sized, const PRIORITY: u8>(PhantomData<(PhantomData<F>, X)>);

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `counts_every_sample` may warn.
    #[inline(always)]
    pub fn given<X: ?Sized>(&self, _: &X) -> IgnoredValue<F, X, 0> {
        IgnoredValue(PhantomData)
    }
}

impl<F: OnlyCounts, X: IsCondition> IgnoredValue<F, X, 0> {
    /// Warns.
    #[deprecated = "a `Count` counts every sample, whatever `of` gives; to count those where this is true, write `when` in place of `of`"]
    #[inline(always)]
    pub fn counts_every_sample(&self) {}
}

impl<F: OnlyCounts, X: IsOption> IgnoredValue<F, X, 1> {
    /// Warns.
    #[deprecated = "a `Count` counts every sample, also where `of` is `None`; to skip those, end the expression with `?`, or test it with `when`"]
    #[inline(always)]
    pub fn counts_every_sample(&self) {}
}

impl<F, X: ?Sized> IgnoredValue<F, X, 2> {
    /// There is nothing to warn of.
    #[inline(always)]
    pub fn counts_every_sample(&self) {}
}

fall_back!([F, X: ?Sized] IgnoredValue<F, X>: 0 1);
