//! A fold behind a pointer.

use std::any::Any;

use crate::fold::parts::Merge;
use crate::fold::{Fold, MergeFold, Status};

/// The state of a fold whose type is hidden.
pub(in crate::fold) type AnyState = Box<dyn Any + Send>;

/// A fold of `T`s into an `O`, whose type is hidden. Made by [`Fold::boxed`], or with `MERGES`
/// true by [`MergeFold::boxed_mergeable`].
#[must_use = "a fold does nothing until it is run"]
pub struct Boxed<'a, T: ?Sized, O, const MERGES: bool>(Box<dyn DynFold<T, O> + Send + Sync + 'a>);

impl<'a, T: ?Sized, O, const MERGES: bool> Boxed<'a, T, O, MERGES> {
    pub(crate) fn new<F>(fold: F, merge: Option<Merge<F>>) -> Self
    where
        F: Fold<Item = T, Output = O, State: Send + 'static> + Send + Sync + 'a,
    {
        Self(Box::new(Erased { fold, merge }))
    }

    pub(crate) fn step_block(&self, state: &mut AnyState, items: &[&T]) {
        self.0.step_block(state, items);
    }
}

/// `Fold`, in a form that can be a trait object.
trait DynFold<T: ?Sized, O> {
    fn start(&self) -> AnyState;
    fn step_block(&self, state: &mut AnyState, items: &[&T]);
    fn step_slice(&self, state: &mut AnyState, items: &[T])
    where
        T: Sized;
    fn status(&self, state: &AnyState) -> Status;
    fn may_stop(&self) -> bool;
    fn merge(&self, state: &mut AnyState, later: AnyState);
    fn finish(&self, state: AnyState) -> O;
}

struct Erased<F: Fold> {
    fold: F,
    merge: Option<Merge<F>>,
}

const FOREIGN: &str = "a boxed fold was given the state of a different fold";

impl<F: Fold<State: Send + 'static>> DynFold<F::Item, F::Output> for Erased<F> {
    fn start(&self) -> AnyState {
        Box::new(self.fold.start())
    }

    fn step_block(&self, state: &mut AnyState, items: &[&F::Item]) {
        self.fold.step_all(state.downcast_mut().expect(FOREIGN), items.iter().copied());
    }

    fn step_slice(&self, state: &mut AnyState, items: &[F::Item])
    where
        F::Item: Sized,
    {
        self.fold.step_slice(state.downcast_mut().expect(FOREIGN), items);
    }

    fn status(&self, state: &AnyState) -> Status {
        self.fold.status(state.downcast_ref().expect(FOREIGN))
    }

    fn may_stop(&self) -> bool {
        self.fold.may_stop()
    }

    fn merge(&self, state: &mut AnyState, later: AnyState) {
        let merge = self.merge.expect("only `boxed_mergeable` makes a boxed fold that merges");
        merge(&self.fold, state.downcast_mut().expect(FOREIGN), *later.downcast().expect(FOREIGN));
    }

    fn finish(&self, state: AnyState) -> F::Output {
        self.fold.finish(*state.downcast().expect(FOREIGN))
    }
}

impl<T: ?Sized, O, const MERGES: bool> Fold for Boxed<'_, T, O, MERGES> {
    type Item = T;
    type State = AnyState;
    type Output = O;

    fn start(&self) -> AnyState {
        self.0.start()
    }

    fn step(&self, state: &mut AnyState, item: &T) {
        self.step_block(state, &[item]);
    }

    fn status(&self, state: &AnyState) -> Status {
        self.0.status(state)
    }

    fn finish(&self, state: AnyState) -> O {
        self.0.finish(state)
    }

    fn may_stop(&self) -> bool {
        self.0.may_stop()
    }

    fn step_slice(&self, state: &mut AnyState, items: &[T])
    where
        T: Sized,
    {
        self.0.step_slice(state, items);
    }
}

impl<T: ?Sized, O> MergeFold for Boxed<'_, T, O, true> {
    fn merge(&self, state: &mut AnyState, later: AnyState) {
        self.0.merge(state, later);
    }
}

arithmetic!([T: ?Sized, O, const MERGES: bool] Boxed<'_, T, O, MERGES>);
opaque_debug!([T: ?Sized, O, const MERGES: bool] Boxed<'_, T, O, MERGES>);
