use std::collections::BTreeMap;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let names: Vec<String> = std::env::args().skip(1).collect();
    let [key, value] = &names[..] else { return Err("give a key and a value".into()) };
    let mut file = csv::Reader::from_path("data/orders.csv")?;
    let header = file.headers()?;
    let find = |name| header.iter().position(|own| own == name).ok_or(format!("no column {name}"));
    let (key_at, value_at) = (find(key)?, find(value)?);
    let mut totals: BTreeMap<String, f64> = BTreeMap::new();
    for record in file.records() {
        let record = record?;
        *totals.entry(record[key_at].to_owned()).or_default() += record[value_at].parse::<f64>()?;
    }
    let width = totals.keys().chain([key]).map(|name| name.chars().count()).max().unwrap_or(0);
    println!("{key:width$}  value");
    for (name, total) in totals {
        println!("{name:width$} {total:6.1}");
    }
    Ok(())
}
