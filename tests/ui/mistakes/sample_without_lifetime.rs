use aggregate::prelude::*;

struct Hit<'a> {
    path: &'a str,
    millis: u32,
}

#[derive(Aggregate)]
#[aggregate(sample = Hit)]
struct Stats {
    hits: Count,
    #[aggregate(by = sample.path, of = sample.millis)]
    slowest: Mapped<String, Max<u32>>,
}

fn main() {
    let _ = Stats::from_samples(&[Hit { path: "/", millis: 1 }]);
}
