//! Runs a job's workers on timely, and ends them all when one fails.

use std::any::Any;
use std::cell::RefCell;
use std::error::Error;
use std::net::{Shutdown, TcpStream};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::mpsc::{TryRecvError, sync_channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::dataflow::InputHandleVec;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::Operator;
use timely::worker::Worker;

use super::message::{Message, Portable};
use super::operators::{Inbox, deliver};
use super::share::Share;
use crate::traits::Semigroup;

/// How often a worker that has nothing to do looks for a failure.
const CHECK_EVERY: Duration = Duration::from_millis(50);

pub(super) type ShareResult<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Panics if a worker should not have merged this state.
pub(super) type Check<A> = fn(&A, Share);

/// What each of this process's workers merged of the messages that `compute` sent.
pub(super) fn execute<A, F>(
    sockets: Vec<Option<TcpStream>>,
    process: usize,
    threads: usize,
    check: Check<A>,
    compute: F,
) -> Result<Vec<A>, String>
where
    A: Semigroup + Portable + Send,
    F: Fn(Share, &dyn Fn(Message)) -> ShareResult<()> + Send + Sync + 'static,
{
    let clones = sockets.iter().flatten().map(TcpStream::try_clone).collect::<Result<_, _>>();
    let failure = Arc::new(Failure {
        cause: OnceLock::new(),
        sockets: clones.map_err(|error| error.to_string())?,
    });

    let hooks = Hooks::default();
    let local =
        ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), hooks.spill.clone());
    let (builders, guard) =
        initialize_networking_from_sockets(local, sockets, process, threads, hooks)
            .map_err(|error| error.to_string())?;
    let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();

    let (compute, shared) = (Arc::new(compute), Arc::clone(&failure));
    let workers = timely::execute::execute_from(
        builders,
        Box::new(guard),
        timely::WorkerConfig::default(),
        move |worker| {
            // Timely reports a lost connection by panicking. A panic of the user's code is recorded before
            // it gets this far, and the first cause stays.
            let run = || work(worker, check, Arc::clone(&compute), &shared);
            shared.watch(run, |_| LOST_PEER.to_owned())
        },
    )?;

    // Timely reports a lost connection by panicking, here too.
    let joined = panic::catch_unwind(AssertUnwindSafe(|| {
        workers.join().into_iter().collect::<Result<Vec<Vec<A>>, _>>()
    }));
    match (joined, failure.cause.get()) {
        (Ok(Ok(merged)), None) => Ok(merged.into_iter().flatten().collect()),
        (_, cause) => Err(cause.map_or(LOST_PEER, String::as_str).to_owned()),
    }
}

const LOST_PEER: &str = "another process of the job failed or was lost";

/// The first failure in this process.
struct Failure {
    cause: OnceLock<String>,
    sockets: Vec<TcpStream>,
}

impl Failure {
    /// Records a panic of `run`, and lets it go on. Only a panic takes a worker out of timely before its
    /// dataflow is complete.
    fn watch<T>(&self, run: impl FnOnce() -> T, cause: fn(&(dyn Any + Send)) -> String) -> T {
        panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            self.record(cause(&*panic));
            panic::resume_unwind(panic)
        })
    }

    /// Cutting the connections is what tells the other processes.
    fn record(&self, cause: String) {
        self.cause.get_or_init(|| {
            // The workers leave by a panic, and then nobody will be left to return the cause.
            if cfg!(panic = "abort") {
                eprintln!("{cause}");
            }
            cause
        });
        self.sockets.iter().for_each(|socket| _ = socket.shutdown(Shutdown::Both));
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    message.unwrap_or("a worker panicked").to_owned()
}

/// One worker. Its share is computed on another thread, so that this one notices a failure at once.
fn work<A, F>(
    worker: &mut Worker,
    check: Check<A>,
    compute: Arc<F>,
    failure: &Arc<Failure>,
) -> Vec<A>
where
    A: Semigroup + Portable,
    F: Fn(Share, &dyn Fn(Message)) -> ShareResult<()> + Send + Sync + 'static,
{
    let share = Share { index: worker.index(), count: worker.peers() };
    let (mut input, merged) =
        (InputHandleVec::<u64, Message>::new(), Rc::new(RefCell::new(Vec::<A>::new())));
    let sink = Rc::clone(&merged);
    worker.dataflow(|scope| {
        let (adding, merging) = (Arc::clone(failure), Arc::clone(failure));
        let checked = move |inbox: Inbox<A>| inbox.merge().inspect(|state| check(state, share));
        deliver(
            input.to_stream(scope),
            move |inbox, messages| adding.watch(|| inbox.add(messages), panic_message),
            move |inbox| Vec::from_iter(merging.watch(|| checked(inbox), panic_message)),
        )
        .sink(Pipeline, "Result", move |(input, _)| {
            input.for_each(|_, states| sink.borrow_mut().append(states))
        });
    });

    let ((sender, messages), this, failed) =
        (sync_channel::<Message>(share.count), std::thread::current(), Arc::clone(failure));
    std::thread::spawn(move || {
        let send = |message: Message| {
            let _ = sender.send(message);
            this.unpark();
        };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            compute(share, &send).map_err(|error| error.to_string())
        }));
        if let Err(cause) = outcome.unwrap_or_else(|panic| Err(panic_message(&*panic))) {
            failed.record(format!("share {} failed: {cause}", share.index));
        }
        drop(sender);
        this.unpark();
    });

    let mut input = Some(input);
    while worker.has_dataflows() {
        let received = messages.try_recv();
        // A failure is recorded before its sender is dropped, so its share never counts as complete.
        if failure.cause.get().is_some() {
            panic::resume_unwind(Box::new(()));
        }
        match (received, &mut input) {
            (Ok(message), Some(input)) => input.send_batch(&mut vec![message]),
            (Err(TryRecvError::Disconnected), Some(_)) => input = None,
            _ => _ = worker.step_or_park(Some(CHECK_EVERY)),
        }
    }
    merged.take()
}
