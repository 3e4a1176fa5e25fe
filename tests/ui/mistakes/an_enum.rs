use aggregate::prelude::*;

include!("row.in");

#[derive(Aggregate)]
#[aggregate(sample = Row)]
enum Stats {
    Counted(Count),
}
