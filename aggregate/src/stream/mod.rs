//! Aggregating and folding a `futures::Stream`, and folds whose steps await. It spawns nothing and
//! sets no timer, so it works on any runtime.
//!
//! ```
//! use aggregate::{fold, prelude::*};
//! use futures::{StreamExt, stream};
//!
//! # futures::executor::block_on(async {
//! let total: Sum = stream::iter(1..=4).aggregate().await;
//! assert_eq!(total, Sum(10));
//!
//! // At most 8 at a time, in order. `buffer_unordered` yields them as they are ready.
//! let sizes = stream::iter(["a", "bcd"]).map(|page| async move { page.len() }).buffered(8);
//! assert_eq!(fold::to_vec().run_stream(sizes).await, [1, 3]);
//! # });
//! ```
//!
//! # In a spawned task
//!
//! The compiler cannot always prove that a future which holds references is `Send`. It then says that
//! "one type is more general than the other", or that an implementation is "not general enough".
//! Box that future, as in `fold.run_stream(items).boxed().await`, with `futures::FutureExt`. Likewise
//! call `.boxed()` on a stream that maps references, and write steps as `async move` closures.

mod adaptors;
mod aggregate;
mod async_fold;
mod many;
mod outputs;

pub use adaptors::{AsyncSteps, MapAsync, MapInputAsync, ZipAsync, try_new};
pub use async_fold::AsyncFold;
pub use many::run_all;
pub use outputs::{runs, scan};

pub use self::aggregate::{AggregateStream, Aggregating, TryAggregating};
pub use crate::windows::streamed::{Streamed, sessions, time_windows};
pub use crate::windows::ticks::{TickWindows, tick_windows};
