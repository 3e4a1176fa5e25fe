//! What travels between workers.

use std::hash::Hash;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::owner::owner;
use super::share::Share;
use crate::aggregators::mapped::Mapped;
use crate::input::Keyed;
use crate::lookup::KeyInput;
use crate::partial;
use crate::traits::{Aggregate, Semigroup};

/// A value that can travel between workers: anything `Serialize + DeserializeOwned + 'static`.
pub trait Portable: Serialize + DeserializeOwned + 'static {}

impl<T: Serialize + DeserializeOwned + 'static> Portable for T {}

/// The receiving worker, the sending worker, and a partial result in its stored form. That form includes the type's
/// shape, so a program with a different aggregate refuses it.
pub(super) type Message = (usize, usize, Vec<u8>);

/// The worker that merges a whole-input result.
pub(super) const FIRST_WORKER: usize = 0;

pub(super) fn pack<A: Portable>(to: usize, from: usize, state: &A) -> Message {
    (
        to,
        from,
        partial::to_bytes(state).unwrap_or_else(|error| panic!("worker {from}'s result {error}")),
    )
}

pub(super) fn unpack<A: Portable>((_, from, bytes): &Message) -> A {
    partial::from_peer(bytes)
        .unwrap_or_else(|error| panic!("cannot read what worker {from} sent: {error}"))
}

/// A worker hands on its groups whenever it has this many, so that it never holds them all.
const MAX_LOCAL_GROUPS: usize = 1 << 16;

/// Groups on their way to the workers that own their keys.
pub(super) struct Outgoing<K, A>(Mapped<K, A>);

impl<K, A> Default for Outgoing<K, A> {
    fn default() -> Self {
        Self(Mapped::new())
    }
}

impl<K: Portable + Eq + Hash, A: Portable + Semigroup> Outgoing<K, A> {
    /// Adds a sample, and says whether it is time to [`drain`](Self::drain).
    #[inline]
    pub(super) fn push<Q: KeyInput<K> + ?Sized, S: ?Sized>(&mut self, key: &Q, sample: &S) -> bool
    where
        A: Aggregate<S>,
    {
        self.0.push(&Keyed(key, sample));
        self.0.len() >= MAX_LOCAL_GROUPS
    }

    /// One message for each worker that owns any of the keys.
    pub(super) fn drain(&mut self, from: usize, workers: usize) -> Vec<Message> {
        let mut shards: Vec<Mapped<K, A>> = (0..workers).map(|_| Mapped::new()).collect();
        for (key, state) in std::mem::take(&mut self.0) {
            shards[owner(&key, workers)].extend([(key, state)]);
        }
        shards
            .iter()
            .enumerate()
            .filter(|(_, shard)| !shard.is_empty())
            .map(|(to, shard)| pack(to, from, shard))
            .collect()
    }
}

/// Where a worker of [`Job::run_keyed`](super::Job::run_keyed) puts its samples.
pub struct Groups<'a, K, A> {
    pub(super) outgoing: Outgoing<K, A>,
    pub(super) share: Share,
    pub(super) send: &'a dyn Fn(Message),
}

impl<K: Portable + Eq + Hash, A: Portable + Semigroup> Groups<'_, K, A> {
    /// Adds a sample to the group of `key`, which may be borrowed as for a [`Mapped`].
    #[inline]
    pub fn push<Q: KeyInput<K> + ?Sized, S: ?Sized>(&mut self, key: &Q, sample: &S)
    where
        A: Aggregate<S>,
    {
        if self.outgoing.push(key, sample) {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        self.outgoing.drain(self.share.index(), self.share.count()).into_iter().for_each(self.send);
    }
}

opaque_debug!([K, A] Groups<'_, K, A>);
