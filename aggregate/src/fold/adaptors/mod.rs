//! The types of the folds that this module's functions and [`Fold`](super::Fold)'s methods return.
//!
//! They seldom need naming: a function can return `impl Fold<Item = T, Output = O>`. Their `State`
//! types, and the parameters that cannot be named, may change in any release.

mod aggregated;
pub(super) mod boxed;
mod effects;
pub(super) mod group;
mod input;
pub(super) mod output;
mod pipe;
mod prefix;
pub(super) mod repeat;
mod route;
mod search;
mod steps;
pub(super) mod zip;

pub use aggregated::{Aggregated, Binned, ConcatMap, With};
pub use boxed::Boxed;
pub use effects::{ForEach, WriteTo};
pub use group::GroupBy;
pub use input::{Filter, FilterMap, MapInput, Project, TryMapInput, Unpack};
pub use output::{Finished, Map};
pub use pipe::Pipe;
pub use prefix::{Skip, SkipWhile, Take, TakeWhile};
pub use repeat::Repeat;
pub use route::{Partition, SpanBy};
pub use search::{Best, FirstItem, Position};
pub use steps::{Constant, Steps, TrySteps, Until};
