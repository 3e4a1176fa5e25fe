//! Aggregates on many machines, by [timely dataflow](timely).
//!
//! Each worker aggregates its own share, and only partial states travel. They merge in the order of
//! the workers, so `First`, `Last` and `Vec` mean what they would in one pass over the shares laid
//! end to end. [`Job`] runs a batch job in one call, and [`AggregateOperators`] adds the same to a
//! dataflow of your own.
//!
//! Timely has **no recovery, no encryption and no authentication**: one lost process ends the job,
//! and whoever reaches its ports can read the states and send false ones. Use it on a network that
//! you trust. For a job that can be restarted, [`save`](crate::partial::save) one partial result for
//! each shard, and merge the files.

mod connect;
mod job;
mod message;
mod operators;
mod owner;
mod share;
mod worker;

pub use job::{Job, JobError};
pub use message::{Groups, Portable};
pub use operators::AggregateOperators;
pub use share::Share;
