use std::error::Error;
use std::fmt;
use std::hash::Hash;
use std::net::TcpStream;
use std::time::Duration;

use timely::CommunicationConfig;

use super::connect::Topology;
use super::message::{FIRST_WORKER, Groups, Message, Outgoing, Portable, pack};
use super::owner::assert_owned;
use super::share::Share;
use super::worker::{self, Check, ShareResult};
use crate::aggregators::Mapped;
use crate::drivers::iter::{concat, reduce};
use crate::traits::Semigroup;

const DEFAULT_CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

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

/// Why a [`Job`] has no result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct JobError(String);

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
    /// If a flag is unknown, malformed or at odds with another, or the file of addresses cannot be read.
    pub fn from_args(
        args: impl IntoIterator<Item = String>,
    ) -> Result<(Self, Vec<String>), JobError> {
        let mut flags = getopts::Options::new();
        CommunicationConfig::install_options(&mut flags);
        let given = flags.parse(args).map_err(|error| JobError(error.to_string()))?;
        let config = CommunicationConfig::from_matches(&given).map_err(JobError)?;
        check_flags(&given).map_err(JobError)?;
        let job = match config {
            CommunicationConfig::Thread => Self::threads(1),
            CommunicationConfig::Process(threads) | CommunicationConfig::ProcessBinary(threads) => {
                Self::threads(threads)
            }
            CommunicationConfig::Cluster { threads, process, addresses, .. } => {
                Self::threads(threads).cluster(process, addresses)
            }
        };
        Ok((job, given.free))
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
        let merged = self.execute(
            |_, _| {},
            move |share, send| {
                aggregate(share).map(|state| send(pack(FIRST_WORKER, share.index, &state)))
            },
        );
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
        let merged = self.execute(assert_owned, move |share, send| {
            let mut groups = Groups { outgoing: Outgoing::default(), share, send };
            aggregate(share, &mut groups).map(|()| groups.flush())
        });
        merged.map(concat)
    }

    /// Runs the job, and returns the merged state of each of this process's workers.
    fn execute<A, F>(&self, check: Check<A>, compute: F) -> Result<Vec<A>, JobError>
    where
        A: Semigroup + Portable + Send,
        F: Fn(Share, &dyn Fn(Message)) -> ShareResult<()> + Send + Sync + 'static,
    {
        let sockets = self.connect().map_err(JobError)?;
        worker::execute(sockets, self.process, self.threads, check, compute).map_err(JobError)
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
            Topology { addresses, process, threads }.connect(connect_timeout)
        }
    }
}

/// Rejects mistakes that timely ignores. With them, each process would do the whole job alone.
fn check_flags(given: &getopts::Matches) -> Result<(), String> {
    let number = |flag: &str| given.opt_get::<usize>(flag).ok().flatten();
    match (number("n"), number("p").unwrap_or(0)) {
        _ if number("w") == Some(0) => Err("`-w` needs at least 1 thread".to_owned()),
        (None, process) if process > 0 || given.opt_present("h") => {
            Err("`-p` and `-h` need `-n`, the number of processes".to_owned())
        }
        (Some(processes), process) if process >= processes => {
            Err(format!("there is no process {process} with `-n {processes}`; they count from 0"))
        }
        _ => Ok(()),
    }
}

impl fmt::Display for JobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for JobError {}
