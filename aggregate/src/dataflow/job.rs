use std::any::Any;
use std::cell::RefCell;
use std::error::Error;
use std::fmt;
use std::hash::Hash;
use std::net::{Shutdown, TcpStream};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::mpsc::{TryRecvError, sync_channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use timely::CommunicationConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::dataflow::InputHandleVec;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::Operator;
use timely::worker::Worker;

use super::connect::Layout;
use super::operators::merge;
use super::parcel::{FIRST_WORKER, Groups, Outgoing, Parcel, Portable, pack};
use crate::aggregators::Mapped;
use crate::drivers::iter::{concat, reduce};
use crate::traits::Semigroup;

const DEFAULT_CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// How often a worker that has nothing to do looks for a failure.
const CHECK_EVERY: Duration = Duration::from_millis(50);

type ShareResult<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// A batch job on the threads of one or more processes, each of which runs the same program.
///
/// If a share fails or a process dies, every process gets an error within a second, and no result.
/// Shares that are still being computed then go on in the background until they end or the process
/// does. A machine that vanishes without closing its connections is not noticed.
///
/// ```
/// use aggregate::{dataflow::Job, prelude::*};
///
/// let all = Job::threads(3).run(|share| Ok(share.range(5).aggregate::<Vec<u64>>()))?;
/// assert_eq!(all, Some(vec![0, 1, 2, 3, 4]));
/// # Ok::<(), aggregate::dataflow::JobError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "a job does nothing until it is run"]
pub struct Job {
    threads: usize,
    process: usize,
    /// Empty for a job in one process.
    addresses: Vec<String>,
    connect_timeout: Duration,
}

/// Which of a job's workers this is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
}

/// Why a [`Job`] has no result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct JobError(String);

impl Share {
    /// This worker's place in the order of the samples, from 0.
    #[must_use]
    pub fn index(self) -> usize {
        self.index
    }

    /// The number of workers in all the processes.
    #[must_use]
    pub fn count(self) -> usize {
        self.count
    }

    /// This worker's even part of `0..len`.
    #[must_use]
    pub fn range(self, len: u64) -> Range<u64> {
        let edge = |index: usize| (u128::from(len) * index as u128 / self.count as u128) as u64;
        edge(self.index)..edge(self.index + 1)
    }
}

impl Job {
    /// A job in this process alone, with `threads` workers.
    pub fn threads(threads: usize) -> Self {
        Self {
            threads,
            process: 0,
            addresses: Vec::new(),
            connect_timeout: DEFAULT_CONNECT_TIMEOUT,
        }
    }

    /// Makes this the `process`-th of the processes that listen at `addresses`, each `host:port`.
    pub fn cluster(self, process: usize, addresses: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { process, addresses: addresses.into_iter().map(Into::into).collect(), ..self }
    }

    /// Reads timely's usual flags: `-w` threads, `-n` processes, `-p` this one's index, and `-h` a
    /// file of their addresses. Gives back the arguments that are not flags.
    ///
    /// # Errors
    ///
    /// If a flag is unknown or malformed, or the file of addresses cannot be read.
    pub fn from_args(
        args: impl IntoIterator<Item = String>,
    ) -> Result<(Self, Vec<String>), JobError> {
        let (config, rest) = CommunicationConfig::from_args(args.into_iter()).map_err(JobError)?;
        let job = match config {
            CommunicationConfig::Thread => Self::threads(1),
            CommunicationConfig::Process(threads) | CommunicationConfig::ProcessBinary(threads) => {
                Self::threads(threads)
            }
            CommunicationConfig::Cluster { threads, process, addresses, .. } => {
                Self::threads(threads).cluster(process, addresses)
            }
        };
        Ok((job, rest))
    }

    /// Sets how long to wait for the other processes to start. The default is 30 seconds.
    pub fn connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// Merges what `aggregate` makes of each share. Process 0 gets the result, and the others `None`.
    ///
    /// # Errors
    ///
    /// If a process does not start in time or is lost, or a share fails or panics.
    pub fn run<A, F>(&self, aggregate: F) -> Result<Option<A>, JobError>
    where
        A: Semigroup + Portable + Send,
        F: Fn(Share) -> ShareResult<A> + Send + Sync + 'static,
    {
        let merged = self.execute(move |share, send| {
            aggregate(share).map(|state| send(pack(FIRST_WORKER, share.index, &state)))
        });
        merged.map(reduce)
    }

    /// Merges by key what `aggregate` pushes for each share. Each process gets the groups that its
    /// workers own, and no two get the same key.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    ///
    /// ```
    /// # use aggregate::{dataflow::Job, prelude::*};
    /// let totals: Mapped<u64, Sum<u64>> = Job::threads(2).run_keyed(|share, groups| {
    ///     share.range(10).for_each(|n| groups.push(&(n % 2), &n));
    ///     Ok(())
    /// })?;
    /// assert_eq!(totals[&1], Sum(25));
    /// # Ok::<(), aggregate::dataflow::JobError>(())
    /// ```
    pub fn run_keyed<K, A, F>(&self, aggregate: F) -> Result<Mapped<K, A>, JobError>
    where
        K: Portable + Eq + Hash + Send,
        A: Semigroup + Portable + Send,
        F: Fn(Share, &mut Groups<'_, K, A>) -> ShareResult<()> + Send + Sync + 'static,
    {
        let merged = self.execute(move |share, send| {
            let mut groups = Groups { outgoing: Outgoing::default(), share, send };
            aggregate(share, &mut groups).map(|()| groups.flush())
        });
        merged.map(concat)
    }

    /// What each of this process's workers merged.
    fn execute<A, F>(&self, compute: F) -> Result<Vec<A>, JobError>
    where
        A: Semigroup + Portable + Send,
        F: Fn(Share, &dyn Fn(Parcel)) -> ShareResult<()> + Send + Sync + 'static,
    {
        let sockets = self.connect().map_err(JobError)?;
        let clones = sockets.iter().flatten().map(TcpStream::try_clone).collect::<Result<_, _>>();
        let failure = Arc::new(Failure {
            cause: OnceLock::new(),
            sockets: clones.map_err(|error| JobError(error.to_string()))?,
        });

        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(
            self.threads,
            hooks.refill.clone(),
            hooks.spill.clone(),
        );
        let (builders, guard) =
            initialize_networking_from_sockets(local, sockets, self.process, self.threads, hooks)
                .map_err(|error| JobError(error.to_string()))?;
        let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();

        let (compute, shared) = (Arc::new(compute), Arc::clone(&failure));
        let workers = timely::execute::execute_from(
            builders,
            Box::new(guard),
            timely::WorkerConfig::default(),
            move |worker| {
                let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
                    work(worker, Arc::clone(&compute), &shared)
                }));
                // Only a panic takes a worker out of timely before its dataflow is complete.
                outcome.unwrap_or_else(|panic| {
                    shared.record(panic_message(&*panic));
                    panic::resume_unwind(panic)
                })
            },
        )
        .map_err(JobError)?;

        // Timely reports a lost connection by panicking, here too.
        let joined = panic::catch_unwind(AssertUnwindSafe(|| {
            workers.join().into_iter().collect::<Result<Vec<Vec<A>>, _>>()
        }));
        match (joined, failure.cause.get()) {
            (Ok(Ok(merged)), None) => Ok(merged.into_iter().flatten().collect()),
            (_, cause) => Err(JobError(cause.map_or(LOST_PEER, String::as_str).to_owned())),
        }
    }

    fn connect(&self) -> Result<Vec<Option<TcpStream>>, String> {
        let Self { threads, process, ref addresses, connect_timeout } = *self;
        if threads == 0 {
            Err("a job needs at least 1 thread".to_owned())
        } else if process >= addresses.len().max(1) {
            Err(format!(
                "there is no process {process} among {} addresses; they count from 0",
                addresses.len()
            ))
        } else if addresses.len() <= 1 {
            Ok(vec![None])
        } else {
            Layout { addresses, process, threads }.connect(connect_timeout)
        }
    }
}

const LOST_PEER: &str = "another process of the job failed or was lost";

/// The first failure in this process.
struct Failure {
    cause: OnceLock<String>,
    sockets: Vec<TcpStream>,
}

impl Failure {
    /// Cutting the connections is what tells the other processes.
    fn record(&self, cause: String) {
        let _ = self.cause.set(cause);
        self.sockets.iter().for_each(|socket| _ = socket.shutdown(Shutdown::Both));
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    match message {
        Some(message) if message.contains("poisoned") && message.contains("Queue") => {
            LOST_PEER.to_owned()
        }
        Some(message) => message.to_owned(),
        None => "a worker panicked".to_owned(),
    }
}

/// One worker. Its share is computed on another thread, so that this one notices a failure at once.
fn work<A, F>(worker: &mut Worker, compute: Arc<F>, failure: &Arc<Failure>) -> Vec<A>
where
    A: Semigroup + Portable,
    F: Fn(Share, &dyn Fn(Parcel)) -> ShareResult<()> + Send + Sync + 'static,
{
    let share = Share { index: worker.index(), count: worker.peers() };
    let (mut input, merged) =
        (InputHandleVec::<u64, Parcel>::new(), Rc::new(RefCell::new(Vec::<A>::new())));
    let sink = Rc::clone(&merged);
    worker.dataflow(|scope| {
        merge(input.to_stream(scope), |state: A| vec![state]).sink(
            Pipeline,
            "Result",
            move |(input, _)| input.for_each(|_, states| sink.borrow_mut().append(states)),
        );
    });

    let ((sender, parcels), this, failed) =
        (sync_channel::<Parcel>(share.count), std::thread::current(), Arc::clone(failure));
    std::thread::spawn(move || {
        let send = |parcel: Parcel| {
            let _ = sender.send(parcel);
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
        let received = parcels.try_recv();
        // A failure is recorded before its sender is dropped, so its share never counts as complete.
        if failure.cause.get().is_some() {
            panic::resume_unwind(Box::new(()));
        }
        match (received, &mut input) {
            (Ok(parcel), Some(input)) => input.send_batch(&mut vec![parcel]),
            (Err(TryRecvError::Disconnected), Some(_)) => input = None,
            _ => _ = worker.step_or_park(Some(CHECK_EVERY)),
        }
    }
    merged.take()
}

impl fmt::Display for JobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for JobError {}
