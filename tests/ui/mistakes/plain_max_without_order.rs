use aggregate::prelude::*;

enum Level {}

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(max)]
    level: Option<Level>,
}

fn main() {
    let _ = concat::<Stats>([]);
}
