use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = sample.value)]
    sizes: Nullable<aggregate::Bins>,
}
