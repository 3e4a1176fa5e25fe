use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(ops(by_ref, iter_sum), output = Figures)]
struct Stats {
    #[aggregate(max)]
    longest: u64,
    requests: u64,
}

fn main() {
    let _ = concat::<Stats>([]);
}
