//! A million rows of a result, as CSV and as Parquet, against plain loops on those two crates.

mod common;

use std::collections::BTreeMap;
use std::sync::Arc;

use aggregate::Table;
use arrow_array::{
    ArrayRef, Float64Array, RecordBatch, StringArray, TimestampMicrosecondArray, UInt64Array,
};
use common::{Target, compare, generate};
use jiff::Timestamp;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use rand::Rng;
use serde::Serialize;

const ROWS: usize = 1_000_000;
const HALF: Target = Target::SpeedAtLeast(0.5);

#[derive(Serialize)]
struct Figures {
    orders: u64,
    mean: Option<f64>,
}

fn loop_to_csv<K: Serialize>(groups: &BTreeMap<K, Figures>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["key", "orders", "mean"]).expect("in memory");
    for (key, figures) in groups {
        writer.serialize((key, figures.orders, figures.mean)).expect("in memory");
    }
    writer.into_inner().expect("in memory")
}

fn loop_to_parquet<K>(groups: &BTreeMap<K, Figures>, keys: ArrayRef) -> Vec<u8> {
    let orders = UInt64Array::from_iter_values(groups.values().map(|figures| figures.orders));
    let means: Float64Array = groups.values().map(|figures| figures.mean).collect();
    let columns: [(&str, ArrayRef); 3] =
        [("key", keys), ("orders", Arc::new(orders)), ("mean", Arc::new(means))];
    let batch = RecordBatch::try_from_iter(columns).expect("equal lengths");
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut writer =
        ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).expect("in memory");
    writer.write(&batch).expect("in memory");
    writer.into_inner().expect("in memory")
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::new();
    write(&mut bytes).expect("in memory");
    bytes
}

fn writers<K: Ord + Serialize>(
    kind: &str,
    key: fn(usize) -> K,
    keys: fn(&BTreeMap<K, Figures>) -> ArrayRef,
) {
    let figures = generate(ROWS, |rng| Figures {
        orders: rng.random_range(1..500),
        mean: rng.random_bool(0.9).then(|| rng.random_range(1.0..1000.0)),
    });
    let groups: BTreeMap<K, Figures> = (0..ROWS).map(key).zip(figures).collect();
    let lay_out = || Table::new(&groups).expect("serializable");
    let table = lay_out();
    let (to_csv, to_parquet) =
        (|| loop_to_csv(&groups), || loop_to_parquet(&groups, keys(&groups)));
    assert!(written(|out| table.write_csv(out)) == to_csv());

    compare(
        &format!("{kind} keys: write_csv"),
        HALF,
        || written(|out| table.write_csv(out)),
        to_csv,
    );
    compare(
        &format!("{kind} keys: new and write_csv"),
        HALF,
        || written(|out| lay_out().write_csv(out)),
        to_csv,
    );
    compare(
        &format!("{kind} keys: write_parquet"),
        HALF,
        || written(|out| table.write_parquet(out)),
        to_parquet,
    );
    compare(
        &format!("{kind} keys: new and write_parquet"),
        HALF,
        || written(|out| lay_out().write_parquet(out)),
        to_parquet,
    );
}

fn main() {
    writers(
        "text",
        |n| format!("customer-{n:07}"),
        |groups| Arc::new(StringArray::from_iter_values(groups.keys())),
    );
    writers(
        "timestamp",
        |n| Timestamp::from_second(1_700_000_000 + 60 * n as i64).expect("in range"),
        |groups| {
            let micros = groups.keys().map(|time| time.as_microsecond());
            Arc::new(TimestampMicrosecondArray::from_iter_values(micros).with_timezone("+00:00"))
        },
    );
}
