use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(by = sample.value)]
    counts: Mapped<String, Count>,
}
