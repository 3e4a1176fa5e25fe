//! Windows by timestamp over a stream.

use std::hash::Hash;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::Stream;

use super::by_key::ByKey;
use super::sessions::{SessionEvent, Sessions};
use super::time_windows::{TimeWindows, WindowEvent};
use super::timed::Cut;
use crate::fold::{Feed, Fold};

/// The most items that are folded in one poll, before other tasks get their turn.
pub(super) const ITEMS_PER_POLL: usize = 1024;

/// Items that are a stream, and not an iterator.
pub struct Streamed<S>(Pin<Box<S>>);

opaque_debug!([S] Streamed<S>);

impl<S: Stream> Streamed<S> {
    pub(crate) fn new(items: S) -> Self {
        Self(Box::pin(items))
    }

    /// Returns a function that pulls items during one poll. After `ITEMS_PER_POLL` items it wakes the task and
    /// returns `Pending`, so that a stream that is always ready cannot starve other tasks.
    pub(crate) fn puller(
        context: &mut Context<'_>,
    ) -> impl FnMut(&mut Self) -> Poll<Option<S::Item>> {
        let mut turns = 0..ITEMS_PER_POLL;
        move |items| {
            if turns.next().is_some() {
                return items.0.as_mut().poll_next(context);
            }
            context.waker().wake_by_ref();
            Poll::Pending
        }
    }
}

/// As [`Fold::time_windows`], as a stream. Only items move its clock; for windows that a timer
/// closes, see [`tick_windows`](crate::stream::tick_windows).
///
/// # Panics
///
/// If `width` is 0.
///
/// ```
/// # use aggregate::{fold::{self, WindowEvent}, stream::time_windows};
/// use futures::{StreamExt, executor::block_on, stream};
///
/// let mut windows = time_windows(fold::count(), 10, |&time| time, stream::iter(0..)).offset(3);
/// assert_eq!(block_on(windows.next()), Some(WindowEvent::Closed { start: -7, output: 3 }));
/// ```
#[track_caller]
pub fn time_windows<F, G, S>(
    fold: F,
    width: u64,
    timestamp: G,
    items: S,
) -> TimeWindows<F, G, Streamed<S>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    S: Stream<Item: Feed<F::Item>>,
{
    TimeWindows::new(fold, width, timestamp, Streamed::new(items))
}

/// As [`Fold::sessions`], as a stream. Only items move its clock.
///
/// # Panics
///
/// If `gap` is 0.
#[track_caller]
pub fn sessions<F, G, S>(fold: F, gap: u64, timestamp: G, items: S) -> Sessions<F, G, Streamed<S>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    S: Stream<Item: Feed<F::Item>>,
{
    Sessions::new(fold, gap, timestamp, Streamed::new(items))
}

impl<F, G, S> Stream for TimeWindows<F, G, Streamed<S>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    S: Stream<Item: Feed<F::Item>>,
{
    type Item = WindowEvent<F::Output, S::Item>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().0.poll(Streamed::puller(context))
    }
}

impl<F, G, S> Stream for Sessions<F, G, Streamed<S>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    S: Stream<Item: Feed<F::Item>>,
{
    type Item = SessionEvent<F::Output, S::Item>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().0.poll(Streamed::puller(context))
    }
}

impl<F, G, C, H, K, S> Stream for ByKey<F, G, C, H, K, Streamed<S>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    C: Cut<F>,
    H: Fn(&F::Item) -> K,
    K: Clone + Eq + Hash,
    S: Stream<Item: Feed<F::Item>>,
{
    type Item = (K, C::Event<S::Item>);

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().0.poll(Streamed::puller(context))
    }
}
