use aggregate::prelude::*;

#[derive(Semigroup, Monoid)]
struct Stats {
    #[aggregate(with = String::push_str)]
    name: String,
}

fn main() {
    let _ = concat::<Stats>([]);
}
