//! The three functions, through SQL.

mod answers;
mod kinds;
mod memory;
mod refusals;
// Here and not in a program of its own, since each program that links DataFusion takes 260 MB.
#[path = "../released/mod.rs"]
mod released;
mod states;
mod types;

use std::collections::BTreeMap;
use std::sync::Arc;

use aggregate::prelude::*;
use aggregate::source;
use datafusion::arrow::array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::arrow::util::pretty::pretty_format_batches;
use datafusion::datasource::MemTable;
use datafusion::execution::FunctionRegistry;
use datafusion::logical_expr::GroupsAccumulator;
use datafusion::physical_expr::aggregate::AggregateExprBuilder;
use datafusion::physical_expr::expressions::col;
use datafusion::prelude::{SessionConfig, SessionContext};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Sale<'a> {
    product: &'a str,
    #[serde(alias = "worth")]
    value: i64,
}

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Sale<'_>, output = Figures, output_derive(Debug, PartialEq, Serialize, Deserialize))]
struct Stats {
    count: Count,
    #[aggregate(of = sample.value)]
    total: Sum,
    #[aggregate(of = sample.value)]
    mean: Mean,
    #[aggregate(of = sample.value)]
    least: Nullable<Min<i64>>,
    #[aggregate(by = sample.product, of = sample.value)]
    products: Mapped<String, Sum>,
}

/// A shop, a product and a value.
type Row = (i64, Option<String>, Option<i64>);

/// Shop 0 has only null values.
fn sales(len: usize, shops: i64) -> Vec<Row> {
    let mut rng = SmallRng::seed_from_u64(7);
    let mut row = |_| {
        let shop = rng.random_range(0..shops);
        let product = rng.random_bool(0.95).then(|| format!("p{}", rng.random_range(0..5)));
        (shop, product, (shop > 0 && rng.random_bool(0.9)).then(|| rng.random_range(-50..1000)))
    };
    (0..len).map(&mut row).collect()
}

fn samples<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Sale<'a>> {
    let sale = |row: &'a Row| Some(Sale { product: row.1.as_deref()?, value: row.2? });
    rows.into_iter().filter_map(sale).collect()
}

fn by_shop(rows: &[Row], passes: impl Fn(&Row) -> bool) -> BTreeMap<i64, Figures> {
    let mut shops: BTreeMap<i64, Vec<&Row>> = BTreeMap::new();
    rows.iter().for_each(|row| shops.entry(row.0).or_default().extend(passes(row).then_some(row)));
    shops
        .into_iter()
        .map(|(shop, own)| (shop, Stats::from_samples(&samples(own)).finish()))
        .collect()
}

/// It has the function `stats`, and the table `sales` in four partitions.
fn context_with(config: SessionConfig, rows: &[Row]) -> SessionContext {
    let batch = |rows: &[Row]| {
        let columns: [(&str, ArrayRef, bool); 3] = [
            ("shop", Arc::new(Int64Array::from_iter_values(rows.iter().map(|row| row.0))), false),
            (
                "product",
                Arc::new(StringArray::from_iter(rows.iter().map(|row| row.1.clone()))),
                true,
            ),
            ("value", Arc::new(Int64Array::from_iter(rows.iter().map(|row| row.2))), true),
        ];
        RecordBatch::try_from_iter_with_nullable(columns).unwrap()
    };
    let mut partitions = vec![Vec::new(); 4];
    rows.chunks(1500).enumerate().for_each(|(index, rows)| partitions[index % 4].push(batch(rows)));
    let mut context = SessionContext::new_with_config(config);
    let table = MemTable::try_new(batch(&[]).schema(), partitions).unwrap();
    context.register_table("sales", Arc::new(table)).unwrap();
    aggregate_datafusion::register::<Stats>(&mut context, "stats").unwrap();
    context
}

fn context(rows: &[Row]) -> SessionContext {
    context_with(SessionConfig::new().with_target_partitions(3), rows)
}

/// The accumulator of the function `f`, called on every column.
fn groups_of(context: &SessionContext, schema: SchemaRef) -> Box<dyn GroupsAccumulator> {
    let arguments = schema.fields().iter().map(|field| col(field.name(), &schema).unwrap());
    let call = AggregateExprBuilder::new(context.udaf("f").unwrap(), arguments.collect());
    call.schema(schema).alias("f").build().unwrap().create_groups_accumulator().unwrap()
}

async fn run(context: &SessionContext, sql: &str) -> datafusion::error::Result<Vec<RecordBatch>> {
    context.sql(sql).await?.collect().await
}

async fn rows<T: DeserializeOwned>(context: &SessionContext, sql: &str) -> Vec<T> {
    let batches = run(context, sql).await.unwrap();
    source::arrow(&batches).rows::<T>().into_iter().collect::<Result<_, _>>().unwrap()
}

async fn figures(context: &SessionContext, sql: &str) -> BTreeMap<i64, Figures> {
    rows::<(i64, Figures)>(context, sql).await.into_iter().collect()
}

async fn text(context: &SessionContext, sql: &str) -> String {
    pretty_format_batches(&run(context, sql).await.unwrap()).unwrap().to_string()
}

#[track_caller]
fn assert_fails<T>(result: datafusion::error::Result<T>, cause: &str) {
    let message = result.err().unwrap_or_else(|| panic!("no error, and not {cause:?}")).to_string();
    assert!(message.contains(cause), "{cause:?} is not in {message:?}");
}
