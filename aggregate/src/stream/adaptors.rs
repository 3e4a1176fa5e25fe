//! Folds that await.

use std::marker::PhantomData;

use super::AsyncFold;
use crate::fold::Status;

/// A fold whose start, step and finish each await and can fail: [`try_new`](crate::fold::try_new)
/// for streams. The first error stops the run and is the output. Once `start` has succeeded,
/// `finish` is always called.
///
/// ```
/// use aggregate::{fold, prelude::*, stream};
/// use futures::{AsyncWriteExt, io::Cursor};
///
/// # futures::executor::block_on(async {
/// let save = stream::try_new(
///     async || Ok(Cursor::new(Vec::new())),
///     async |file, byte: &u8| file.write_all(&[*byte]).await,
///     async |mut file| file.flush().await.map(|()| file.into_inner()),
/// );
/// let (saved, count) = save.zip_async(fold::count()).run_stream(futures::stream::iter([1, 2])).await;
/// assert_eq!((saved.unwrap(), count), (vec![1, 2], 2));
/// # });
/// ```
pub fn try_new<S, T: ?Sized, O, E, B, G, H>(start: B, step: G, finish: H) -> AsyncSteps<B, G, H, T>
where
    B: AsyncFn() -> Result<S, E>,
    G: AsyncFn(&mut S, &T) -> Result<(), E>,
    H: AsyncFn(S) -> Result<O, E>,
{
    AsyncSteps { start, step, finish, item: PhantomData }
}

/// Made by [`try_new`].
#[must_use = "a fold does nothing until it is run"]
pub struct AsyncSteps<B, G, H, T: ?Sized> {
    start: B,
    step: G,
    finish: H,
    item: PhantomData<fn(&T)>,
}

impl<S, O, E, B, G, H, T: ?Sized> AsyncFold for AsyncSteps<B, G, H, T>
where
    B: AsyncFn() -> Result<S, E>,
    G: AsyncFn(&mut S, &T) -> Result<(), E>,
    H: AsyncFn(S) -> Result<O, E>,
{
    type Item = T;
    /// The error of the start, or else the state together with the result of the last step.
    type State = Result<(S, Result<(), E>), E>;
    type Output = Result<O, E>;

    async fn start_async(&self) -> Self::State {
        Ok(((self.start)().await?, Ok(())))
    }

    async fn step_async(&self, state: &mut Self::State, item: &T) {
        if let Ok((state, stepped)) = state {
            *stepped = (self.step)(state, item).await;
        }
    }

    fn status_async(&self, state: &Self::State) -> Status {
        Status::Open.failed_if(!matches!(state, Ok((_, Ok(())))))
    }

    async fn finish_async(&self, state: Self::State) -> Result<O, E> {
        let (state, stepped) = state?;
        stepped.and((self.finish)(state).await)
    }
}

/// Made by [`AsyncFold::zip_async`].
#[must_use = "a fold does nothing until it is run"]
pub struct ZipAsync<F, G>(pub(super) F, pub(super) G);

impl<F: AsyncFold, G: AsyncFold<Item = F::Item>> AsyncFold for ZipAsync<F, G> {
    type Item = F::Item;
    type State = (F::State, G::State);
    type Output = (F::Output, G::Output);

    async fn start_async(&self) -> Self::State {
        (self.0.start_async().await, self.1.start_async().await)
    }

    async fn step_async(&self, (first, second): &mut Self::State, item: &F::Item) {
        if self.0.status_async(first).is_open() {
            self.0.step_async(first, item).await;
        }
        if self.1.status_async(second).is_open() {
            self.1.step_async(second, item).await;
        }
    }

    fn status_async(&self, (first, second): &Self::State) -> Status {
        self.0.status_async(first).beside(self.1.status_async(second))
    }

    async fn finish_async(&self, (first, second): Self::State) -> Self::Output {
        (self.0.finish_async(first).await, self.1.finish_async(second).await)
    }
}

/// The parts of an adaptor that leaves its fold's state as it is.
macro_rules! same_state {
    () => {
        type State = F::State;

        fn start_async(&self) -> impl Future<Output = F::State> {
            self.0.start_async()
        }

        fn status_async(&self, state: &F::State) -> Status {
            self.0.status_async(state)
        }
    };
}

/// Made by [`AsyncFold::map_async`].
#[must_use = "a fold does nothing until it is run"]
pub struct MapAsync<F, G>(pub(super) F, pub(super) G);

impl<F: AsyncFold, G: AsyncFn(F::Output) -> O, O> AsyncFold for MapAsync<F, G> {
    type Item = F::Item;
    type Output = O;

    same_state!();

    fn step_async(&self, state: &mut F::State, item: &F::Item) -> impl Future<Output = ()> {
        self.0.step_async(state, item)
    }

    async fn finish_async(&self, state: F::State) -> O {
        (self.1)(self.0.finish_async(state).await).await
    }
}

/// Made by [`AsyncFold::map_input_async`].
#[must_use = "a fold does nothing until it is run"]
pub struct MapInputAsync<F, G, T: ?Sized>(
    pub(super) F,
    pub(super) G,
    pub(super) PhantomData<fn(&T)>,
);

impl<F: AsyncFold<Item: Sized>, G: AsyncFn(&T) -> F::Item, T: ?Sized> AsyncFold
    for MapInputAsync<F, G, T>
{
    type Item = T;
    type Output = F::Output;

    same_state!();

    async fn step_async(&self, state: &mut F::State, item: &T) {
        self.0.step_async(state, &(self.1)(item).await).await;
    }

    fn finish_async(&self, state: F::State) -> impl Future<Output = F::Output> {
        self.0.finish_async(state)
    }
}

opaque_debug!(
    [B, G, H, T: ?Sized] AsyncSteps<B, G, H, T>,
    [F, G] ZipAsync<F, G>,
    [F, G] MapAsync<F, G>,
    [F, G, T: ?Sized] MapInputAsync<F, G, T>
);
