use std::collections::{BTreeMap, HashMap};

#[derive(serde::Deserialize)]
struct Order { product: String, value: f64 }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut products = csv::Reader::from_path("data/products.csv")?;
    let products: HashMap<String, String> = products.deserialize().collect::<Result<_, _>>()?;
    let mut categories: BTreeMap<&str, f64> = BTreeMap::new();
    for order in csv::Reader::from_path("data/orders.csv")?.deserialize() {
        let order: Order = order?;
        let category = products.get(&order.product).map_or("other", String::as_str);
        *categories.entry(category).or_default() += order.value;
    }
    let width = categories.keys().map(|name| name.chars().count()).fold(8, usize::max);
    println!("{:width$}  value", "category");
    for (category, value) in categories {
        println!("{category:width$} {value:6.1}");
    }
    Ok(())
}
