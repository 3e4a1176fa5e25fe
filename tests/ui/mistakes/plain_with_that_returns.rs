use aggregate::prelude::*;

fn joined(earlier: &String, later: &String) -> String {
    format!("{earlier}{later}")
}

#[derive(Semigroup, Monoid)]
#[aggregate(ops(by_ref))]
struct Stats {
    #[aggregate(with_ref = joined)]
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
