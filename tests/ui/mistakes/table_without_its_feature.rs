use aggregate::prelude::*;

#[derive(Aggregate)]
#[aggregate(sample = u32, table)]
struct Orders {
    count: Count,
}

fn main() {
    let _ = Orders::from_sample(&1).count;
}
