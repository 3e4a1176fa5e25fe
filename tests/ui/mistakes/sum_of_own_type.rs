use aggregate::prelude::*;

include!("row.in");

#[derive(Clone)]
struct Cents(i64);

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = Cents(sample.value))]
    total: Sum<Cents>,
}
