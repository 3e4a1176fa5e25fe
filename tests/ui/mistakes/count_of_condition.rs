// This is a warning, which is denied so that the test records it.
#![deny(deprecated)]
use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = sample.value > 0)]
    late: Count,
}
