//! What a derived struct with `params` calls.
//!
//! The sample of such a struct is a [`WithParams`], which maps, tuples and `Nullable` pass on as they do any sample. A
//! field is given the parameters only if its aggregator does not take the value alone, but does take it paired with
//! them.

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
    /// Like [`of`](Self::of), for a struct with parameters. The result of its `adapt` must go through [`Complete`].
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
    /// The value itself, as the type that the field expects. This is priority 0 of `Adapter`.
    0 if [Op: Expects<F, X> + AddsSample<F, X>] |value| -> &'a X { value }
    /// The value itself, as in priority 1 of `Adapter`. It comes before the pairs, so that an aggregator which takes
    /// any sample gets no parameters.
    1 if [Op: AddsSample<F, X>] |value| -> &'a X { value }
    /// The value, with the parameters.
    2 if [Op: AddsSample<F, WithParams<'a, X, P>>] |value| -> Incomplete<'a, X> { Incomplete(value) }
    /// The value dereferenced once, with the parameters.
    3 if [X: Deref, Op: AddsSample<F, WithParams<'a, Once<X>, P>>] |value| -> Incomplete<'a, Once<X>> { Incomplete(value) }
    /// The value dereferenced twice, with the parameters.
    4 if [X: Deref<Target: Deref>, Op: AddsSample<F, WithParams<'a, Twice<X>, P>>] |value| -> Incomplete<'a, Twice<X>> { Incomplete(value) }
}

fall_back!(['a, F, Op, X: ?Sized, P: ?Sized] AdapterWith<'a, F, Op, X, P>: 0 1 2 3);

// The search goes on at priority 2 of `Adapter`, since its priorities 0 and 1 have been tried above.
impl<'a, F, Op, X: ?Sized, P: ?Sized> Deref for AdapterWith<'a, F, Op, X, P, 4> {
    type Target = Adapter<'a, F, Op, X, 2>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &Adapter(PhantomData)
    }
}

/// The result of any `adapt`, which may still lack the parameters.
pub trait Complete<'a, P: ?Sized> {
    /// A type that derefs to the field's sample.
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
