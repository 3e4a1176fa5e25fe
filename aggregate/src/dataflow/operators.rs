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
        merge(per_timestamp(self, Pipeline, "AggregateShare", add, finish), |total: A| vec![total])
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
        merge(messages, move |groups: Mapped<K, A>| {
            assert_owned(&groups, Share { index: worker, count: workers });
            groups.into_iter().collect()
        })
    }
}

/// Delivers messages, and merges each worker's in the order of their senders.
pub(super) fn merge<'scope, T: Timestamp + TotalOrder, A: Semigroup + Portable, O: 'static>(
    messages: StreamVec<'scope, T, Message>,
    outputs: impl Fn(A) -> Vec<O> + 'static,
) -> StreamVec<'scope, T, O> {
    // One sender's messages arrive in the order in which it sent them.
    let add = |by_sender: &mut BTreeMap<usize, Option<A>>, messages: &mut Vec<Message>| {
        for message in messages.iter() {
            by_sender.entry(message.1).or_default().combine_assign(Some(unpack(message)));
        }
        Vec::new()
    };
    let finish = move |by_sender: BTreeMap<usize, Option<A>>| {
        reduce(by_sender.into_values().flatten()).map_or_else(Vec::new, &outputs)
    };
    per_timestamp(
        messages,
        Exchange::new(|message: &Message| message.0 as u64),
        "AggregateMerge",
        add,
        finish,
    )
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
