//! The check that a field's type is an aggregator, and what a derived struct does with one.

use std::marker::PhantomData;

use super::adapt::{Field, field};
use super::mistakes::{FieldOfType, FloatKeyOf};
use crate::aggregators::{Frequencies, FrequenciesUpTo, HeavyHitters, Mapped};
use crate::traits::{Aggregate, Monoid, Semigroup};

/// The dispatcher, at one priority, that checks a field of type `F`.
#[derive(Debug)]
pub struct Checker<F, const PRIORITY: u8>(PhantomData<Field<F>>);

/// The dispatcher whose `check` gives a `Field`. Derived code reaches every field through it, so that
/// a type that is no aggregator is reported once.
#[inline(always)]
#[must_use]
pub fn aggregator<F>() -> Checker<F, 0> {
    Checker(PhantomData)
}

impl<F: Semigroup> Checker<F, 0> {
    /// Stands for the type of the field.
    #[inline(always)]
    pub fn check(&self, (): &()) -> Field<F> {
        field()
    }
}

/// A map whose keys are floats.
pub trait KeyedByFloat {}

macro_rules! keyed_by {
    ($($float:ty)*) => {$(
        impl<V, H> KeyedByFloat for Mapped<$float, V, H> {}
        impl KeyedByFloat for Frequencies<$float> {}
        impl<const N: usize> KeyedByFloat for HeavyHitters<$float, N> {}
        impl<const LIMIT: usize> KeyedByFloat for FrequenciesUpTo<$float, LIMIT> {}
    )*};
}

keyed_by!(f32 f64);

impl<F: KeyedByFloat> Checker<F, 1> {
    /// Fails, with the message for this mistake.
    pub fn check<Y: FloatKeyOf<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F> Checker<F, 2> {
    /// Fails, with the message for this mistake.
    pub fn check<Y: FieldOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

fall_back!([F] Checker<F>: 0 1);

impl<F: Semigroup> Field<F> {
    /// `combine_assign`.
    #[inline(always)]
    pub fn combine(self, field: &mut F, later: F) {
        field.combine_assign(later);
    }

    /// `__keys`.
    #[inline(always)]
    pub fn keys(self, field: &F) -> usize {
        field.__keys()
    }

    /// `F::empty()`.
    #[inline(always)]
    #[must_use]
    pub fn empty(self) -> F
    where
        F: Monoid,
    {
        F::empty()
    }

    /// `F::from_sample`.
    #[inline(always)]
    pub fn start<S: ?Sized>(self, sample: &S) -> F
    where
        F: Aggregate<S>,
    {
        F::from_sample(sample)
    }

    /// `push`.
    #[inline(always)]
    pub fn push<S: ?Sized>(self, field: &mut F, sample: &S)
    where
        F: Aggregate<S>,
    {
        field.push(sample);
    }

    /// Runs code that pushes to `field` if a condition holds.
    #[inline(always)]
    pub fn push_if(self, field: &mut F, push: impl FnOnce(&mut F)) {
        F::__push_if(field, push);
    }
}
