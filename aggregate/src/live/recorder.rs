use std::sync::{Mutex, MutexGuard, PoisonError};

use super::per_thread::PerThread;
use crate::traits::{Aggregate, Monoid};

/// An aggregate that any number of threads and tasks add to, through `&self`.
///
/// Each thread has an `A` of its own, so threads do not wait for each other. When a thread ends its
/// samples stay, and its `A` goes to the next new thread. So memory follows the most threads that
/// were ever running at once.
///
/// # Order
///
/// One thread's samples keep their order, within a [`take`](Self::take) and from one to the next.
/// Between threads there is none, even where one sample was plainly recorded before the other. An
/// async task may move to another thread at each `await`. To find the latest sample, use a
/// [`MaxBy`](crate::MaxBy) of its timestamp, and not a `Last`.
///
/// ```
/// use aggregate::{live::Recorder, prelude::*};
///
/// static BYTES: Recorder<Sum> = Recorder::new();
///
/// std::thread::spawn(|| BYTES.record(&500)).join().unwrap();
/// BYTES.record(&20);
/// assert_eq!((BYTES.snapshot(), BYTES.take(), BYTES.take()), (Sum(520), Sum(520), Sum(0)));
/// ```
pub struct Recorder<A: Send>(PerThread<ThreadShare<A>>);

/// Aligned, so that two threads never write to one cache line or to the pair that is fetched together.
#[repr(align(128))]
struct ThreadShare<A>(Mutex<A>);

impl<A> ThreadShare<A> {
    #[inline]
    fn lock(&self) -> MutexGuard<'_, A> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<A: Monoid + Send> Recorder<A> {
    /// A recorder with no samples.
    #[must_use]
    pub const fn new() -> Self {
        Self(PerThread::new())
    }

    /// Adds a sample. It waits only while a `take` or a `snapshot` is reading this thread's share.
    ///
    /// If the aggregate panics, as on an overflow, the panic goes to the caller alone and recording
    /// goes on. That sample may then be in some fields and not in others. The aggregate's own code must
    /// not use this recorder. A thread-local's `Drop` may.
    #[inline]
    pub fn record<S: ?Sized>(&self, sample: &S)
    where
        A: Aggregate<S>,
    {
        self.share().push(sample);
    }

    /// As [`record`](Self::record), for an aggregate of any number of samples. This is the way in for a
    /// struct that has no `sample`.
    ///
    /// ```
    /// # use aggregate::{live::Recorder, prelude::*};
    /// let requests = Recorder::new();
    /// requests.record_partial(Count(50));
    /// assert_eq!(requests.take(), Count(50));
    /// ```
    #[inline]
    pub fn record_partial(&self, partial: A) {
        self.share().combine_assign(partial);
    }

    #[inline]
    fn share(&self) -> MutexGuard<'_, A> {
        self.0.own(|| ThreadShare(Mutex::new(A::empty()))).lock()
    }

    /// Takes the samples recorded since the last `take`. Each sample is returned by exactly one `take`. A `record`
    /// that has returned is in this result or an earlier one, and a `record` that is under way may be left for the
    /// next.
    ///
    /// # Panics
    ///
    /// If the threads' shares overflow as they are merged. All the shares that were taken up to then are
    /// lost, with every key and field of theirs. The others stay for the next call, and recording goes on.
    #[must_use = "the samples are in nothing else"]
    pub fn take(&self) -> A {
        self.gather(|own| std::mem::replace(own, A::empty()))
    }

    /// What [`take`](Self::take) would return, but the samples stay in the recorder.
    #[must_use]
    pub fn snapshot(&self) -> A
    where
        A: Clone,
    {
        self.gather(|own| own.clone())
    }

    fn gather(&self, read: impl Fn(&mut A) -> A) -> A {
        // The share of ending threads holds each one's last samples. It is read first, so that none of them is
        // taken without the thread's earlier samples, and merged last, so that they stay in order.
        let last = self.0.of_ending_threads().map(|own| read(&mut own.lock()));
        // Each share is unlocked before it is merged, since a merge may be slow.
        let parts = self.0.of_threads().map(|own| read(&mut own.lock()));
        parts.chain(last).fold(A::empty(), A::combine)
    }
}

impl<A: Monoid + Send> Default for Recorder<A> {
    fn default() -> Self {
        Self::new()
    }
}

opaque_debug!([A: Send] Recorder<A>);
