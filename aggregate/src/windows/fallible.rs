//! Windows by timestamp over items that may be errors.

use std::hash::Hash;
use std::task::Poll;

use super::by_key::ByKey;
use super::driven::{Driven, Machine};
use super::sessions::{SessionEvent, Sessions};
use super::time_windows::{TimeWindows, WindowEvent};
use super::timed::Cut;
use crate::fold::{Feed, Fold};

/// Wraps an iterator of `Result`s as the input of windows.
pub struct TryItems<I>(pub(crate) I);

opaque_debug!([I] TryItems<I>);

impl<M: Machine<T>, I: Iterator<Item = Result<T, E>>, T, E> Driven<M, TryItems<I>> {
    fn try_next(&mut self) -> Option<Result<M::Event, E>> {
        let mut failure: Option<E> = None;
        let polled = self.poll(|items| {
            Poll::Ready(
                items.0.next().and_then(|item| item.map_err(|error| failure = Some(error)).ok()),
            )
        });
        match (failure, polled) {
            (None, Poll::Ready(event)) => event.map(Ok),
            // After an error the open windows may lack items, so their outputs are dropped. They are still
            // finished, so that a fold that writes can flush.
            (failure, _) => {
                while self.machine.close_next(true).is_some() {}
                failure.map(Err)
            }
        }
    }
}

impl<F, G, I, T, E> Iterator for TimeWindows<F, G, TryItems<I>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    I: Iterator<Item = Result<T, E>>,
    T: Feed<F::Item>,
{
    type Item = Result<WindowEvent<F::Output, T>, E>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_next()
    }
}

impl<F, G, I, T, E> Iterator for Sessions<F, G, TryItems<I>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    I: Iterator<Item = Result<T, E>>,
    T: Feed<F::Item>,
{
    type Item = Result<SessionEvent<F::Output, T>, E>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_next()
    }
}

impl<F, G, C, H, K, I, T, E> Iterator for ByKey<F, G, C, H, K, TryItems<I>>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    C: Cut<F>,
    H: Fn(&F::Item) -> K,
    K: Clone + Eq + Hash,
    I: Iterator<Item = Result<T, E>>,
    T: Feed<F::Item>,
{
    type Item = Result<(K, C::Event<T>), E>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_next()
    }
}
