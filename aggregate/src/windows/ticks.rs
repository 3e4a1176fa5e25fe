use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::Stream;

use super::streamed::ITEMS_PER_POLL;
use crate::fold::{Feed, Fold, Status};

/// The most ticks that are taken in one poll. A timer that has fallen behind has several ready.
const TICKS_PER_POLL: usize = 32;

/// A stream of windows: each tick closes one, and yields what the fold made of its items.
///
/// The ticks are any stream, such as your runtime's interval timer. A window with no items is
/// yielded too. When the items end, the open window is yielded if it has any. A fold that is done
/// leaves the items that follow for the next window, and one that fails ends the stream at once.
///
/// ```
/// # use aggregate::{fold, stream::tick_windows};
/// use futures::{FutureExt, StreamExt, channel::mpsc};
///
/// let ((send_item, items), (send_tick, ticks)) = (mpsc::unbounded(), mpsc::unbounded());
/// let mut windows = tick_windows(fold::sum(), items, ticks);
///
/// [2, 3].into_iter().for_each(|n| send_item.unbounded_send(n).unwrap());
/// assert_eq!(windows.next().now_or_never(), None);
/// send_tick.unbounded_send(()).unwrap();
/// assert_eq!(windows.next().now_or_never(), Some(Some(5)));
/// ```
pub fn tick_windows<F, S, K>(fold: F, items: S, ticks: K) -> TickWindows<F, S, K>
where
    F: Fold,
    S: Stream<Item: Feed<F::Item>>,
    K: Stream,
{
    TickWindows {
        fold,
        items: Some(Box::pin(items)),
        ticks: Some(Box::pin(ticks)),
        ticks_due: 0,
        window: None,
    }
}

/// Made by [`tick_windows`].
#[must_use = "streams do nothing unless polled"]
pub struct TickWindows<F: Fold, S, K> {
    fold: F,
    /// Each of the two streams is `None` once it has ended.
    items: Option<Pin<Box<S>>>,
    ticks: Option<Pin<Box<K>>>,
    /// Ticks that have come, and not yet closed a window.
    ticks_due: usize,
    /// The state of the open window, once it has an item.
    window: Option<F::State>,
}

// Only the boxed streams are ever pinned.
impl<F: Fold, S, K> Unpin for TickWindows<F, S, K> {}

impl<F: Fold, S: Stream<Item: Feed<F::Item>>, K: Stream> TickWindows<F, S, K> {
    fn status(&self) -> Status {
        self.window.as_ref().map_or(Status::Open, |state| self.fold.status(state))
    }

    fn read_ticks(&mut self, context: &mut Context<'_>) {
        while let Some(ticks) = self.ticks.as_mut().filter(|_| self.ticks_due < TICKS_PER_POLL) {
            match ticks.as_mut().poll_next(context) {
                Poll::Pending => return,
                Poll::Ready(None) => self.ticks = None,
                Poll::Ready(Some(_)) => self.ticks_due += 1,
            }
        }
    }

    /// Folds the items that are ready, up to a limit, so that they cannot starve the ticks.
    fn read_items(&mut self, context: &mut Context<'_>) {
        for _ in 0..ITEMS_PER_POLL {
            let is_open = self.status().is_open();
            let Some(items) = self.items.as_mut().filter(|_| is_open) else { return };
            match items.as_mut().poll_next(context) {
                Poll::Pending => return,
                Poll::Ready(None) => self.items = None,
                Poll::Ready(Some(item)) => {
                    let state = self.window.get_or_insert_with(|| self.fold.start());
                    self.fold.step_all(state, std::iter::once(item));
                }
            }
        }
        // The limit was reached with no `Pending` from the stream, so nothing else would wake this task.
        context.waker().wake_by_ref();
    }
}

impl<F: Fold, S: Stream<Item: Feed<F::Item>>, K: Stream> Stream for TickWindows<F, S, K> {
    type Item = F::Output;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<F::Output>> {
        let this = self.get_mut();
        // Ticks are read before items. On tokio the items can use up the task's budget, and a timer that was polled
        // after them would never fire.
        if this.ticks_due == 0 && this.items.is_some() {
            this.read_ticks(context);
        }
        this.read_items(context);
        if this.items.is_none() || this.status() == Status::Failed {
            this.items = None;
            return Poll::Ready(this.window.take().map(|state| this.fold.finish(state)));
        }
        // A window normally waits for a tick. If the ticks have ended and the fold is done, it is yielded at once.
        if this.ticks_due == 0 && (this.ticks.is_some() || this.status().is_open()) {
            return Poll::Pending;
        }
        this.ticks_due = this.ticks_due.saturating_sub(1);
        Poll::Ready(Some(this.fold.finish(this.window.take().unwrap_or_else(|| this.fold.start()))))
    }
}

opaque_debug!([F: Fold, S, K] TickWindows<F, S, K>);
