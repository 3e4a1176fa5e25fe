use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
struct Stats {
    #[aggregate(of = sample.value)]
    total: Sum,
}
