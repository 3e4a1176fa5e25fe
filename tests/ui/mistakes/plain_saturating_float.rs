use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(saturating_sum)]
struct Stats {
    seconds: f64,
}

fn main() {
    let _ = concat::<Stats>([]);
}
