use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(or)]
    flags: u32,
}

fn main() {
    let _ = concat::<Stats>([]);
}
