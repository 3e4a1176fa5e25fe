use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Inner {
    rows: Count,
}

#[derive(Aggregate)]
#[aggregate(sample = Row, output = Summary, output_derive(Debug, Clone, PartialEq))]
struct Stats {
    #[aggregate(by = sample.city)]
    cities: Mapped<String, Inner>,
    rows: Count,
}

fn print(stats: Stats) {
    println!("{:?}", stats.finish());
}
