//! Gives items to whatever keeps the open windows, and takes its events.

use std::task::{Poll, ready};

/// What became of an item.
#[derive(Debug)]
pub enum Outcome<L> {
    /// The item is in a window.
    Taken,
    /// The item is in no window, since its windows have closed.
    Late(L),
    /// The fold failed on it, so no further item is read.
    Failed,
}

impl Outcome<()> {
    pub(super) fn or_late<L>(self, event: impl FnOnce() -> L) -> Outcome<L> {
        match self {
            Self::Taken => Outcome::Taken,
            Self::Late(()) => Outcome::Late(event()),
            Self::Failed => Outcome::Failed,
        }
    }
}

/// Keeps the open windows of items of type `T`.
pub(super) trait Machine<T> {
    /// A closed window, or a late item.
    type Event;

    /// Puts the item in its windows. The caller must first have closed every window that is due.
    fn offer(&mut self, item: T) -> Outcome<Self::Event>;

    /// Closes the next window that is due. Once the items have ended, every window is due.
    fn close_next(&mut self, has_ended: bool) -> Option<Self::Event>;
}

pub(super) struct Driven<M, I> {
    pub(super) machine: M,
    /// `None` once the items have ended or a window has failed.
    items: Option<I>,
    has_started: bool,
}

// No field is ever pinned: a stream is pinned in a box of its own.
impl<M, I> Unpin for Driven<M, I> {}

impl<M, I> Driven<M, I> {
    pub(super) fn new(machine: M, items: I) -> Self {
        Self { machine, items: Some(items), has_started: false }
    }

    /// Changes how items are cut into windows. It panics after the first poll, since open windows were cut the old
    /// way.
    #[track_caller]
    pub(super) fn rebuild<N>(self, change: impl FnOnce(M) -> N) -> Driven<N, I> {
        assert!(!self.has_started, "windows must be set up before their first item is read");
        Driven { machine: change(self.machine), items: self.items, has_started: false }
    }

    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        mut pull: impl FnMut(&mut I) -> Poll<Option<T>>,
    ) -> Poll<Option<M::Event>>
    where
        M: Machine<T>,
    {
        self.has_started = true;
        loop {
            // Due windows are yielded before the next item is pulled, as `offer` requires.
            let event = self.machine.close_next(self.items.is_none());
            let Some(items) = self.items.as_mut().filter(|_| event.is_none()) else {
                return Poll::Ready(event);
            };
            match ready!(pull(items)).map(|item| self.machine.offer(item)) {
                Some(Outcome::Taken) => {}
                Some(Outcome::Late(event)) => return Poll::Ready(Some(event)),
                Some(Outcome::Failed) | None => self.items = None,
            }
        }
    }
}

impl<M: Machine<I::Item>, I: Iterator> Iterator for Driven<M, I> {
    type Item = M::Event;

    fn next(&mut self) -> Option<M::Event> {
        match self.poll(|items| Poll::Ready(items.next())) {
            Poll::Ready(event) => event,
            Poll::Pending => unreachable!("an iterator is always ready"),
        }
    }
}
