//! Giving a fold the items of an iterator, which may be values or references.

use super::Fold;

/// A fold's item, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "this fold reads `{T}`, and cannot be run over items of type `{Self}`",
    note = "the items must be `{T}` or `&{T}`; change them with `map_input` or `project`"
)]
pub trait Feed<T: ?Sized>: Sized {
    /// Whether this is the item itself.
    const OWNED: bool;

    /// The item.
    fn item(&self) -> &T;

    /// Gives the item to a fold that is open.
    #[inline]
    fn feed<F: Fold<Item = T>>(self, fold: &F, state: &mut F::State) {
        fold.step(state, self.item());
    }
}

impl<T> Feed<T> for T {
    const OWNED: bool = true;

    #[inline]
    fn item(&self) -> &T {
        self
    }

    #[inline]
    fn feed<F: Fold<Item = T>>(self, fold: &F, state: &mut F::State) {
        fold.step_owned(state, self);
    }
}

impl<T: ?Sized> Feed<T> for &T {
    const OWNED: bool = false;

    #[inline]
    fn item(&self) -> &T {
        self
    }
}

/// The definition of a run, which every faster way to feed a fold must equal.
#[inline]
pub(super) fn step_each<F: Fold>(
    fold: &F,
    state: &mut F::State,
    mut items: impl Iterator<Item: Feed<F::Item>>,
) {
    while fold.status(state).is_open() {
        let Some(item) = items.next() else { break };
        item.feed(fold, state);
    }
}

#[inline]
pub(crate) fn step_if_open<F: Fold>(fold: &F, state: &mut F::State, item: &F::Item) {
    if fold.status(state).is_open() {
        fold.step(state, item);
    }
}
