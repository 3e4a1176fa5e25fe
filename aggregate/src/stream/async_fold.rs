use std::future::ready;
use std::pin::pin;

use futures_util::{Stream, StreamExt};

use super::adaptors::{MapAsync, MapInputAsync, ZipAsync};
use crate::fold::{Feed, Fold, Interrupted, Status};

/// A [`Fold`] whose start, step and finish may await. Every plain fold is one.
///
/// [`try_new`](super::try_new) makes one from closures. If a run is dropped before it ends, the
/// finish does not happen.
#[must_use = "a fold does nothing until it is run"]
pub trait AsyncFold: Sized {
    /// What it reads.
    type Item: ?Sized;
    /// What it remembers between items.
    type State;
    /// What it gives.
    type Output;

    /// As [`Fold::start`].
    fn start_async(&self) -> impl Future<Output = Self::State>;

    /// As [`Fold::step`].
    fn step_async(&self, state: &mut Self::State, item: &Self::Item) -> impl Future<Output = ()>;

    /// As [`Fold::status`].
    fn status_async(&self, _state: &Self::State) -> Status {
        Status::Open
    }

    /// As [`Fold::finish`].
    fn finish_async(&self, state: Self::State) -> impl Future<Output = Self::Output>;

    /// Runs over a stream. Once the fold is done, no further item is pulled.
    fn run_stream(
        &self,
        items: impl Stream<Item: Feed<Self::Item>>,
    ) -> impl Future<Output = Self::Output> {
        async { self.finish_async(state_after(self, items).await).await }
    }

    /// Runs over a stream of `Result`s. The first error is returned with the output up to it.
    fn try_run_stream<T: Feed<Self::Item>, E>(
        &self,
        items: impl Stream<Item = Result<T, E>>,
    ) -> impl Future<Output = Result<Self::Output, Interrupted<E, Self::Output>>> {
        async {
            let (state, error) = try_state_after(self, items).await;
            Interrupted::check(error, self.finish_async(state).await)
        }
    }

    /// Runs two folds in one pass, as [`Fold::zip`] does. Each item goes to this one first.
    fn zip_async<G: AsyncFold<Item = Self::Item>>(self, other: G) -> ZipAsync<Self, G> {
        ZipAsync(self, other)
    }

    /// Changes the output, or acts at the end, with a closure that awaits.
    fn map_async<G: AsyncFn(Self::Output) -> O, O>(self, map: G) -> MapAsync<Self, G> {
        MapAsync(self, map)
    }

    /// Changes each item first, one at a time, with a closure that awaits.
    ///
    /// ```
    /// # use aggregate::{fold, prelude::*};
    /// # futures::executor::block_on(async {
    /// let total = fold::sum().map_input_async(async |id: &u32| id * 10);
    /// assert_eq!(total.run_stream(futures::stream::iter([1, 2])).await, 30);
    /// # });
    /// ```
    fn map_input_async<T: ?Sized, G: AsyncFn(&T) -> Self::Item>(
        self,
        map: G,
    ) -> MapInputAsync<Self, G, T>
    where
        Self::Item: Sized,
    {
        MapInputAsync(self, map, std::marker::PhantomData)
    }
}

impl<F: Fold> AsyncFold for F {
    type Item = F::Item;
    type State = F::State;
    type Output = F::Output;

    fn start_async(&self) -> impl Future<Output = F::State> {
        ready(self.start())
    }

    #[inline]
    fn step_async(&self, state: &mut F::State, item: &F::Item) -> impl Future<Output = ()> {
        self.step(state, item);
        ready(())
    }

    #[inline]
    fn status_async(&self, state: &F::State) -> Status {
        self.status(state)
    }

    fn finish_async(&self, state: F::State) -> impl Future<Output = F::Output> {
        ready(self.finish(state))
    }
}

pub(super) async fn state_after<F: AsyncFold>(
    fold: &F,
    items: impl Stream<Item: Feed<F::Item>>,
) -> F::State {
    try_state_after(fold, items.map(Ok::<_, std::convert::Infallible>)).await.0
}

async fn try_state_after<F: AsyncFold, T: Feed<F::Item>, E>(
    fold: &F,
    items: impl Stream<Item = Result<T, E>>,
) -> (F::State, Option<E>) {
    let (mut items, mut state) = (pin!(items), fold.start_async().await);
    while fold.status_async(&state).is_open() {
        match items.next().await {
            Some(Ok(item)) => fold.step_async(&mut state, item.item()).await,
            Some(Err(error)) => return (state, Some(error)),
            None => break,
        }
    }
    (state, None)
}
