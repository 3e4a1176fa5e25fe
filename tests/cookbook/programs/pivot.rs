use aggregate::{Table, prelude::*, source};

#[derive(serde::Deserialize)]
struct Sale<'a> { date: jiff::civil::Date, region: &'a str, revenue: f64, cost: f64 }

#[derive(Aggregate)]
#[aggregate(sample = Sale<'_>, table, computed(margin: f64 = self.profit.0 / self.revenue.0))]
struct Region {
    #[aggregate(by = sample.date.month(), of = sample.revenue)]
    months: Mapped<i8, Sum<f64>>,
    #[aggregate(of = sample.revenue)]
    revenue: Sum<f64>,
    #[aggregate(of = sample.revenue - sample.cost)]
    profit: Sum<f64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Sale<'_>, table)]
struct Regions(#[aggregate(when = sample.date.year() == 2024, by = sample.region)] Mapped<String, Region>);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let regions: Regions = source::csv("data/sales.csv").aggregate()?;
    Ok(Table::of(regions)?.pivot("month")?.share("revenue")?.write_csv(std::io::stdout())?)
}
