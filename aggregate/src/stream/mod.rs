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

mod adaptors;
mod async_fold;
mod many;
mod ticks;

use std::pin::pin;

pub use adaptors::{AsyncSteps, MapAsync, MapInputAsync, ZipAsync, try_fold};
pub use async_fold::AsyncFold;
use futures_util::{Stream, StreamExt};
pub use many::run_all;
pub use ticks::{TickWindows, tick_windows};

use crate::drivers::iter::{Fallible, Takes};
use crate::traits::Monoid;

/// Adds `.aggregate()` and `.try_aggregate()` to every stream, as
/// [`AggregateIterator`](crate::AggregateIterator) does to iterators.
pub trait AggregateStream<How>: Stream + Sized {
    /// Aggregates the items in order.
    fn aggregate<A: Monoid + Takes<Self::Item, How>>(self) -> impl Future<Output = A> {
        self.fold(A::empty(), |mut total, item| {
            total.take(&item);
            std::future::ready(total)
        })
    }

    /// Aggregates a stream of `Result`s, or gives the first error. No item after it is pulled.
    fn try_aggregate<A>(self) -> impl Future<Output = Result<A, <Self::Item as Fallible>::Err>>
    where
        Self::Item: Fallible,
        A: Monoid + Takes<<Self::Item as Fallible>::Ok, How>,
    {
        async {
            let (mut items, mut total) = (pin!(self), A::empty());
            while let Some(item) = items.next().await {
                total.take(&item.into_result()?);
            }
            Ok(total)
        }
    }
}

impl<S: Stream, How> AggregateStream<How> for S {}
