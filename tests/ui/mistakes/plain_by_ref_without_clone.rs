use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(ops(by_ref, iter_sum))]
struct Stats {
    #[aggregate(merge)]
    errors: Vec<std::io::Error>,
}

fn main() {
    let _ = concat::<Stats>([]);
}
