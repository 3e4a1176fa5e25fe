use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(sum, ops(by_ref))]
struct Stats {
    requests: u64,
    sizes: Vec<u64>,
}

fn main() {
    let _ = concat::<Stats>([]);
}
