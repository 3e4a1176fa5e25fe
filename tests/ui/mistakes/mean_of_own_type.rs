use aggregate::prelude::*;

include!("row.in");

#[derive(Clone, Addend)]
struct Money(i64);

#[derive(Clone, Aggregate)]
#[aggregate(sample = Row, output = Figures)]
struct Stats {
    #[aggregate(of = Money(sample.value))]
    price: MeanOf<Money>,
}
