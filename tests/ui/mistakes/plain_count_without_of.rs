use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(sum, by = sample.city)]
    cities: std::collections::BTreeMap<String, u64>,
}
