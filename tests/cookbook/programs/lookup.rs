use aggregate::{Table, prelude::*, source};

#[derive(serde::Deserialize)]
struct Order<'a> { product: &'a str, value: f64 }

#[derive(Aggregate)]
#[aggregate(sample = Order<'_>, params = Mapped<String, Last<String>>)]
struct Revenue {
    #[aggregate(by = params.get(sample.product).map_or("other", |name| &name.0))]
    #[aggregate(of = sample.value)]
    categories: Mapped<String, Sum<f64>>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let products = source::csv("data/products.csv").rows::<(String, String)>();
    let products: Mapped<String, Last<String>> = products.aggregate()?;
    let revenue: Revenue = source::csv("data/orders.csv").aggregate_with(&products)?;
    println!("{}", Table::of(revenue.categories)?.keys(["category"]));
    Ok(())
}
