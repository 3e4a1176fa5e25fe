use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(max)]
    latest: std::time::Instant,
}

fn main() {
    let _ = concat::<Stats>([]);
}
