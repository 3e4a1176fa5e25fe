use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = std::time::Duration::from_secs(sample.value as u64))]
    wait: Mean,
}
