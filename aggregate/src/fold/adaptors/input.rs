//! Adaptors that change the items.

use super::zip::ZIP_STRIDE;
use crate::fold::feed::{Feed, step_each};
use crate::fold::{Fold, Interrupted, MergeFold, Sink, Status};

adaptor! {
    /// Made by [`Fold::map_input`].
    MapInput<F, G; T> { fold: F, map: G }
}

impl<F: Fold<Item: Sized>, G: Fn(&T) -> F::Item, T: ?Sized> Fold for MapInput<F, G, T> {
    type Item = T;
    type State = F::State;
    type Output = F::Output;

    same_state!(and output);

    #[inline]
    fn step(&self, state: &mut F::State, item: &T) {
        self.fold.step_owned(state, (self.map)(item));
    }

    /// Gathers small mapped values into blocks, so that the aggregates inside can use their vector kernels, and a
    /// filter inside needs no branch.
    #[inline]
    fn step_all<I: Iterator<Item: Feed<T>>>(&self, state: &mut F::State, mut items: I) {
        // A block reads ahead, which a fold that may stop must not do.
        if size_of::<F::Item>() > 16 || self.may_stop() || items.size_hint().0 < ZIP_STRIDE {
            return step_each(self, state, items);
        }
        // The first block initialises the buffer, so it cannot skip items, and `step_slice` does its filtering.
        let next =
            |_| (self.map)(items.next().expect("an iterator ended before its `size_hint`").item());
        let mut values: [F::Item; ZIP_STRIDE] = std::array::from_fn(next);
        self.fold.step_slice(state, &values);
        let mut len = 0;
        for item in items {
            let value = (self.map)(item.item());
            let admitted = self.fold.admits(&value);
            // Every value is written, and a rejected one is overwritten by the next, so there is no branch.
            values[len] = value;
            len += usize::from(admitted);
            if len == ZIP_STRIDE {
                self.fold.step_admitted(state, &values);
                len = 0;
            }
        }
        self.fold.step_admitted(state, &values[..len]);
    }
}

adaptor! {
    /// Made by [`Fold::project`].
    Project<F, G; T> { fold: F, project: G }
}

impl<F: Fold, G: Fn(&T) -> &F::Item, T: ?Sized> Fold for Project<F, G, T> {
    type Item = T;
    type State = F::State;
    type Output = F::Output;

    same_state!(and output);

    #[inline]
    fn step(&self, state: &mut F::State, item: &T) {
        self.fold.step(state, (self.project)(item));
    }
}

adaptor! {
    /// Made by [`Fold::filter`].
    Filter<F, G;> { fold: F, keep: G }
}

impl<F: Fold, G: Fn(&F::Item) -> bool> Fold for Filter<F, G> {
    type Item = F::Item;
    type State = F::State;
    type Output = F::Output;

    same_state!(and output);

    #[inline]
    fn step(&self, state: &mut F::State, item: &F::Item) {
        if (self.keep)(item) {
            self.fold.step(state, item);
        }
    }

    #[inline]
    fn step_owned(&self, state: &mut F::State, item: F::Item)
    where
        F::Item: Sized,
    {
        if (self.keep)(&item) {
            self.fold.step_owned(state, item);
        }
    }

    #[inline]
    fn admits(&self, item: &F::Item) -> bool {
        (self.keep)(item) && self.fold.admits(item)
    }

    #[inline]
    fn step_admitted(&self, state: &mut F::State, items: &[F::Item])
    where
        F::Item: Sized,
    {
        self.fold.step_admitted(state, items);
    }
}

adaptor! {
    /// Made by [`Fold::filter_map`].
    FilterMap<F, G; T> { fold: F, map: G }
}

impl<F: Fold<Item: Sized>, G: Fn(&T) -> Option<F::Item>, T: ?Sized> Fold for FilterMap<F, G, T> {
    type Item = T;
    type State = F::State;
    type Output = F::Output;

    same_state!(and output);

    #[inline]
    fn step(&self, state: &mut F::State, item: &T) {
        if let Some(value) = (self.map)(item) {
            self.fold.step_owned(state, value);
        }
    }
}

adaptor! {
    /// Made by [`Fold::unpack`].
    Unpack<F, G; T> { fold: F, unpack: G }
}

impl<F: Fold, G: Fn(&T, &mut Sink<'_, F>), T: ?Sized> Fold for Unpack<F, G, T> {
    type Item = T;
    type State = F::State;
    type Output = F::Output;

    same_state!(and output);

    #[inline]
    fn step(&self, state: &mut F::State, item: &T) {
        (self.unpack)(item, &mut Sink { fold: &self.fold, state });
    }
}

same_merge!([G, T: ?Sized] MapInput<F, G, T>);
same_merge!([G, T: ?Sized] Project<F, G, T>);
same_merge!([G] Filter<F, G>);
same_merge!([G, T: ?Sized] FilterMap<F, G, T>);
same_merge!([G, T: ?Sized] Unpack<F, G, T>);

adaptor! {
    /// Made by [`Fold::try_map_input`].
    TryMapInput<F, G; T> { fold: F, map: G }
}

impl<F: Fold<Item: Sized>, G: Fn(&T) -> Result<F::Item, E>, E, T: ?Sized> Fold
    for TryMapInput<F, G, T>
{
    type Item = T;
    type State = (F::State, Option<E>);
    type Output = Result<F::Output, Interrupted<E, F::Output>>;

    fn start(&self) -> Self::State {
        (self.fold.start(), None)
    }

    #[inline]
    fn step(&self, (state, error): &mut Self::State, item: &T) {
        match (self.map)(item) {
            Ok(value) => self.fold.step_owned(state, value),
            Err(found) => *error = Some(found),
        }
    }

    #[inline]
    fn status(&self, (state, error): &Self::State) -> Status {
        self.fold.status(state).failed_if(error.is_some())
    }

    fn finish(&self, (state, error): Self::State) -> Self::Output {
        Interrupted::check(error, self.fold.finish(state))
    }
}

impl<F: MergeFold<Item: Sized>, G: Fn(&T) -> Result<F::Item, E>, E, T: ?Sized> MergeFold
    for TryMapInput<F, G, T>
{
    fn merge(&self, (state, _): &mut Self::State, (later, _): Self::State) {
        self.fold.merge(state, later);
    }
}
