use aggregate::prelude::*;

type Pair = (u8, Option<u8>);

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(min)]
    first: Pair,
}

fn main() {
    let _ = concat::<Stats>([]);
}
