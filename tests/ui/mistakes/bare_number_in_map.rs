use aggregate::prelude::*;

include!("row.in");

#[derive(Semigroup, Monoid)]
#[aggregate(sample = Row)]
struct Stats {
    #[aggregate(by = sample.city, of = sample.value)]
    totals: Mapped<String, i64>,
}
