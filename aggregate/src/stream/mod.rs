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
//! If the compiler says that an implementation is "not general enough" inside a spawned task, write
//! the steps as `async move` closures, and call `.boxed()` on a stream that maps references.

mod adaptors;
mod aggregate;
mod async_fold;
mod many;
mod ticks;

pub use adaptors::{AsyncSteps, MapAsync, MapInputAsync, ZipAsync, try_new};
pub use async_fold::AsyncFold;
pub use many::run_all;
pub use ticks::{TickWindows, tick_windows};

pub use self::aggregate::{AggregateStream, Aggregating, TryAggregating};
