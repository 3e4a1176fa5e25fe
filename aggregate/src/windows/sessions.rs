//! Windows that end after a silence.

use std::collections::VecDeque;
use std::hash::Hash;

use super::by_key::ByKey;
use super::driven::{Driven, Outcome};
use super::timed::{Cut, OneClock, step};
use crate::fold::parts::{Merge, merge_parts};
use crate::fold::{Feed, Fold, MergeFold};

/// What [`Fold::sessions`] yields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SessionEvent<O, T> {
    /// A session has closed. They close in order.
    Closed {
        /// The least timestamp of its items.
        start: i64,
        /// The greatest timestamp of its items.
        last: i64,
        /// What the fold made of them.
        output: O,
    },
    /// An item came after its session would have closed, and is in no output.
    Late(T),
}

/// Sessions by the items' timestamps. Made by [`Fold::sessions`], and for a stream by
/// `stream::sessions`.
///
/// # Panics
///
/// Each method panics once the first event has been asked for.
#[must_use = "iterators are lazy"]
pub struct Sessions<F: Fold, G, I>(pub(super) Driven<OneClock<F, G, Gaps<F>>, I>);

impl<F: Fold, G, I> Sessions<F, G, I> {
    #[track_caller]
    pub(crate) fn new(fold: F, gap: u64, timestamp: G, items: I) -> Self {
        assert!(gap > 0, "a session's gap must be at least 1, and was 0");
        let cut = Gaps { gap: gap.into(), lateness: 0, merge: None };
        Self(Driven::new(OneClock::new(fold, timestamp, cut), items))
    }

    /// Keeps each session open for `lateness` longer.
    ///
    /// An item that is out of order can then join two sessions, so the fold must merge. It sees the
    /// items of the earlier session, then those of the later, and then that item.
    #[track_caller]
    pub fn allow_lateness(self, lateness: u64) -> Self
    where
        F: MergeFold,
    {
        let allow = |cut: &mut Gaps<F>| {
            (cut.lateness, cut.merge) = (lateness.into(), Some(merge_parts as Merge<F>))
        };
        Self(self.0.rebuild(|clock| clock.with_cut(allow)))
    }

    /// Gives each key its own sessions and its own clock. See [`ByKey`].
    #[track_caller]
    pub fn by_key<H: Fn(&F::Item) -> K, K: Clone + Eq + Hash>(
        self,
        key: H,
    ) -> ByKey<F, G, Gaps<F>, H, K, I> {
        ByKey::new(self.0, key)
    }
}

impl<F: Fold, G: Fn(&F::Item) -> i64, I: Iterator<Item: Feed<F::Item>>> Iterator
    for Sessions<F, G, I>
{
    type Item = SessionEvent<F::Output, I::Item>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

/// Cuts time wherever there is no item for a while.
pub struct Gaps<F: Fold> {
    gap: i128,
    lateness: i128,
    /// Set by `allow_lateness`. Without lateness only one session is open at a time, so none ever merge.
    merge: Option<Merge<F>>,
}

opaque_debug!([F: Fold, G, I] Sessions<F, G, I>, [F: Fold] Gaps<F>);

#[derive(Debug)]
struct Session<S> {
    start: i64,
    last: i64,
    state: S,
}

/// The open sessions of one clock.
#[derive(Debug)]
pub struct OpenSessions<S> {
    /// In order, and each at least a gap from the next.
    sessions: VecDeque<Session<S>>,
    /// Every session whose last item is a gap or more before this has closed.
    watermark: i128,
    /// The last timestamp of the most recently closed session, plus the gap. An earlier item is late.
    closed_until: i128,
}

impl<S> Default for OpenSessions<S> {
    fn default() -> Self {
        Self { sessions: VecDeque::with_capacity(1), watermark: i128::MIN, closed_until: i128::MIN }
    }
}

impl<F: Fold> Cut<F> for Gaps<F> {
    type Open = OpenSessions<F::State>;
    type Event<T> = SessionEvent<F::Output, T>;

    fn add(&self, fold: &F, open: &mut Self::Open, time: i128, item: &F::Item) -> Outcome<()> {
        let (sessions, stamp) = (&mut open.sessions, time as i64);
        // `place` is the first session that does not end a whole gap before the item. Sessions are at least a gap
        // apart, so the item can touch only that one and the next.
        let place = sessions.partition_point(|session| i128::from(session.last) + self.gap <= time);
        let reaches = |place: usize| {
            sessions.get(place).is_some_and(|session| i128::from(session.start) < time + self.gap)
        };
        let (joins, joins_next) = (reaches(place), reaches(place + 1));
        // An item is late if it belongs to or before a closed session, or would start one that is already due.
        if time < open.closed_until || (!joins && time + self.gap <= open.watermark) {
            return Outcome::Late(());
        }
        if !joins {
            sessions.insert(place, Session { start: stamp, last: stamp, state: fold.start() });
        } else if let Some(merge) = self.merge.filter(|_| joins_next)
            && let Some(next) = sessions.remove(place + 1)
        {
            sessions[place].last = next.last;
            merge(fold, &mut sessions[place].state, next.state);
        }
        let session = &mut sessions[place];
        (session.start, session.last) = (session.start.min(stamp), session.last.max(stamp));
        open.watermark = open.watermark.max(time - self.lateness);
        step(fold, &mut session.state, item)
    }

    fn close_first<T>(
        &self,
        fold: &F,
        open: &mut Self::Open,
        has_ended: bool,
    ) -> Option<Self::Event<T>> {
        let end = i128::from(open.sessions.front()?.last) + self.gap;
        (has_ended || end <= open.watermark).then_some(())?;
        let Session { start, last, state } = open.sessions.pop_front()?;
        open.closed_until = end;
        Some(SessionEvent::Closed { start, last, output: fold.finish(state) })
    }

    fn late<T>(item: T) -> Self::Event<T> {
        SessionEvent::Late(item)
    }
}
