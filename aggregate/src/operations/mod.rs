//! How the values of a field merge, as a type apart from the field's own.
//!
//! Derived code reaches every field through these traits. An aggregator has the operation [`Own`]. A plain field has
//! the operation that it names, which is defined beside the matching aggregator: that of `sum` beside `Sum`.
//! `containers` and `std_maps` apply an operation to the values inside an `Option`, a tuple, a list or a map.

pub(crate) mod containers;
pub(crate) mod copied;
pub(crate) mod std_maps;

use crate::traits::{Aggregate, Monoid, Semigroup};

/// The counterpart of [`Semigroup`]: how two values of a field of type `F` merge.
pub trait Operation<F> {
    /// Merges in `later`.
    fn combine(field: &mut F, later: F);

    /// About how many lookups it would take to merge this field into another, as in `Semigroup::__keys`.
    #[inline(always)]
    fn keys(_field: &F) -> usize {
        0
    }
}

/// The counterpart of [`Monoid`]: an operation with an empty value.
pub trait HasEmpty<F>: Operation<F> {
    /// The value for no samples.
    fn empty() -> F;
}

/// An operation that can merge in a borrowed value.
pub trait CombinesRef<F>: Operation<F> {
    /// Merges in `later`.
    fn combine_ref(field: &mut F, later: &F);
}

/// An operation that can also copy a borrowed value. A container needs that where only the later side has a value, as
/// for a key that is new to a map.
pub trait Duplicates<F>: CombinesRef<F> {
    /// A copy of `later`. A sum makes one without needing `Clone`.
    fn copy(later: &F) -> F;
}

/// Implements `CombinesRef` for an operation, by cloning the borrowed value.
macro_rules! combines_clones {
    ([$($generics:tt)*] $operation:ty) => {
        impl<F: Clone, $($generics)*> $crate::operations::CombinesRef<F> for $operation
        where
            Self: $crate::operations::Operation<F>,
        {
            #[inline]
            fn combine_ref(field: &mut F, later: &F) {
                <Self as $crate::operations::Operation<F>>::combine(field, later.clone());
            }
        }
    };
}
pub(crate) use combines_clones;

/// The counterpart of [`Aggregate`]: an operation that adds samples of type `S` to the field.
pub trait AddsSample<F, S: ?Sized>: Operation<F> {
    /// The value for one sample.
    fn start(sample: &S) -> F;

    /// Adds one sample.
    fn push(field: &mut F, sample: &S);

    /// Adds samples in order.
    #[inline]
    fn push_slice(field: &mut F, samples: &[S])
    where
        S: Sized,
    {
        samples.iter().for_each(|sample| Self::push(field, sample));
    }
}

/// Names the type `X` of a field's values. There is one impl for a field, so the compiler infers `X` from
/// it. Without that, a literal in `of = 1 << sample.bit` would be an `i32` whatever the field, and could wrap.
pub trait Expects<F, X: ?Sized> {}

/// The operation of a field that is an aggregator. It calls that aggregator's own methods.
#[derive(Debug)]
pub struct Own;

impl<F: Semigroup> Operation<F> for Own {
    #[inline(always)]
    fn combine(field: &mut F, later: F) {
        field.combine_assign(later);
    }

    #[inline(always)]
    fn keys(field: &F) -> usize {
        field.__keys()
    }
}

impl<F: Monoid> HasEmpty<F> for Own {
    #[inline(always)]
    fn empty() -> F {
        F::empty()
    }
}

combines_clones!([] Own);

impl<F: Aggregate<S>, S: ?Sized> AddsSample<F, S> for Own {
    #[inline(always)]
    fn start(sample: &S) -> F {
        F::from_sample(sample)
    }

    #[inline(always)]
    fn push(field: &mut F, sample: &S) {
        field.push(sample);
    }

    #[inline(always)]
    fn push_slice(field: &mut F, samples: &[S])
    where
        S: Sized,
    {
        field.push_slice(samples);
    }
}
