//! A struct of five aggregates beside DataFusion's own five, turn by turn.

use std::sync::Arc;
use std::time::Instant;

use aggregate::prelude::*;
use aggregate::source;
use datafusion::arrow::array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
use datafusion::datasource::MemTable;
use datafusion::error::Result;
use datafusion::prelude::SessionContext;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

const BATCHES: usize = 1220;
const BATCH_LEN: usize = 8192;
const TURNS: usize = 15;

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = f64, output = Figures, output_derive(Serialize, Deserialize))]
struct Five {
    count: Count,
    sum: Sum<f64>,
    mean: Mean,
    least: Min<f64>,
    greatest: Max<f64>,
}

const OURS: &str = "SELECT k, f.count, f.sum, f.mean, f.least, f.greatest
    FROM (SELECT k, five(v) AS f FROM t GROUP BY k)";
const THEIRS: &str = "SELECT k, count(v), sum(v), avg(v), min(v), max(v) FROM t GROUP BY k";

fn context(groups: i64) -> Result<SessionContext> {
    let (mut context, mut rng) = (SessionContext::new(), SmallRng::seed_from_u64(1));
    let mut partitions = vec![Vec::new(); context.copied_config().target_partitions()];
    for index in (0..partitions.len()).cycle().take(BATCHES) {
        let keys =
            Int64Array::from_iter_values((0..BATCH_LEN).map(|_| rng.random_range(0..groups)));
        let values = Float64Array::from_iter_values((0..BATCH_LEN).map(|_| rng.random()));
        let columns: [(&str, ArrayRef); 2] = [("k", Arc::new(keys)), ("v", Arc::new(values))];
        partitions[index].push(RecordBatch::try_from_iter(columns)?);
    }
    let table = MemTable::try_new(partitions[0][0].schema(), partitions)?;
    context.register_table("t", Arc::new(table))?;
    aggregate_datafusion::register::<Five>(&mut context, "five")?;
    Ok(context)
}

/// The seconds that a query takes, and its rows in the order of their keys.
async fn time(context: &SessionContext, sql: &str) -> Result<(f64, Vec<[f64; 6]>)> {
    let start = Instant::now();
    let batches = context.sql(sql).await?.collect().await?;
    let seconds = start.elapsed().as_secs_f64();
    let rows = source::arrow(&batches).rows::<[f64; 6]>().into_iter();
    let mut rows: Vec<[f64; 6]> = rows.map(|row| row.expect("all are numbers")).collect();
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok((seconds, rows))
}

#[tokio::main]
async fn main() -> Result<()> {
    for groups in [100, 100_000] {
        let (context, mut fastest) = (context(groups)?, [f64::INFINITY; 2]);
        for _ in 0..TURNS {
            let (ours, theirs) = (time(&context, OURS).await?, time(&context, THEIRS).await?);
            assert_eq!(ours.1.len(), theirs.1.len());
            let mut pairs = ours.1.iter().flatten().zip(theirs.1.iter().flatten());
            assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs()));
            fastest = [fastest[0].min(ours.0), fastest[1].min(theirs.0)];
        }
        let [ours, theirs] = fastest.map(|seconds| seconds * 1e3);
        println!(
            "{groups:>7} groups {ours:8.2} ms vs {theirs:8.2} ms  {:.2}x as fast",
            theirs / ours
        );
    }
    Ok(())
}
