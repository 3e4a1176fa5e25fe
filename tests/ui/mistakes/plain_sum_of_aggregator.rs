use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row, sum, output = Figures)]
struct Stats {
    #[aggregate(of = sample.value)]
    mean: Mean,
}
