use aggregate::prelude::*;

include!("row.in");

#[derive(Semigroup, Monoid)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(of = sample.value, of = sample.delay?)]
    total: Sum,
}
