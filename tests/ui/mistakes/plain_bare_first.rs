use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(first)]
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
