//! `.aggregate()` on streams. The futures have names, because the compiler cannot always prove that
//! an `impl Future` over a stream of references is `Send`.

use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::Stream;

use crate::drivers::iter::{Fallible, Takes};
use crate::traits::Monoid;

/// Adds `.aggregate()` and `.try_aggregate()` to every stream, as
/// [`AggregateIterator`](crate::AggregateIterator) does to iterators.
pub trait AggregateStream<How>: Stream + Sized {
    /// Aggregates the items in order.
    fn aggregate<A: Monoid + Takes<Self::Item, How>>(self) -> Aggregating<Self, A, How> {
        Aggregating::new(self)
    }

    /// Aggregates a stream of `Result`s, or gives the first error. No item after it is pulled.
    fn try_aggregate<A>(self) -> TryAggregating<Self, A, How>
    where
        Self::Item: Fallible,
        A: Monoid + Takes<<Self::Item as Fallible>::Ok, How>,
    {
        TryAggregating(Aggregating::new(self))
    }
}

impl<S: Stream, How> AggregateStream<How> for S {}

/// Made by [`AggregateStream::aggregate`].
#[must_use = "futures do nothing unless awaited"]
pub struct Aggregating<S, A, How> {
    items: Pin<Box<S>>,
    total: A,
    how: PhantomData<fn(How)>,
}

/// Made by [`AggregateStream::try_aggregate`].
#[must_use = "futures do nothing unless awaited"]
pub struct TryAggregating<S, A, How>(Aggregating<S, A, How>);

// Only the boxed stream is ever pinned.
impl<S, A, How> Unpin for Aggregating<S, A, How> {}

impl<S: Stream, A: Monoid, How> Aggregating<S, A, How> {
    fn new(items: S) -> Self {
        Self { items: Box::pin(items), total: A::empty(), how: PhantomData }
    }

    fn poll_with<T, E>(
        &mut self,
        context: &mut Context<'_>,
        check: impl Fn(S::Item) -> Result<T, E>,
    ) -> Poll<Result<A, E>>
    where
        A: Takes<T, How>,
    {
        while let Some(item) = ready!(self.items.as_mut().poll_next(context)) {
            self.total.take(&check(item)?);
        }
        Poll::Ready(Ok(std::mem::replace(&mut self.total, A::empty())))
    }
}

impl<S: Stream, A: Monoid + Takes<S::Item, How>, How> Future for Aggregating<S, A, How> {
    type Output = A;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<A> {
        self.get_mut().poll_with(context, Ok::<_, std::convert::Infallible>).map(|Ok(total)| total)
    }
}

impl<S: Stream<Item = Result<T, E>>, T, E, A: Monoid + Takes<T, How>, How> Future
    for TryAggregating<S, A, How>
{
    type Output = Result<A, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<A, E>> {
        self.get_mut().0.poll_with(context, |item| item)
    }
}

opaque_debug!([S, A, How] Aggregating<S, A, How>, [S, A, How] TryAggregating<S, A, How>);
