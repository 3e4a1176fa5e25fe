//! Folds made from closures.

use std::ops::ControlFlow;

use crate::fold::{Fold, MergeFold, Status};

adaptor! {
    /// Made by [`new`](crate::fold::new).
    Steps<S, G, M; T> { start: S, step: G, merge: M }
}

impl<S, G, T: ?Sized> Steps<S, G, (), T> {
    /// Says how the state of some items merges with that of later ones.
    ///
    /// Every part starts from the first state, so that must be an identity of `merge`.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// let parity = fold::new(0, |bits, n: &u8| *bits ^= n).with_merge(|bits, later| *bits ^= later);
    /// assert_eq!(parity.par_run(&[0b011, 0b110]), 0b101);
    /// ```
    pub fn with_merge<M: Fn(&mut S, S)>(self, merge: M) -> Steps<S, G, M, T> {
        Steps::new(self.start, self.step, merge)
    }
}

impl<S: Clone, G: Fn(&mut S, &T), M, T: ?Sized> Fold for Steps<S, G, M, T> {
    type Item = T;
    type State = S;
    type Output = S;

    fn start(&self) -> S {
        self.start.clone()
    }

    #[inline]
    fn step(&self, state: &mut S, item: &T) {
        (self.step)(state, item);
    }

    fn finish(&self, state: S) -> S {
        state
    }

    fn may_stop(&self) -> bool {
        false
    }
}

#[diagnostic::do_not_recommend]
impl<S: Clone, G: Fn(&mut S, &T), M: Fn(&mut S, S), T: ?Sized> MergeFold for Steps<S, G, M, T> {
    fn merge(&self, state: &mut S, later: S) {
        (self.merge)(state, later);
    }
}

adaptor! {
    /// Made by [`until`](crate::fold::until).
    Until<S, G; T> { start: S, step: G }
}

impl<S: Clone, G: Fn(&mut S, &T) -> ControlFlow<()>, T: ?Sized> Fold for Until<S, G, T> {
    type Item = T;
    type State = (S, bool);
    type Output = S;

    fn start(&self) -> (S, bool) {
        (self.start.clone(), false)
    }

    #[inline]
    fn step(&self, (state, done): &mut (S, bool), item: &T) {
        *done = (self.step)(state, item).is_break();
    }

    #[inline]
    fn status(&self, (_, done): &(S, bool)) -> Status {
        Status::Open.done_if(*done)
    }

    fn finish(&self, (state, _): (S, bool)) -> S {
        state
    }
}

adaptor! {
    /// Made by [`try_new`](crate::fold::try_new).
    TrySteps<B, G, H; T> { start: B, step: G, finish: H }
}

impl<S, O, E, B, G, H, T: ?Sized> Fold for TrySteps<B, G, H, T>
where
    B: Fn() -> Result<S, E>,
    G: Fn(&mut S, &T) -> Result<(), E>,
    H: Fn(S) -> Result<O, E>,
{
    type Item = T;
    /// The error of the start, or else the state together with the result of the last step.
    type State = Result<(S, Result<(), E>), E>;
    type Output = Result<O, E>;

    fn start(&self) -> Self::State {
        Ok(((self.start)()?, Ok(())))
    }

    #[inline]
    fn step(&self, state: &mut Self::State, item: &T) {
        if let Ok((state, stepped)) = state {
            *stepped = (self.step)(state, item);
        }
    }

    #[inline]
    fn status(&self, state: &Self::State) -> Status {
        Status::Open.failed_if(!matches!(state, Ok((_, Ok(())))))
    }

    fn finish(&self, state: Self::State) -> Result<O, E> {
        let (state, stepped) = state?;
        stepped.and((self.finish)(state))
    }
}

adaptor! {
    /// Made by [`constant`](crate::fold::constant).
    Constant<O; T> { value: O }
}

impl<O: Clone, T: ?Sized> Fold for Constant<O, T> {
    type Item = T;
    type State = ();
    type Output = O;

    fn start(&self) {}

    fn step(&self, (): &mut (), _: &T) {}

    #[inline]
    fn status(&self, (): &()) -> Status {
        Status::Done
    }

    fn finish(&self, (): ()) -> O {
        self.value.clone()
    }
}

impl<O: Clone, T: ?Sized> MergeFold for Constant<O, T> {
    fn merge(&self, (): &mut (), (): ()) {}
}
