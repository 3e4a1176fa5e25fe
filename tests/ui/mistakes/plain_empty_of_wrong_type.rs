use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(first, empty = "")]
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
