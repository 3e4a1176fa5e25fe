use aggregate::{Table, prelude::*, source};

#[derive(serde::Deserialize)]
struct Sale { date: jiff::civil::Date, region: String, revenue: f64, cost: f64 }

#[derive(Aggregate)]
#[aggregate(sample = Sale, output = Figures, output_derive(serde::Serialize))]
#[aggregate(computed(margin: f64 = self.profit.0 / self.revenue.0))]
struct Region {
    #[aggregate(by = sample.date.month(), of = sample.revenue)]
    months: Mapped<i8, Sum<f64>>,
    #[aggregate(of = sample.revenue)]
    revenue: Sum<f64>,
    #[aggregate(of = sample.revenue - sample.cost)]
    profit: Sum<f64>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sales = source::csv("data/sales.csv").rows::<Sale>();
    let year = sales.filter(|sale| sale.date.year() == 2024);
    let regions: Mapped<String, Region> = year.aggregate_by(|sale| &sale.region)?;
    let table = Table::new(&regions.finish())?.keys_of("months", ["region", "month"])?;
    Ok(table.pivot("month")?.share("revenue")?.write_csv(std::io::stdout())?)
}
