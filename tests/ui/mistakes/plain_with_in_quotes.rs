use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(with = "join")]
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
