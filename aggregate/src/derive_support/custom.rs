//! The operations that run the user's code: `with`, `with_ref`, and `first` or `last` with `empty`.
//!
//! The derive puts that code in an impl on the struct `A`, with the field's index as `FIELD`. The field's type is a
//! parameter of the trait and not an associated type, since a public struct may have a field of a private type.

use std::marker::PhantomData;

use crate::input::{Input, Whole};
use crate::operations::{AddsSample, CombinesRef, Expects, HasEmpty, Operation, combines_clones};

/// The function of `with`, where `Later` is `F`, or of `with_ref`, where it is `&F`.
pub trait MergesField<F, Later, const FIELD: usize> {
    /// Calls the user's function.
    fn merge_field(field: &mut F, later: Later);
}

/// The expression of `empty`.
pub trait EmptiesField<F, const FIELD: usize> {
    /// Evaluates the user's expression.
    fn empty_field() -> F;
}

/// The operation of a field with `with = function`.
#[derive(Debug)]
pub struct WithValue<A, const FIELD: usize>(PhantomData<A>);

/// The operation of a field with `with_ref = function`.
#[derive(Debug)]
pub struct WithRef<A, const FIELD: usize>(PhantomData<A>);

/// The operation that keeps the first value which is not the empty one, or the last such value if `LAST` is true.
#[derive(Debug)]
pub struct NotEmpty<A, const FIELD: usize, const LAST: bool>(PhantomData<A>);

impl<A: MergesField<F, F, FIELD>, F, const FIELD: usize> Operation<F> for WithValue<A, FIELD> {
    #[inline]
    fn combine(field: &mut F, later: F) {
        A::merge_field(field, later);
    }
}

impl<A, F, const FIELD: usize> Operation<F> for WithRef<A, FIELD>
where
    A: for<'f> MergesField<F, &'f F, FIELD>,
{
    #[inline]
    fn combine(field: &mut F, later: F) {
        A::merge_field(field, &later);
    }
}

impl<A, F, const FIELD: usize, const LAST: bool> Operation<F> for NotEmpty<A, FIELD, LAST>
where
    A: EmptiesField<F, FIELD>,
    F: PartialEq,
{
    #[inline]
    fn combine(field: &mut F, later: F) {
        // `first` takes the later value if the field is still empty. `last` takes it unless that value is empty.
        if is_empty(if LAST { &later } else { field }, &A::empty_field()) != LAST {
            *field = later;
        }
    }
}

/// Whether `value` is the empty value. That may be NaN, which does not equal itself.
#[inline]
#[allow(clippy::eq_op)]
fn is_empty<F: PartialEq>(value: &F, empty: &F) -> bool {
    value == empty || (value != value && empty != empty)
}

/// Implements `AddsSample` and `Expects` for an operation whose samples are values of the field's type, merged in by
/// `combine`.
macro_rules! by_combine {
    ([$($generics:tt)*] $operation:ty) => {
        impl<F, S: Input<F, Role = Whole>, $($generics)*> AddsSample<F, S> for $operation
        where
            Self: Operation<F>,
        {
            #[inline]
            fn start(sample: &S) -> F {
                sample.to_value()
            }

            #[inline]
            fn push(field: &mut F, sample: &S) {
                Self::combine(field, sample.to_value());
            }
        }

        impl<F, $($generics)*> Expects<F, F> for $operation {}
    };
}

by_combine!([A, const FIELD: usize] WithValue<A, FIELD>);
by_combine!([A, const FIELD: usize] WithRef<A, FIELD>);
by_combine!([A, const FIELD: usize, const LAST: bool] NotEmpty<A, FIELD, LAST>);

macro_rules! empty_by_default {
    ($($operation:ident)*) => {$(
        impl<A, F: Default, const FIELD: usize> HasEmpty<F> for $operation<A, FIELD>
        where
            Self: Operation<F>,
        {
            #[inline]
            fn empty() -> F {
                F::default()
            }
        }
    )*};
}

empty_by_default!(WithValue WithRef);

combines_clones!([A, const FIELD: usize] WithValue<A, FIELD>);
combines_clones!([A, const FIELD: usize, const LAST: bool] NotEmpty<A, FIELD, LAST>);

impl<A, F, const FIELD: usize> CombinesRef<F> for WithRef<A, FIELD>
where
    A: for<'f> MergesField<F, &'f F, FIELD>,
{
    #[inline]
    fn combine_ref(field: &mut F, later: &F) {
        A::merge_field(field, later);
    }
}
