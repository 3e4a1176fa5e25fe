//! What is made of the blocks of a format.

use super::{Format, SerdeFormat, Task};
use crate::__support::{NoParams, TakesRows};
use crate::fold::MergeFold;
use crate::fold::parts::merge_parts;
use crate::traits::Monoid;

/// A format whose blocks can be added to an `A`.
pub trait Builds<A>: Format {
    /// Adds the rows of the block.
    fn add(aggregate: &mut A, block: Self::Block<'_>);
}

/// Only a derived struct can say which type its rows are to be read as.
impl<F: SerdeFormat, A: for<'b> TakesRows<'b, F::Block<'b>, NoParams>> Builds<A> for F {
    fn add(aggregate: &mut A, block: F::Block<'_>) {
        aggregate.take_rows(block, &NoParams);
    }
}

/// The `params` of the derived struct `A`, whose rows the format `F` can give.
#[diagnostic::on_unimplemented(
    message = "`{A}` cannot be built from this source with parameters of type `{Self}`",
    note = "it needs `#[aggregate(sample = Row<'_>, params = {Self})]`, and `serde::Deserialize` on the row"
)]
pub trait SourceParams<A, F: Format>: Sync {
    /// Adds the rows of the block.
    fn add(&self, aggregate: &mut A, block: F::Block<'_>);
}

#[diagnostic::do_not_recommend]
impl<P: Sync + ?Sized, F: Format, A: for<'b> TakesRows<'b, F::Block<'b>, P>> SourceParams<A, F>
    for P
{
    fn add(&self, aggregate: &mut A, block: F::Block<'_>) {
        aggregate.take_rows(block, self);
    }
}

/// Adds a block to a state.
pub(super) type AddBlock<'a, F, S> = &'a (dyn Fn(&mut S, <F as Format>::Block<'_>) + Sync);

/// Builds a monoid.
pub(crate) struct Combined<'a, F: Format + 'a, A>(pub(crate) AddBlock<'a, F, A>);

impl<F: Format, A: Monoid + Send> Task<F> for Combined<'_, F, A> {
    type State = A;

    fn start(&self) -> A {
        A::empty()
    }

    fn add(&self, state: &mut A, block: F::Block<'_>) {
        self.0(state, block);
    }

    fn merge(&self, state: &mut A, later: A) {
        state.combine_assign(later);
    }

    fn keys(&self, state: &A) -> usize {
        state.__keys()
    }
}

/// Runs a fold.
pub(crate) struct Folded<'a, F: Format + 'a, G: MergeFold>(
    pub(crate) &'a G,
    pub(crate) AddBlock<'a, F, G::State>,
);

impl<F: Format, G: MergeFold<State: Send> + Sync> Task<F> for Folded<'_, F, G> {
    type State = G::State;

    fn start(&self) -> G::State {
        self.0.start()
    }

    fn add(&self, state: &mut G::State, block: F::Block<'_>) {
        self.1(state, block);
    }

    fn merge(&self, state: &mut G::State, later: G::State) {
        merge_parts(self.0, state, later);
    }

    fn is_open(&self, state: &G::State) -> bool {
        self.0.status(state).is_open()
    }
}
