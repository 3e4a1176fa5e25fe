use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(sum, ops(by_ref, iter_sum))]
struct Stats {
    requests: u64,
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
