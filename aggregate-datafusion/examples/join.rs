//! Joins sales to their shops, and aggregates each region's with a derived struct.

use aggregate::prelude::*;
use datafusion::prelude::{CsvReadOptions, SessionContext};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Sale<'a> {
    product: &'a str,
    cents: i64,
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Sale<'_>, output = Figures, output_derive(Serialize, Deserialize))]
struct Stats {
    sales: Count,
    #[aggregate(of = sample.cents)]
    median: Median,
    #[aggregate(by = sample.product, of = sample.cents)]
    products: Mapped<String, Sum>,
}

const QUERY: &str = "
    SELECT region, s.sales AS sales, s.median AS median, s.products AS products
    FROM (
        SELECT region, stats(product, cents) AS s
        FROM shops LEFT JOIN sales USING (shop)
        GROUP BY region
    )
    ORDER BY region";

#[tokio::main]
async fn main() -> datafusion::error::Result<()> {
    let mut context = SessionContext::new();
    for table in ["shops", "sales"] {
        let path = format!("{}/examples/data/{table}.csv", env!("CARGO_MANIFEST_DIR"));
        context.register_csv(table, path, CsvReadOptions::new()).await?;
    }
    aggregate_datafusion::register::<Stats>(&mut context, "stats")?;
    context.sql(QUERY).await?.show().await
}
