use aggregate::prelude::*;

#[derive(Semigroup)]
#[aggregate(sum, ops(by_ref, iter_sum))]
struct Stats {
    files: u64,
}

fn main() {}
