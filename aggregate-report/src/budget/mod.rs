//! The memory budget of a run.
//!
//! The budget is compared with the process's memory use as the system reports it, so there is no estimate that
//! could drift. Any code that grows a structure calls [`Budget::check`] between small steps.

mod machine;

use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use crate::Error;

/// The least time between two queries of the system, in microseconds. A thread fills a megabyte or two in that
/// time.
const INTERVAL: u64 = 1000;

/// The address space to allow for each thread under `ulimit`, since its allocator reserves addresses that it may
/// never use.
const ADDRESSES_OF_A_THREAD: u64 = 512 << 20;

pub(crate) struct Budget {
    /// The limit on resident memory, in bytes. `addressed` is the limit on virtual memory.
    resident: u64,
    addressed: u64,
    start: Instant,
    next_check: AtomicU64,
    refusal: OnceLock<Error>,
}

/// Seven eighths of a limit. The rest is for the steps between checks, and for writing the report.
fn with_margin(limit: u64) -> u64 {
    limit - limit / 8
}

impl Budget {
    pub(crate) fn new(given: Option<u64>) -> Self {
        let held = || memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64);
        // The limit is compared with all that the process holds, and available memory excludes what it holds now.
        let by_machine = || with_margin(machine::available()).saturating_add(held());
        Self {
            resident: given.unwrap_or_else(by_machine),
            addressed: with_margin(machine::address_limit()),
            start: Instant::now(),
            next_check: AtomicU64::new(0),
            refusal: OnceLock::new(),
        }
    }

    /// The number of threads to use: `wanted`, or one for each core, but no more than the address space has room
    /// for.
    pub(crate) fn threads(&self, wanted: Option<NonZeroUsize>) -> usize {
        let wanted = wanted.or_else(|| std::thread::available_parallelism().ok());
        let most = usize::try_from(self.addressed / ADDRESSES_OF_A_THREAD).unwrap_or(usize::MAX);
        wanted.map_or(1, NonZeroUsize::get).min(most).max(1)
    }

    /// Fails if the process is over the budget. After one failure every later call fails too, so code that cannot
    /// return an error may stop early and leave the error to its caller's check.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        let now = self.start.elapsed().as_micros() as u64;
        if now < self.next_check.load(Ordering::Relaxed) && self.refusal.get().is_none() {
            return Ok(());
        }
        self.next_check.store(now + INTERVAL, Ordering::Relaxed);
        self.check_room(0)
    }

    /// Fails unless there is room for `bytes` more. Call it before a step that allocates that much at once.
    #[cold]
    pub(crate) fn check_room(&self, bytes: u64) -> Result<(), Error> {
        let is_past = |used: usize, limit: u64| (used as u64).saturating_add(bytes) > limit;
        match memory_stats::memory_stats() {
            Some(used) if is_past(used.virtual_mem, self.addressed) => {
                self.refuse(self.addressed, "or raise the process's limit (ulimit)");
            }
            Some(used) if is_past(used.physical_mem, self.resident) => {
                self.refuse(self.resident, "or allow more with --memory");
            }
            _ => {}
        }
        self.refusal.get().cloned().map_or(Ok(()), Err)
    }

    fn refuse(&self, limit: u64, remedy: &str) {
        let megabytes = crate::quoting::grouped(limit / 1_000_000);
        _ = self.refusal.set(Error::new(format_args!(
            "the report needs more than the {megabytes} MB of memory that it may use; choose fewer columns with --columns, {remedy}"
        )));
    }
}
