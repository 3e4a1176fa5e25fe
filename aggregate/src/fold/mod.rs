//! Aggregation as values: built at run time, able to stop early, and able to fail.
//!
//! A [`Fold`] has a start, a step and a finish, and can say that it is done. A [`MergeFold`] can
//! also merge two states, and so can run in parallel. Every aggregate is one, as
//! [`A::fold()`](AggregateFold::fold). A tuple of folds is a fold that makes one pass, and so is
//! arithmetic on folds.
//!
//! ```
//! use aggregate::fold::{count, sum};
//! use aggregate::prelude::*;
//!
//! let n = count().map(|n| n as f64);
//! let mean = sum() / n;
//! let mean_square = sum().map_input(|x: &f64| x * x) / n;
//! let deviation = (mean_square - mean * mean).map(f64::sqrt);
//!
//! assert_eq!(deviation.run([2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0]), 2.0);
//! ```
//!
//! An adaptor wraps the fold that it is called on, so items meet the *last* adaptor first:
//! `sum().take(3).filter(p)` sums the first three items that pass `p`.

#[macro_use]
mod macros;

pub mod adaptors;
mod batch;
mod feed;
mod interrupted;
mod iterators;
#[cfg(feature = "rayon")]
mod parallel;
pub(crate) mod parts;
mod running;
mod starters;
mod traits;

pub use batch::{Batch, BatchResults, Handle, HandleError};
pub(crate) use feed::{Feed, step_if_open};
pub use interrupted::Interrupted;
pub use iterators::{Runs, Scan};
pub use running::{Running, Sink, Tap};
pub use starters::*;
pub use traits::{Fold, MergeFold, Status};

pub use crate::windows::by_key::ByKey;
pub use crate::windows::fallible::TryItems;
pub use crate::windows::sessions::{SessionEvent, Sessions};
pub use crate::windows::time_windows::{TimeWindows, WindowEvent};
