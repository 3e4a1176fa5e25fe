use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = |row| row.value)]
    total: Sum,
}
