use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    total: Sum,
}

fn main() {
    let _ = Stats::from_sample(&1);
}
