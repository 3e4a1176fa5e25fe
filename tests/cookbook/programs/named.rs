use aggregate::{Table, prelude::*, source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let names: Vec<String> = std::env::args().skip(1).collect();
    let pairs = source::csv("data/orders.csv").columns(&names).rows::<(String, f64)>();
    let totals: Mapped<String, Sum<f64>> = pairs.aggregate()?;
    println!("{}", Table::of(totals)?.keys([&names[0]]));
    Ok(())
}
