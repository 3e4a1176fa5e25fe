//! Written against commit a1cd002.

use aggregate::engine::FromRows;
use aggregate::{partial, prelude::*};
use aggregate_datafusion::{SqlAggregate, register, register_with};
use datafusion::arrow::util::pretty::pretty_format_batches;
use datafusion::prelude::SessionContext;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Sale<'a> { product: &'a str, value: i64, price: Option<Decimal>, day: jiff::civil::Date }

// It is not `Clone`.
#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Sale<'_>, output = Figures, output_derive(Serialize, Deserialize))]
#[aggregate(computed(each: f64 = self.products.total().0 as f64 / self.sales.0 as f64))]
struct Stats {
    sales: Count,
    #[aggregate(by = sample.product, of = sample.value)]
    products: Mapped<String, Sum>,
    #[aggregate(of = sample.price?)]
    price: Sum<Decimal>,
    #[aggregate(of = sample.day)]
    latest: Nullable<Max<jiff::civil::Date>>,
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = i64, params = i64, output = Passed, output_derive(Serialize, Deserialize))]
struct Over { #[aggregate(when = sample > params)] n: Count }

fn context_with<A: SqlAggregate + FromRows>(name: &str) -> SessionContext {
    let mut context = SessionContext::new();
    register::<A>(&mut context, name).unwrap();
    register_with::<Over>(&mut context, "over3", 3_i64).unwrap();
    context
}

async fn cells(query: &str) -> Vec<String> {
    let sales = "WITH sales (shop, product, value, price, day) AS (VALUES
        (1, 'tea', 3, CAST(1.5 AS DECIMAL(9, 2)), DATE '2024-03-01'), (1, 'cake', 5, NULL, DATE '2024-03-02'),
        (2, 'tea', 4, NULL, DATE '2024-01-01'), (2, NULL, 9, NULL, DATE '2024-12-31'))";
    let batches = context_with::<Stats>("stats").sql(&format!("{sales} {query}")).await.unwrap().collect().await.unwrap();
    let text = pretty_format_batches(&batches).unwrap().to_string();
    text.lines().filter(|line| line.starts_with('|')).skip(1).map(|line| line.trim_matches(['|', ' ']).to_owned()).collect()
}

#[tokio::test]
async fn the_three_functions() {
    let all = ["{sales: 3, products: {cake: 5, tea: 7}, price: 1.500000000000000000, latest: 2024-03-02, each: 4.0}"];
    assert_eq!(cells("SELECT stats(product, value, price, day) FROM sales").await, all);
    assert_eq!(cells("SELECT stats_merge(s) FROM (SELECT stats_state(product, value, price, day) AS s FROM sales GROUP BY shop)").await, all);

    let stored: String = partial::to_bytes(&Over { n: Count(7) }).unwrap().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(cells(&format!("SELECT over3_merge(X'{stored}')")).await, ["{n: 7}"]);
}

#[tokio::test]
async fn groups_filters_and_running_windows() {
    assert_eq!(cells("SELECT over3(value) FILTER (WHERE value < 9) FROM sales GROUP BY shop ORDER BY shop").await, ["{n: 1}", "{n: 1}"]);
    assert_eq!(cells("SELECT over3(value) OVER (ORDER BY value) FROM sales ORDER BY value").await, ["{n: 0}", "{n: 1}", "{n: 2}", "{n: 3}"]);
}
