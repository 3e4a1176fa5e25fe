//! Streams of a fold's outputs.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::Stream;

use crate::fold::{Feed, Fold, Runs, Scan};
use crate::windows::streamed::Streamed;

/// As [`Fold::scan`], as a stream.
///
/// ```
/// # use aggregate::{fold, stream::scan};
/// use futures::{executor::block_on_stream, stream};
///
/// assert!(block_on_stream(scan(fold::sum(), stream::iter(1..=4))).eq([1, 3, 6, 10]));
/// ```
pub fn scan<F: Fold<State: Clone>, S: Stream<Item: Feed<F::Item>>>(
    fold: F,
    items: S,
) -> Scan<F, Streamed<S>> {
    Scan::new(fold.begin(), Streamed::new(items))
}

/// As [`Fold::runs`], as a stream. An output comes as soon as its run is done.
///
/// # Panics
///
/// If the fold is done before it has read anything.
///
/// ```
/// # use aggregate::{fold, prelude::*, stream::runs};
/// use futures::{executor::block_on_stream, stream};
///
/// assert!(block_on_stream(runs(fold::sum().take(2), stream::iter(1..=5))).eq([3, 7, 5]));
/// ```
#[track_caller]
pub fn runs<F: Fold, S: Stream<Item: Feed<F::Item>>>(fold: F, items: S) -> Runs<F, Streamed<S>> {
    Runs::new(fold, Streamed::new(items))
}

impl<F: Fold<State: Clone>, S: Stream<Item: Feed<F::Item>>> Stream for Scan<F, Streamed<S>> {
    type Item = F::Output;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<F::Output>> {
        self.get_mut().poll(Streamed::puller(context))
    }
}

impl<F: Fold, S: Stream<Item: Feed<F::Item>>> Stream for Runs<F, Streamed<S>> {
    type Item = F::Output;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<F::Output>> {
        self.get_mut().poll(Streamed::puller(context))
    }
}
