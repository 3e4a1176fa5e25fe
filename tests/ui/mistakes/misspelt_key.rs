use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(off = sample.value)]
    total: Sum,
}
