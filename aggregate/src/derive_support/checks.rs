//! The checks that a field's type fits its operation, has an empty value, and can be merged by reference.
//!
//! Derived code reaches every field through these checks. Each use of a faulty field then gives the very same error,
//! which the compiler shows once.
//!
//! The first priority of a dispatcher applies to a sound field. Each later one fails to compile, with the message of
//! its trait in `mistakes`. A macro could write those impls, but the compiler would then quote that macro in every
//! error.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;

use super::custom::NotEmpty;
use super::field::{Field, field};
use super::mistakes::{
    CloneOfType, EdgesFor, EmptyAggregator, EmptyToCompare, EmptyValue, ExtremeOfType, FieldOfType,
    FlagOfType, FloatKeyOf, ListOfType, MeanOfType, SaturatingSumOfType, SumOfType,
};
use crate::aggregators::saturating::Clamping;
use crate::aggregators::sum::Adding;
use crate::aggregators::{
    All, Any, Bins, Frequencies, FrequenciesUpTo, HeavyHitters, Mapped, MeanOf,
};
use crate::operations::containers::{Throughout, Within};
use crate::operations::{CombinesRef, HasEmpty, Operation, Own};

/// The dispatcher, at one priority, that checks a field of type `F` against the operation `Op`.
#[derive(Debug)]
pub struct Checker<F, Op, const PRIORITY: u8>(PhantomData<Field<F, Op>>);

/// The dispatcher whose `check` gives a `Field`.
#[inline(always)]
#[must_use]
pub fn aggregator<F, Op>() -> Checker<F, Op, 0> {
    Checker(PhantomData)
}

impl<F> Checker<F, Own, 0> {
    /// Replaces `Own` by the type of the given value, for an operation whose type the derive cannot write out.
    #[inline(always)]
    pub fn under<Op>(self, _: Op) -> Checker<F, Op, 0> {
        aggregator()
    }
}

impl<F, Op: Operation<F>> Checker<F, Op, 0> {
    /// Stands for the field.
    #[inline(always)]
    pub fn check(&self, (): &()) -> Field<F, Op> {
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

/// A `Vec`, or a container that holds `Vec`s.
pub trait HoldsList {}

impl<T> HoldsList for Vec<T> {}
impl<L: HoldsList> HoldsList for Option<L> {}
impl<L: HoldsList, const N: usize> HoldsList for [L; N] {}
impl<K, L: HoldsList> HoldsList for BTreeMap<K, L> {}
impl<K, L: HoldsList, H> HoldsList for HashMap<K, L, H> {}

impl<F: KeyedByFloat> Checker<F, Own, 1> {
    pub fn check<Y: FloatKeyOf<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<T> Checker<MeanOf<T>, Own, 1> {
    pub fn check<Y: MeanOfType<T>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F: HoldsList, Kind> Checker<F, Throughout<Kind, false>, 1> {
    pub fn check<Y: ListOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F: HoldsList, Op> Checker<F, Within<Op, false>, 1> {
    pub fn check<Y: ListOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F> Checker<F, Own, 2> {
    pub fn check<Y: FieldOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, const L: bool> Checker<F, Throughout<Adding, L>, 2> {
    pub fn check<Y: SumOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, const L: bool> Checker<F, Throughout<Clamping, L>, 2> {
    pub fn check<Y: SaturatingSumOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, const L: bool> Checker<F, Throughout<Any, L>, 2> {
    pub fn check<Y: FlagOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, const L: bool> Checker<F, Throughout<All, L>, 2> {
    pub fn check<Y: FlagOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, A, const N: usize, const L: bool> Checker<F, NotEmpty<A, N, L>, 2> {
    pub fn check<Y: EmptyToCompare<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, Op> Checker<F, Op, 3> {
    pub fn check<Y: ExtremeOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

fall_back!([F, Op] Checker<F, Op>: 0 1 2);

/// The dispatcher, at one priority, that checks that a field has an empty value.
#[derive(Debug)]
pub struct EmptyChecker<F, Op, const PRIORITY: u8>(PhantomData<Field<F, Op>>);

/// The dispatcher, at one priority, that checks that a field can be merged with a borrowed one.
#[derive(Debug)]
pub struct RefChecker<F, Op, const PRIORITY: u8>(PhantomData<Field<F, Op>>);

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `check` comes before `empty`.
    #[inline(always)]
    pub fn with_empty(self) -> EmptyChecker<F, Op, 0> {
        EmptyChecker(PhantomData)
    }

    /// The dispatcher whose `check` comes before `combine_ref`.
    #[inline(always)]
    pub fn by_ref(self) -> RefChecker<F, Op, 0> {
        RefChecker(PhantomData)
    }

    /// The value for no samples.
    #[inline(always)]
    #[must_use]
    pub fn empty(self) -> F
    where
        Op: HasEmpty<F>,
    {
        Op::empty()
    }

    /// Merges in a borrowed value, for `+= &later`.
    #[inline(always)]
    pub fn combine_ref(self, field: &mut F, later: &F)
    where
        Op: CombinesRef<F>,
    {
        Op::combine_ref(field, later);
    }
}

impl<F, Op: HasEmpty<F>> EmptyChecker<F, Op, 0> {
    /// Stands for the field.
    #[inline(always)]
    pub fn check(&self, (): &()) -> Field<F, Op> {
        field()
    }
}

impl<F, Op: CombinesRef<F>> RefChecker<F, Op, 0> {
    /// Stands for the field.
    #[inline(always)]
    pub fn check(&self, (): &()) -> Field<F, Op> {
        field()
    }
}

impl EmptyChecker<Bins, Own, 1> {
    pub fn check<Y: EdgesFor<Bins>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F> EmptyChecker<F, Own, 2> {
    pub fn check<Y: EmptyAggregator<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, Op> EmptyChecker<F, Op, 3> {
    pub fn check<Y: EmptyValue<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

impl<F, Op> RefChecker<F, Op, 1> {
    pub fn check<Y: CloneOfType<F>>(&self, unit: &Y) -> Y::Never {
        unit.never()
    }
}

fall_back!([F, Op] EmptyChecker<F, Op>: 0 1 2);
fall_back!([F, Op] RefChecker<F, Op>: 0);
