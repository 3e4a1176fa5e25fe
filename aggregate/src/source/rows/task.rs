//! What is made of the blocks of a format.

use std::marker::PhantomData;

use super::{Format, Task};
use crate::__support::{Rows, Sink, TakesRows, TakesRowsWith};
use crate::fold::parts::merge_parts;
use crate::fold::{Fold, MergeFold};
use crate::traits::Monoid;

/// Builds a derived struct.
pub(super) struct Derived<A>(pub(super) PhantomData<fn() -> A>);

impl<F: Format, A: Monoid + Send + for<'b> TakesRows<'b, F::Block<'b>>> Task<F> for Derived<A> {
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        state.take_rows(block);
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

/// The `params` of the derived struct `A`, whose rows the format `F` can give.
#[diagnostic::on_unimplemented(
    message = "`{A}` cannot be built from this source with parameters of type `{Self}`",
    note = "it needs `#[aggregate(sample = Row<'_>, params = {Self})]`, and `serde::Deserialize` on the row"
)]
pub trait ParamsOf<A, F: Format>: Sync {
    /// Adds the rows of the block.
    fn add(&self, aggregate: &mut A, block: F::Block<'_>);
}

#[diagnostic::do_not_recommend]
impl<P: Sync + ?Sized, F: Format, A: for<'b> TakesRowsWith<'b, F::Block<'b>, P>> ParamsOf<A, F>
    for P
{
    fn add(&self, aggregate: &mut A, block: F::Block<'_>) {
        aggregate.take_rows_with(block, self);
    }
}

/// Builds a derived struct with `params`.
pub(super) struct Parameterized<'a, A, P: ?Sized>(
    pub(super) &'a P,
    pub(super) PhantomData<fn() -> A>,
);

impl<F: Format, A: Monoid + Send, P: ParamsOf<A, F> + ?Sized> Task<F> for Parameterized<'_, A, P> {
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        self.0.add(state, block);
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

/// Builds an `A` with a function that adds owned rows.
pub(super) struct Grouped<G, A, T>(pub(super) G, pub(super) PhantomData<fn(&T) -> A>);

impl<F: Format, G: Fn(&mut A, &[T]) + Sync, A: Monoid + Send, T> Task<F> for Grouped<G, A, T>
where
    for<'b> F::Block<'b>: Rows<'b, T>,
{
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        block.give(SinkFn(|rows: &[T]| self.0(state, rows)));
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }
}

struct SinkFn<G>(G);

impl<G: FnMut(&[S]), S> Sink<S> for SinkFn<G> {
    fn take(&mut self, rows: &[S]) {
        self.0(rows);
    }
}

/// Runs a fold over owned rows.
pub(super) struct Folded<'a, G>(pub(super) &'a G);

impl<F: Format, G: MergeFold<State: Send, Item: Sized> + Sync> Task<F> for Folded<'_, G>
where
    for<'b> F::Block<'b>: Rows<'b, G::Item>,
{
    type State = G::State;

    fn start(&self) -> G::State {
        self.0.start()
    }

    fn add(&self, state: &mut G::State, block: F::Block<'_>) {
        block.give(Stepper(self.0, state));
    }

    fn merge(&self, state: &mut G::State, later: G::State) {
        merge_parts(self.0, state, later);
    }

    fn is_open(&self, state: &G::State) -> bool {
        self.0.status(state).is_open()
    }
}

/// Gives rows to a fold for as long as it is open.
pub(super) struct Stepper<'a, G: Fold>(pub(super) &'a G, pub(super) &'a mut G::State);

impl<G: Fold<Item = S>, S> Sink<S> for Stepper<'_, G> {
    fn take(&mut self, rows: &[S]) {
        if self.0.status(self.1).is_open() {
            self.0.step_slice(self.1, rows);
        }
    }
}
