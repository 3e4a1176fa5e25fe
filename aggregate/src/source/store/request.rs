//! Requests to an object store, from code that blocks.
//!
//! They run on a tokio runtime of our own, and the caller waits on a plain channel. Tokio's own ways to block
//! would panic inside a runtime of the caller's.

use std::io::{self, ErrorKind};
use std::panic::RefUnwindSafe;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, LazyLock, OnceLock};

use object_store::{Error, ObjectStore};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Semaphore;
use tokio::task::AbortHandle;

use crate::source::rows::ReadError;

/// The most requests of one run that are under way at once.
pub(super) const MOST_REQUESTS: usize = 64;

/// The runtime is never dropped, since a store keeps its connections on it from one run to the next.
static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread().worker_threads(2).thread_name("aggregate-io").enable_all().build()
});

/// A store, as one run uses it.
pub(crate) struct Client {
    store: Arc<dyn ObjectStore>,
    permits: Arc<Semaphore>,
    /// The first read that failed.
    pub(super) failure: OnceLock<ReadError>,
}

// A store that panics does so on the runtime's thread, and its request fails.
impl RefUnwindSafe for Client {}

// A store's own `Debug` may print all its contents.
opaque_debug!([] Client);

impl Client {
    pub(crate) fn new(store: Arc<dyn ObjectStore>) -> Self {
        Self { store, permits: Arc::new(Semaphore::new(MOST_REQUESTS)), failure: OnceLock::new() }
    }

    /// A client of the same store for another run, with its own permits and no recorded failure.
    pub(super) fn afresh(&self) -> Self {
        Self::new(Arc::clone(&self.store))
    }

    pub(super) fn start<T: Send + 'static, R: Future<Output = Result<T, Error>> + Send>(
        &self,
        request: impl FnOnce(Arc<dyn ObjectStore>) -> R + Send + 'static,
    ) -> PendingRequest<T> {
        let (sender, answer) = sync_channel::<io::Result<T>>(1);
        let (store, permits) = (Arc::clone(&self.store), Arc::clone(&self.permits));
        let task = match &*RUNTIME {
            Ok(runtime) => Some(runtime.spawn(async move {
                let _permit = permits.acquire().await;
                drop(sender.send(request(store).await.map_err(explained)));
            })),
            Err(error) => {
                drop(sender.send(Err(io::Error::new(error.kind(), error.to_string()))));
                None
            }
        };
        PendingRequest { answer, task: task.map(|task| task.abort_handle()) }
    }
}

pub(super) fn replaced() -> io::Error {
    io::Error::other("the object was replaced while it was read")
}

fn explained(error: Error) -> io::Error {
    match error {
        Error::Precondition { .. } => replaced(),
        Error::PermissionDenied { .. } | Error::Unauthenticated { .. } => {
            io::Error::new(ErrorKind::PermissionDenied, error)
        }
        _ => error.into(),
    }
}

/// A request that is under way. Dropping it cancels the request.
pub(super) struct PendingRequest<T> {
    answer: Receiver<io::Result<T>>,
    task: Option<AbortHandle>,
}

impl<T> PendingRequest<T> {
    pub(super) fn wait(self) -> io::Result<T> {
        self.answer.recv().unwrap_or_else(|_| Err(io::Error::other("the object store panicked")))
    }
}

impl<T> Drop for PendingRequest<T> {
    fn drop(&mut self) {
        self.task.iter().for_each(AbortHandle::abort);
    }
}
