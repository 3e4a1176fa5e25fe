use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(by = sample.value as f64)]
    counts: Mapped<f64, Count>,
}
