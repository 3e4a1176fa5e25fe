use aggregate::prelude::*;

include!("row.in");

#[derive(Semigroup, Monoid)]
struct Inner(#[aggregate(sum)] u64);

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    inner: Inner,
    #[aggregate(when = sample.value > 0)]
    count: Count,
}
