use std::sync::Arc;

use aggregate::dataflow::Job;
use aggregate::source::{self, Arrow, Parquet, Source};
use aggregate::prelude::*;
use arrow_array::*;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Sale<'a> {
    city: &'a str,
    #[serde(rename = "price")]
    rough: f64,
    amount: Decimal,
    day: chrono::NaiveDate,
    at: chrono::DateTime<chrono::Utc>,
    #[serde(rename = "ID")]
    id: String,
    wait: std::time::Duration,
}

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Sale<'_>)]
struct Seen(#[aggregate(by = sample.city, of = format!("{} {} {} {} {} {:?}", sample.rough, sample.amount, sample.day, sample.at, sample.id, sample.wait))] Mapped<String, Vec<String>>);

#[test]
fn arrow_and_parquet() -> Result<(), Box<dyn std::error::Error>> {
    let decimals = || Arc::new(Decimal128Array::from(vec![150]).with_precision_and_scale(9, 2).unwrap()) as ArrayRef;
    let batches = [RecordBatch::try_from_iter([
        ("City", Arc::new(StringArray::from(vec!["Oslo"])) as ArrayRef),
        ("price", decimals()),
        ("amount", decimals()),
        ("day", Arc::new(Date32Array::from(vec![1]))),
        ("at", Arc::new(TimestampSecondArray::from(vec![60]).with_timezone("UTC"))),
        ("id", Arc::new(Int32Array::from(vec![7]))),
        ("wait", Arc::new(DurationMillisecondArray::from(vec![1500]))),
    ])?];
    let in_memory: Source<'_, Arrow<'_>> = source::arrow(&batches);
    let seen: Seen = in_memory.aggregate()?;
    assert_eq!(seen.0["Oslo"], ["1.5 1.50 1970-01-02 1970-01-01 00:01:00 UTC 7 1.5s"]);

    let folder = tempfile::tempdir()?;
    std::fs::create_dir(folder.path().join("year=2024"))?;
    let file = std::fs::File::create(folder.path().join("year=2024/a.parquet"))?;
    let mut writer = parquet::arrow::ArrowWriter::try_new(file, batches[0].schema(), None)?;
    writer.write(&batches[0])?;
    writer.close()?;
    let stored: Source<'_, Parquet> = source::parquet(folder.path());
    assert_eq!(std::thread::spawn(move || stored.aggregate::<Seen>()).join().unwrap()?, seen);
    assert_eq!(source::parquet(folder.path()).rows::<(String, f64)>().aggregate::<Vec<_>>()?, [("Oslo".to_owned(), 1.5)]);

    let path = folder.path().to_owned();
    let shared = Job::threads(2).run(move |share| Ok(source::parquet(&path).share(share).aggregate::<Seen>()?))?;
    assert_eq!(shared, Some(seen));
    Ok(())
}
