use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(min, max)]
    size: u64,
}

fn main() {
    let _ = concat::<Stats>([]);
}
