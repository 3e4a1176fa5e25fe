use std::collections::{BTreeMap, BTreeSet};

#[derive(serde::Deserialize)]
struct Sale { date: jiff::civil::Date, region: String, revenue: f64, cost: f64 }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut regions: BTreeMap<String, (BTreeMap<i8, f64>, f64, f64)> = BTreeMap::new();
    for sale in csv::Reader::from_path("data/sales.csv")?.deserialize() {
        let sale: Sale = sale?;
        if sale.date.year() == 2024 {
            let (months, revenue, profit) = regions.entry(sale.region).or_default();
            *months.entry(sale.date.month()).or_default() += sale.revenue;
            *revenue += sale.revenue;
            *profit += sale.revenue - sale.cost;
        }
    }
    let months: BTreeSet<&i8> = regions.values().flat_map(|region| region.0.keys()).collect();
    let total: f64 = regions.values().map(|region| region.1).sum();
    let mut out = csv::Writer::from_writer(std::io::stdout());
    let mut header = vec!["region".to_owned()];
    header.extend(months.iter().map(|month| month.to_string()));
    header.extend(["revenue", "revenue_share", "profit", "margin"].map(String::from));
    out.write_record(header)?;
    for (name, (own, revenue, profit)) in &regions {
        let cells: Vec<Option<&f64>> = months.iter().map(|month| own.get(month)).collect();
        out.serialize((name, cells, revenue, revenue / total, profit, profit / revenue))?;
    }
    Ok(out.flush()?)
}
