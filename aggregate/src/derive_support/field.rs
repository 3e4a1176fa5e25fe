//! What derived code does with a field that has passed its checks.

use std::marker::PhantomData;

use crate::input::Keyed;
use crate::operations::{AddsSample, Operation};

/// Stands for a field of type `F` with the operation `Op`, or for the values of a map in one.
///
/// If the field fails a check, the expression that should give this value has no type. The compiler then reports no
/// further errors for the methods that are called on it.
#[derive(Debug)]
pub struct Field<F, Op>(PhantomData<fn(F) -> F>, PhantomData<fn(Op) -> Op>);

impl<F, Op> Clone for Field<F, Op> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F, Op> Copy for Field<F, Op> {}

#[inline(always)]
#[must_use]
pub(super) fn field<F, Op>() -> Field<F, Op> {
    Field(PhantomData, PhantomData)
}

impl<F, Op> Field<F, Op> {
    /// Puts a sample under a key.
    #[inline(always)]
    pub fn keyed<'a, Q: ?Sized, S: ?Sized>(&self, key: &'a Q, sample: &'a S) -> Keyed<'a, Q, S> {
        Keyed(key, sample)
    }
}

impl<F, Op: Operation<F>> Field<F, Op> {
    /// The field's part of `Semigroup::combine_assign`.
    #[inline(always)]
    pub fn combine(self, field: &mut F, later: F) {
        Op::combine(field, later);
    }

    /// The field's part of `Semigroup::__keys`.
    #[inline(always)]
    pub fn keys(self, field: &F) -> usize {
        Op::keys(field)
    }

    /// The field's part of `Aggregate::from_sample`.
    #[inline(always)]
    pub fn start<S: SampleFor<F, Op> + ?Sized>(self, sample: &S) -> F {
        S::start(sample)
    }

    /// The field's part of `Aggregate::push`.
    #[inline(always)]
    pub fn push<S: SampleFor<F, Op> + ?Sized>(self, field: &mut F, sample: &S) {
        S::push(field, sample);
    }
}

/// [`AddsSample`], as a bound on the sample.
///
/// The compiler checks this bound only once it knows the sample's type, and after a failed `adapt` it never does. A
/// bound on the operation would give a second error for a field that takes no samples at all.
pub trait SampleFor<F, Op> {
    /// The field's value for this sample.
    fn start(sample: &Self) -> F;

    /// Adds this sample to the field.
    fn push(field: &mut F, sample: &Self);
}

impl<F, Op: AddsSample<F, S>, S: ?Sized> SampleFor<F, Op> for S {
    #[inline(always)]
    fn start(sample: &S) -> F {
        Op::start(sample)
    }

    #[inline(always)]
    fn push(field: &mut F, sample: &S) {
        Op::push(field, sample);
    }
}
