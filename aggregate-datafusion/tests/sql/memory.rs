//! The size that groups report, and spilling.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use aggregate::engine::FromRows;
use aggregate_datafusion::SqlAggregate;
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Field, Schema};
use datafusion::execution::memory_pool::FairSpillPool;
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::logical_expr::EmitTo;
use datafusion::physical_plan::{ExecutionPlan, execute_stream};
use futures::TryStreamExt;

use super::*;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.set(HELD.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        HELD.set(HELD.get() + layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The least and the greatest ratio of the reported size to what is allocated, after each batch.
fn size_ratios<A: SqlAggregate + FromRows>(groups: usize, key: fn(i64) -> i64) -> (f64, f64) {
    let batch = |first: i64| {
        let rows = || first..first + 2000;
        let texts =
            StringArray::from_iter_values(rows().map(|n| format!("product {:030}", key(n))));
        let numbers = Int64Array::from_iter_values(rows());
        RecordBatch::try_from_iter([("a", Arc::new(texts) as ArrayRef), ("b", Arc::new(numbers))])
    };
    let (mut context, schema) = (SessionContext::new(), batch(0).unwrap().schema());
    aggregate_datafusion::register::<A>(&mut context, "f").unwrap();
    let mut accumulator = groups_of(&context, schema);

    let (before, mut range) = (HELD.get(), (f64::MAX, 0.0_f64));
    for first in (0..60_000).step_by(2000) {
        let indices: Vec<usize> = (first..first + 2000).map(|row| row % groups).collect();
        let columns = batch(first as i64).unwrap().columns().to_vec();
        accumulator.update_batch(&columns, &indices, None, groups.min(first + 2000)).unwrap();
        drop((indices, columns));
        let ratio = accumulator.size() as f64 / (HELD.get() - before) as f64;
        range = (range.0.min(ratio), range.1.max(ratio));
    }
    accumulator.state(EmitTo::All).unwrap();
    assert_eq!(accumulator.size(), 0);
    range
}

#[test]
fn the_size_follows_the_heap() {
    macro_rules! of {
        ($name:ident, $output:ident, $value:expr, $field:ty) => {
            #[derive(Aggregate, Serialize, Deserialize)]
            #[aggregate(sample = (&str, i64), output = $output, output_derive(Serialize, Deserialize))]
            struct $name(#[aggregate(of = $value)] $field);
        };
    }
    of!(Flat, A, sample.1, Variance);
    of!(Numbers, B, sample.1, Median);
    of!(Texts, C, sample.0, ExactDistinct<String>);
    of!(Sketch, D, sample.1, Distinct);
    of!(Buckets, E, sample.1, Quantiles);

    let late = |n| if n < 30_000 { 0 } else { n };
    let ranges = [
        ("flat", size_ratios::<Flat>(50_000, |n| n)),
        ("numbers", size_ratios::<Numbers>(100, |n| n)),
        ("a set", size_ratios::<Texts>(100, |n| n)),
        ("a set that grows late", size_ratios::<Texts>(100, late)),
        ("distinct", size_ratios::<Sketch>(10, |n| n)),
        ("distinct, small", size_ratios::<Sketch>(5000, |n| n)),
        ("quantiles", size_ratios::<Buckets>(100, |n| n)),
        ("one large map", size_ratios::<Stats>(1, |n| n)),
        ("maps of one key", size_ratios::<Stats>(50_000, |_| 0)),
        ("small maps", size_ratios::<Stats>(5000, |n| n % 3)),
    ];
    assert!(ranges.iter().all(|(_, (least, most))| *least > 0.4 && *most < 3.0), "{ranges:#?}");
}

fn spills(plan: &dyn ExecutionPlan) -> usize {
    let own = plan.metrics().and_then(|metrics| metrics.spill_count()).unwrap_or(0);
    own + plan.children().iter().map(|child| spills(child.as_ref())).sum::<usize>()
}

/// Group `k` has the values `k` and `k + groups`, which are far apart in the input.
async fn assert_spills_and_is_right(groups: i64, pool_bytes: usize) {
    let pool = Arc::new(FairSpillPool::new(pool_bytes));
    let runtime = RuntimeEnvBuilder::new().with_memory_pool(pool).build_arc().unwrap();
    let config = SessionConfig::new().with_target_partitions(2);
    let mut context = SessionContext::new_with_config_rt(config, runtime);
    aggregate_datafusion::register::<Stats>(&mut context, "stats").unwrap();
    let sql = format!(
        "SELECT value % {groups}, stats(CASE WHEN value < {groups} THEN 'a' ELSE 'b' END, value)
        FROM range({}) GROUP BY 1",
        2 * groups
    );
    let plan = context.sql(&sql).await.unwrap().create_physical_plan().await.unwrap();
    let mut stream = execute_stream(Arc::clone(&plan), context.task_ctx()).unwrap();
    let mut is_seen = vec![false; groups as usize];
    while let Some(batch) = stream.try_next().await.unwrap() {
        for row in source::arrow(&[batch]).rows::<(i64, Figures)>() {
            let (key, found) = row.unwrap();
            let own =
                [Sale { product: "a", value: key }, Sale { product: "b", value: key + groups }];
            assert_eq!(found, Stats::from_samples(&own).finish());
            assert!(!std::mem::replace(&mut is_seen[key as usize], true));
        }
    }
    assert!(is_seen.iter().all(|&is_seen| is_seen));
    assert!(spills(plan.as_ref()) > 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn many_groups_spill() {
    assert_spills_and_is_right(150_000, 32 << 20).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "slow: cargo test --release -p aggregate-datafusion -- --ignored"]
async fn five_million_groups_spill_in_256_mb() {
    assert_spills_and_is_right(5_000_000, 256_000_000).await;
}

#[test]
fn the_size_follows_texts_that_grow_longer() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = &str, output = Number, output_derive(Serialize, Deserialize))]
    struct Texts(ExactDistinct<String>);

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Texts>(&mut context, "f").unwrap();
    let dictionary = DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into());
    for kind in [DataType::Utf8, DataType::Utf8View, dictionary] {
        let schema = Schema::new(vec![Field::new("a", kind.clone(), false)]);
        let mut groups = groups_of(&context, Arc::new(schema));
        let before = HELD.get();
        for first in (0..50_000).step_by(500) {
            let width = if first < 40_000 { 8 } else { 2000 };
            let texts = (first..first + 500).map(|n| format!("{n:width$}"));
            let column = cast(&StringArray::from_iter_values(texts), &kind).unwrap();
            groups.update_batch(&[column], &[0; 500], None, 1).unwrap();
            let ratio = groups.size() as f64 / (HELD.get() - before) as f64;
            assert!((0.5..2.5).contains(&ratio), "{ratio} after {first} rows of {kind}");
        }
    }
}
