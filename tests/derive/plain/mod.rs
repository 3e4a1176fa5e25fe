//! Plain fields, whose attributes name their operations.

mod elsewhere;
mod merges;
mod samples;
mod shapes;
