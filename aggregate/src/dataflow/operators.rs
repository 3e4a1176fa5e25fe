use std::collections::BTreeMap;
use std::hash::Hash;

use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, ParallelizationContract, Pipeline};
use timely::dataflow::operators::Capability;
use timely::dataflow::operators::generic::Operator;
use timely::order::TotalOrder;
use timely::progress::Timestamp;

use super::message::{FIRST_WORKER, Message, Outgoing, Portable, pack, unpack};
use super::owner::assert_owned;
use super::share::Share;
use crate::aggregators::Mapped;
use crate::drivers::iter::reduce;
use crate::traits::{Aggregate, Semigroup};

/// Adds aggregation, for each timestamp, to a timely stream of samples.
///
/// A result comes once its timestamp is complete, and a timestamp with no samples has none. Samples
/// count in the order of their workers, and on each worker in the order in which they arrive.
///
/// A worker panics if a state cannot be stored, or if another worker sends a different aggregate.
///
/// ```
/// use aggregate::{dataflow::AggregateOperators, prelude::*};
/// use timely::dataflow::operators::{Inspect, ToStream};
///
/// timely::example(|scope| {
///     let numbers = (1..=4).to_stream(scope).container::<Vec<i64>>();
///     numbers.aggregate::<Sum>().inspect(|total| assert_eq!(*total, Sum(10)));
/// });
/// ```
pub trait AggregateOperators<'scope, T: Timestamp, S>: sealed::Sealed {
    /// The aggregate of all the workers' samples, on worker 0.
    fn aggregate<A: Aggregate<S> + Portable>(self) -> StreamVec<'scope, T, A>;

    /// One aggregate for each key, on the worker that owns the key.
    fn aggregate_by<K, A>(self, key: impl Fn(&S) -> K + 'static) -> StreamVec<'scope, T, (K, A)>
    where
        K: Portable + Clone + Eq + Hash,
        A: Aggregate<S> + Portable;
}

mod sealed {
    pub trait Sealed {}

    impl<T: timely::progress::Timestamp, S> Sealed for super::StreamVec<'_, T, S> {}
}

impl<'scope, T: Timestamp + TotalOrder, S: 'static> AggregateOperators<'scope, T, S>
    for StreamVec<'scope, T, S>
{
    fn aggregate<A: Aggregate<S> + Portable>(self) -> StreamVec<'scope, T, A> {
        let worker = self.scope().index();
        let add = |state: &mut Option<A>, samples: &mut Vec<S>| {
            state.push_slice(samples);
            Vec::new()
        };
        let finish = move |state: Option<A>| {
            state.iter().map(|state| pack(FIRST_WORKER, worker, state)).collect()
        };
        let messages = per_timestamp(self, Pipeline, "AggregateShare", add, finish);
        deliver(messages, Inbox::add, |inbox| Vec::from_iter(inbox.merge()))
    }

    fn aggregate_by<K, A>(self, key: impl Fn(&S) -> K + 'static) -> StreamVec<'scope, T, (K, A)>
    where
        K: Portable + Clone + Eq + Hash,
        A: Aggregate<S> + Portable,
    {
        let (worker, workers) = (self.scope().index(), self.scope().peers());
        let add = move |groups: &mut Outgoing<K, A>, samples: &mut Vec<S>| {
            let mut messages: Vec<Message> = Vec::new();
            for sample in samples.iter() {
                if groups.push::<K, S>(&key(sample), sample) {
                    messages.extend(groups.drain(worker, workers));
                }
            }
            messages
        };
        let finish = move |mut groups: Outgoing<K, A>| groups.drain(worker, workers);
        let messages = per_timestamp(self, Pipeline, "AggregateShareByKey", add, finish);
        deliver(messages, Inbox::add, move |inbox| {
            let groups: Mapped<K, A> = inbox.merge().unwrap_or_default();
            assert_owned(&groups, Share { index: worker, count: workers });
            groups.into_iter().collect()
        })
    }
}

/// What one worker has received for one timestamp: a state for each sender.
pub(super) struct Inbox<A>(BTreeMap<usize, Option<A>>);

impl<A> Default for Inbox<A> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<A: Semigroup + Portable> Inbox<A> {
    /// One sender's messages arrive in the order in which it sent them, so they can be merged as they come.
    pub(super) fn add(&mut self, messages: &[Message]) {
        for message in messages {
            self.0.entry(message.1).or_default().combine_assign(Some(unpack(message)));
        }
    }

    /// Merges the states in the order of their senders.
    pub(super) fn merge(self) -> Option<A> {
        reduce(self.0.into_values().flatten())
    }
}

/// Delivers each message to its worker's inbox, and gives that to `finish` once its timestamp is complete.
pub(super) fn deliver<'scope, T: Timestamp + TotalOrder, A: 'static, O: 'static>(
    messages: StreamVec<'scope, T, Message>,
    add: impl Fn(&mut Inbox<A>, &[Message]) + 'static,
    finish: impl Fn(Inbox<A>) -> Vec<O> + 'static,
) -> StreamVec<'scope, T, O> {
    let add = move |inbox: &mut Inbox<A>, messages: &mut Vec<Message>| {
        add(inbox, messages);
        Vec::new()
    };
    let to_addressee = Exchange::new(|message: &Message| message.0 as u64);
    per_timestamp(messages, to_addressee, "AggregateMerge", add, finish)
}

/// An operator with one state for each open timestamp. `add` and `finish` each return the records to send on.
fn per_timestamp<
    'scope,
    T: Timestamp + TotalOrder,
    I: 'static,
    O: 'static,
    State: Default + 'static,
>(
    stream: StreamVec<'scope, T, I>,
    pact: impl ParallelizationContract<T, Vec<I>>,
    name: &str,
    add: impl Fn(&mut State, &mut Vec<I>) -> Vec<O> + 'static,
    finish: impl Fn(State) -> Vec<O> + 'static,
) -> StreamVec<'scope, T, O> {
    let mut open: BTreeMap<T, (Capability<T>, State)> = BTreeMap::new();
    stream.unary_frontier(pact, name, |_, _| {
        move |(input, frontier), output| {
            // Not `for_each_stamp`, whose unstable sort would shuffle the batches of a timestamp.
            input.for_each(|arrival, batch| {
                let capability =
                    arrival.retain_least(output.output_index()).expect("a message has a timestamp");
                let (capability, state) =
                    open.entry(capability.time().clone()).or_insert((capability, State::default()));
                output.session(capability).give_iterator(add(state, batch).into_iter());
                batch.clear();
            });
            // A timestamp is complete once the frontier has passed it. Dropping its capability tells timely so.
            while let Some(oldest) =
                open.first_entry().filter(|oldest| !frontier.less_equal(oldest.key()))
            {
                let (capability, state) = oldest.remove();
                output.session(&capability).give_iterator(finish(state).into_iter());
            }
        }
    })
}
