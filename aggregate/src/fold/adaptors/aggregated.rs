//! Aggregates as folds, so that no statistic is written twice.

use std::borrow::Borrow;

use crate::__support::Derived;
use crate::aggregators::Bins;
use crate::fold::{Fold, MergeFold};
use crate::numeric::real::Real;
use crate::traits::{Aggregate, Monoid, Semigroup};

/// The methods of a fold whose state is its output, and that reads every item.
macro_rules! reads_everything {
    () => {
        #[inline]
        fn finish(&self, state: Self::State) -> Self::State {
            state
        }

        #[inline]
        fn may_stop(&self) -> bool {
            false
        }
    };
}

macro_rules! merges_by_combine {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> MergeFold for $type
        where
            Self: Fold<State: Semigroup>,
        {
            #[inline]
            fn merge(&self, state: &mut Self::State, later: Self::State) {
                state.combine_assign(later);
            }
        }
    )*};
}

adaptor! {
    /// Made by [`AggregateFold::fold`](crate::AggregateFold::fold).
    Aggregated<; A, T> {}
}

impl<A: Aggregate<T> + Monoid, T: ?Sized> Fold for Aggregated<A, T> {
    type Item = T;
    type State = A;
    type Output = A;

    reads_everything!();

    #[inline]
    fn start(&self) -> A {
        A::empty()
    }

    #[inline]
    fn step(&self, state: &mut A, item: &T) {
        state.push(item);
    }

    #[inline]
    fn step_slice(&self, state: &mut A, items: &[T])
    where
        T: Sized,
    {
        state.push_slice(items);
    }
}

adaptor! {
    /// Made by the `with` of a derived struct that has `params`. `R` is the parameters, or a borrow of them.
    With<R; A, T, P> { params: R }
}

impl<R, A, T: ?Sized, P: ?Sized> With<R, A, T, P> {
    #[doc(hidden)]
    pub fn __new(params: R) -> Self {
        Self::new(params)
    }
}

impl<R: Borrow<P>, A: Derived<T, P> + Monoid, T: ?Sized, P: ?Sized> Fold for With<R, A, T, P> {
    type Item = T;
    type State = A;
    type Output = A;

    reads_everything!();

    #[inline]
    fn start(&self) -> A {
        A::empty()
    }

    #[inline]
    fn step(&self, state: &mut A, item: &T) {
        state.push_with(item, self.params.borrow());
    }

    #[inline]
    fn step_slice(&self, state: &mut A, items: &[T])
    where
        T: Sized,
    {
        state.push_slice_with(items, self.params.borrow());
    }
}

adaptor! {
    /// Made by [`concat_map`](crate::fold::concat_map).
    ConcatMap<G; T> { map: G }
}

impl<G: Fn(&T) -> A, A: Monoid, T: ?Sized> Fold for ConcatMap<G, T> {
    type Item = T;
    type State = A;
    type Output = A;

    reads_everything!();

    #[inline]
    fn start(&self) -> A {
        A::empty()
    }

    #[inline]
    fn step(&self, state: &mut A, item: &T) {
        state.combine_assign((self.map)(item));
    }
}

adaptor! {
    /// Made by [`histogram`](crate::fold::histogram).
    Binned<; T> { empty: Bins }
}

impl<T: Real> Fold for Binned<T> {
    type Item = T;
    type State = Bins;
    type Output = Bins;

    reads_everything!();

    fn start(&self) -> Bins {
        self.empty.clone()
    }

    #[inline]
    fn step(&self, state: &mut Bins, item: &T) {
        state.push(item);
    }

    fn step_slice(&self, state: &mut Bins, items: &[T]) {
        state.push_slice(items);
    }
}

merges_by_combine! {
    [A, T: ?Sized] Aggregated<A, T>;
    [G, T: ?Sized] ConcatMap<G, T>;
    [T] Binned<T>;
    [R, A, T: ?Sized, P: ?Sized] With<R, A, T, P>;
}
