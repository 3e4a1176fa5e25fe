use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row, when = sample.value > 0)]
struct Stats {
    count: Count,
}
