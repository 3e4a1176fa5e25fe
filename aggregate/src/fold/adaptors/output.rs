//! The adaptor that changes the output, and what it can apply.

use std::ops::{Add, Div, Mul, Sub};

use crate::fold::Fold;
use crate::traits::Finish;

adaptor! {
    /// Made by [`Fold::map`], and by `+`, `-`, `*` and `/` between folds.
    Map<F, G;> { fold: F, map: G }
}

/// Made by [`Fold::finished`].
pub type Finished<F> = Map<F, Finishing>;

/// A closure, or one of the named functions below, whose types can be written down.
pub trait Apply<T> {
    /// The result.
    type Output;

    /// Calls it.
    fn apply(&self, value: T) -> Self::Output;
}

impl<T, O, G: Fn(T) -> O> Apply<T> for G {
    type Output = O;

    #[inline]
    fn apply(&self, value: T) -> O {
        self(value)
    }
}

/// Calls `finish`.
#[derive(Debug, Clone, Copy)]
pub struct Finishing;

impl<T: Finish> Apply<T> for Finishing {
    type Output = T::Output;

    #[inline]
    fn apply(&self, value: T) -> T::Output {
        value.finish()
    }
}

macro_rules! operators {
    ($($name:ident $trait:ident $method:ident;)*) => {$(
        #[doc = concat!("Calls `", stringify!($method), "` on a pair.")]
        #[derive(Debug, Clone, Copy)]
        pub struct $name;

        impl<A: $trait<B>, B> Apply<(A, B)> for $name {
            type Output = A::Output;

            #[inline]
            fn apply(&self, (left, right): (A, B)) -> A::Output {
                left.$method(right)
            }
        }
    )*};
}

operators! {
    Plus Add add;
    Minus Sub sub;
    Times Mul mul;
    Over Div div;
}

/// The methods of a fold that hands its items to `$inner` as they are.
macro_rules! same_steps {
    (|$this:ident| $inner:expr) => {
        #[inline]
        fn step(&self, state: &mut F::State, item: &F::Item) {
            let $this = self;
            F::step($inner, state, item);
        }

        #[inline]
        fn step_owned(&self, state: &mut F::State, item: F::Item)
        where
            F::Item: Sized,
        {
            let $this = self;
            F::step_owned($inner, state, item);
        }

        #[inline]
        fn step_all<I: Iterator<Item: crate::fold::Feed<F::Item>>>(
            &self,
            state: &mut F::State,
            items: I,
        ) {
            let $this = self;
            F::step_all($inner, state, items);
        }

        #[inline]
        fn step_slice(&self, state: &mut F::State, items: &[F::Item])
        where
            F::Item: Sized,
        {
            let $this = self;
            F::step_slice($inner, state, items);
        }

        #[inline]
        fn admits(&self, item: &F::Item) -> bool {
            let $this = self;
            F::admits($inner, item)
        }

        #[inline]
        fn step_admitted(&self, state: &mut F::State, items: &[F::Item])
        where
            F::Item: Sized,
        {
            let $this = self;
            F::step_admitted($inner, state, items);
        }
    };
}

impl<F: Fold, G: Apply<F::Output>> Fold for Map<F, G> {
    type Item = F::Item;
    type State = F::State;
    type Output = G::Output;

    same_state!();
    same_steps!(|this| &this.fold);

    #[inline]
    fn finish(&self, state: F::State) -> G::Output {
        self.map.apply(self.fold.finish(state))
    }
}

same_merge!([G] Map<F, G>);

/// A borrowed fold is a fold, so a combinator need not consume it.
impl<F: Fold> Fold for &F {
    type Item = F::Item;
    type State = F::State;
    type Output = F::Output;

    same_steps!(|this| this);

    #[inline]
    fn start(&self) -> F::State {
        F::start(self)
    }

    #[inline]
    fn status(&self, state: &F::State) -> crate::fold::Status {
        F::status(self, state)
    }

    #[inline]
    fn may_stop(&self) -> bool {
        F::may_stop(self)
    }

    #[inline]
    fn finish(&self, state: F::State) -> F::Output {
        F::finish(self, state)
    }
}

impl<F: crate::fold::MergeFold> crate::fold::MergeFold for &F {
    #[inline]
    fn merge(&self, state: &mut F::State, later: F::State) {
        F::merge(self, state, later);
    }
}
