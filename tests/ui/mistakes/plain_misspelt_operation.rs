use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(add)]
    size: u64,
}

fn main() {
    let _ = concat::<Stats>([]);
}
