use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
#[aggregate(max)]
struct Stats {
    sizes: std::collections::BTreeMap<u8, Vec<u64>>,
}

fn main() {
    let _ = concat::<Stats>([]);
}
