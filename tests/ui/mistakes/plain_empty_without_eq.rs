use aggregate::prelude::*;

struct Name;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(last, empty = Name)]
    name: Name,
}

fn main() {
    let _ = concat::<Stats>([]);
}
