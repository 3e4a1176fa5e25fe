//! What a derived struct with `params` calls.
//!
//! Its sample is a [`WithParams`], which maps, tuples and `Nullable` pass on as they do any sample.
//! So a field gets the parameters if its aggregator takes its value with them, and not without.

use std::marker::PhantomData;
use std::ops::Deref;

use super::adapt::{Adapter, Made, Once, Twice};
use super::field::Field;
use crate::operations::{AddsSample, Expects};
use crate::params::WithParams;

/// The dispatcher, at one priority, that comes before an [`Adapter`] where there are parameters `P`.
#[derive(Debug)]
pub struct AdapterWith<'a, F, Op, X: ?Sized, P: ?Sized, const PRIORITY: u8>(
    PhantomData<(Field<F, Op>, &'a X, &'a P)>,
);

impl<F, Op> Field<F, Op> {
    /// As [`of`](Self::of). What its `adapt` gives must go through [`Complete`].
    #[inline(always)]
    pub fn of_with<'a, X: ?Sized, P: ?Sized>(
        &self,
        _: &'a X,
        _: &'a P,
    ) -> AdapterWith<'a, F, Op, X, P, 0> {
        AdapterWith(PhantomData)
    }
}

/// A value that is a sample once it has the parameters.
#[derive(Debug)]
pub struct Incomplete<'a, X: ?Sized>(&'a X);

adapters! {
    ['a, F, Op, X: ?Sized, P: ?Sized] AdapterWith<'a, F, Op, X, P>, &'a X:
    /// As an `Adapter`'s first.
    0 if [Op: Expects<F, X> + AddsSample<F, X>] |value| -> &'a X { value }
    /// As its second. An aggregator that takes anything gets no parameters.
    1 if [Op: AddsSample<F, X>] |value| -> &'a X { value }
    /// The value, with the parameters.
    2 if [Op: AddsSample<F, WithParams<'a, X, P>>] |value| -> Incomplete<'a, X> { Incomplete(value) }
    /// What it points to, with them.
    3 if [X: Deref, Op: AddsSample<F, WithParams<'a, Once<X>, P>>] |value| -> Incomplete<'a, Once<X>> { Incomplete(value) }
    /// What that points to, with them.
    4 if [X: Deref<Target: Deref>, Op: AddsSample<F, WithParams<'a, Twice<X>, P>>] |value| -> Incomplete<'a, Twice<X>> { Incomplete(value) }
}

fall_back!(['a, F, Op, X: ?Sized, P: ?Sized] AdapterWith<'a, F, Op, X, P>: 0 1 2 3);

impl<'a, F, Op, X: ?Sized, P: ?Sized> Deref for AdapterWith<'a, F, Op, X, P, 4> {
    type Target = Adapter<'a, F, Op, X, 2>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &Adapter(PhantomData)
    }
}

/// What any `adapt` gives.
pub trait Complete<'a, P: ?Sized> {
    /// The sample, or what points to it.
    type Sample;

    /// Adds the parameters, if they are wanted.
    fn complete(adapted: Self, params: &'a P) -> Self::Sample;
}

impl<'a, X: ?Sized, P: ?Sized> Complete<'a, P> for &X {
    type Sample = Self;

    #[inline(always)]
    fn complete(adapted: Self, _: &'a P) -> Self {
        adapted
    }
}

impl<'a, T, P: ?Sized> Complete<'a, P> for Made<T> {
    type Sample = Self;

    #[inline(always)]
    fn complete(adapted: Self, _: &'a P) -> Self {
        adapted
    }
}

impl<'a, X: ?Sized, P: ?Sized + 'a> Complete<'a, P> for Incomplete<'a, X> {
    type Sample = Made<WithParams<'a, X, P>>;

    #[inline(always)]
    fn complete(adapted: Self, params: &'a P) -> Self::Sample {
        Made(WithParams::new(adapted.0, params))
    }
}
