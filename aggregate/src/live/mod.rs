//! Aggregates in a running service. Nothing here needs an async runtime, starts a thread or reads a clock.
//!
//! ```
//! use aggregate::live::{Recorder, TimeWindow};
//! use aggregate::prelude::*;
//!
//! let latency = Recorder::<Mean>::new();
//! let mut recent = TimeWindow::new(300, 1);
//! std::thread::scope(|threads| {
//!     threads.spawn(|| latency.record(&10));
//!     threads.spawn(|| latency.record(&30));
//! });
//!
//! // Once a second:
//! let now = 1_700_000_000;
//! recent.push_partial(now, latency.take());
//! assert_eq!(recent.value(now).value(), Some(20.0));
//! ```

mod per_thread;
mod recorder;

pub use recorder::Recorder;

pub use crate::windows::last_steps::TimeWindow;
