use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row, params = i64)]
struct Inner {
    #[aggregate(when = sample.value > *params)]
    large: Count,
}

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    inner: Inner,
}
