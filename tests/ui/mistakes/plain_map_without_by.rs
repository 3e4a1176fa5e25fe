use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(sum, of = sample.value)]
    cities: std::collections::HashMap<String, i64>,
}
