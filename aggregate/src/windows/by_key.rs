//! Windows by timestamp, with a clock for each key.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use super::driven::{Driven, Machine, Outcome};
use super::timed::{Cut, OneClock, Recipe};
use crate::fold::{Feed, Fold};

/// Separate windows or sessions for each key, as `(key, event)` pairs. Made by `by_key`.
///
/// Each key has its own clock, so one source's timestamps never make another's items late. A key's
/// last window therefore waits for its next item, or for the items to end. Where keys come and go,
/// set [`close_idle`](Self::close_idle), or memory grows with every key that there has been.
///
/// ```
/// # use aggregate::{fold::{self, SessionEvent}, prelude::*};
/// let clicks = [("ada", 100), ("bo", 3), ("ada", 105), ("bo", 4)];
/// let visits = fold::count().sessions(30, |click: &(&str, i64)| click.1, clicks).by_key(|click| click.0);
/// let closed = |start, last| SessionEvent::Closed { start, last, output: 2 };
/// assert!(visits.eq([("ada", closed(100, 105)), ("bo", closed(3, 4))]));
/// ```
#[must_use = "iterators are lazy"]
pub struct ByKey<F: Fold, G, C: Cut<F>, H, K, I>(pub(super) Driven<Clocks<F, G, C, H, K>, I>);

impl<F: Fold, G, C: Cut<F>, H, K, I> ByKey<F, G, C, H, K, I> {
    #[track_caller]
    pub(super) fn new(windows: Driven<OneClock<F, G, C>, I>, key: H) -> Self {
        Self(windows.rebuild(|clock| Clocks {
            recipe: clock.recipe,
            key,
            keys: HashMap::new(),
            queue: BTreeMap::new(),
            arrivals: 0,
            latest: i64::MIN,
            patience: None,
            closing: None,
        }))
    }

    /// Closes a key's windows and forgets it, once the greatest timestamp of all the keys has moved
    /// on by `time` since the key's last item came. A key whose clock is merely behind is not idle.
    ///
    /// If the key comes back it starts afresh, so one window may then have two outputs. A timestamp far in the
    /// future makes every key idle at once, and after it no key becomes idle until the other timestamps catch up.
    /// So filter such timestamps out.
    ///
    /// # Panics
    ///
    /// If `time` is 0.
    #[track_caller]
    pub fn close_idle(mut self, time: u64) -> Self {
        assert!(time > 0, "the time after which a key is idle must be at least 1, and was 0");
        self.0.machine.patience = Some(time);
        self
    }
}

impl<F, G, C, H, K, I> Iterator for ByKey<F, G, C, H, K, I>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    C: Cut<F>,
    H: Fn(&F::Item) -> K,
    K: Clone + Eq + Hash,
    I: Iterator<Item: Feed<F::Item>>,
{
    type Item = (K, C::Event<I::Item>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

opaque_debug!([F: Fold, G, C: Cut<F>, H, K, I] ByKey<F, G, C, H, K, I>);

/// When an item arrived: the greatest timestamp of all keys at that moment, and a serial number that breaks ties.
type Arrival = (i64, u64);

struct KeyClock<O> {
    open: O,
    last_seen: Arrival,
}

pub(super) struct Clocks<F: Fold, G, C: Cut<F>, H, K> {
    recipe: Recipe<F, G, C>,
    key: H,
    /// The keys may come from untrusted input, so this map uses std's hasher.
    keys: HashMap<K, KeyClock<C::Open>>,
    /// Each key, ordered by one of its arrivals. To keep items cheap, an entry is not updated on each arrival, but
    /// only when it reaches the front and seems idle.
    queue: BTreeMap<Arrival, K>,
    arrivals: u64,
    latest: i64,
    patience: Option<u64>,
    /// The key that may have windows due, and whether it is to be forgotten.
    closing: Option<(K, bool)>,
}

impl<F: Fold, G, C: Cut<F>, H, K: Eq + Hash> Clocks<F, G, C, H, K> {
    /// Takes an idle key out of the queue. Once the items have ended, every key counts as idle.
    fn next_idle(&mut self, has_ended: bool) -> Option<K> {
        let is_idle = |(then, _): Arrival| {
            has_ended || self.patience.is_some_and(|time| self.latest.abs_diff(then) >= time)
        };
        loop {
            let key = self.queue.first_entry().filter(|first| is_idle(*first.key()))?.remove();
            let last_seen = self.keys[&key].last_seen;
            if is_idle(last_seen) {
                return Some(key);
            }
            self.queue.insert(last_seen, key);
        }
    }

    fn forget(&mut self, key: &K) {
        self.keys.remove(key);
        // A map never shrinks by itself, so a burst of keys would otherwise hold its memory for good.
        if self.keys.capacity() > 64 + 8 * self.keys.len() {
            self.keys.shrink_to(2 * self.keys.len());
        }
    }
}

impl<F, G, C, H, K, T> Machine<T> for Clocks<F, G, C, H, K>
where
    F: Fold,
    G: Fn(&F::Item) -> i64,
    C: Cut<F>,
    H: Fn(&F::Item) -> K,
    K: Clone + Eq + Hash,
    T: Feed<F::Item>,
{
    type Event = (K, C::Event<T>);

    fn offer(&mut self, item: T) -> Outcome<Self::Event> {
        let Recipe { fold, timestamp, cut } = &self.recipe;
        let (key, time) = ((self.key)(item.item()), timestamp(item.item()));
        (self.latest, self.arrivals) = (self.latest.max(time), self.arrivals + 1);
        let arrival: Arrival = (self.latest, self.arrivals);
        let clock = match self.keys.get_mut(&key) {
            Some(clock) => clock,
            None => {
                self.queue.insert(arrival, key.clone());
                self.keys
                    .entry(key.clone())
                    .or_insert(KeyClock { open: C::Open::default(), last_seen: arrival })
            }
        };
        clock.last_seen = arrival;
        let outcome = cut.add(fold, &mut clock.open, time.into(), item.item());
        let outcome = outcome.or_late(|| (key.clone(), C::late(item)));
        // Only this key's clock has moved, so only its windows can have become due.
        self.closing = Some((key, false));
        outcome
    }

    fn close_next(&mut self, has_ended: bool) -> Option<Self::Event> {
        loop {
            let (key, is_idle) =
                self.closing.take().or_else(|| Some((self.next_idle(has_ended)?, true)))?;
            let open = &mut self.keys.get_mut(&key).expect("it has not been forgotten").open;
            if let Some(event) = self.recipe.cut.close_first(&self.recipe.fold, open, is_idle) {
                // One call yields one event, and the key may have more windows due.
                self.closing = Some((key.clone(), is_idle));
                return Some((key, event));
            }
            if is_idle {
                self.forget(&key);
            }
        }
    }
}
