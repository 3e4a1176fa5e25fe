//! Every kind of window. They are exported from the root, `fold`, `stream` and `live`.
//!
//! Windows by timestamp have three layers. A `Cut` says which items belong together, and when a window is complete.
//! A `Machine` keeps the open windows, for all the items or for each key. `Driven` feeds a machine the items of an
//! iterator, of an iterator of `Result`s, or of a stream.

pub(crate) mod by_key;
mod driven;
pub(crate) mod fallible;
pub(crate) mod last_samples;
pub(crate) mod last_steps;
pub(crate) mod sessions;
mod step_tree;
#[cfg(feature = "stream")]
pub(crate) mod streamed;
#[cfg(feature = "stream")]
pub(crate) mod ticks;
pub(crate) mod time_windows;
mod timed;
