//! The greatest value of one column, for each kind of field, against the same for an `i64`.

mod common;

use std::fmt::Display;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use aggregate::{prelude::*, source};
use arrow_array::*;
use common::{Target, compare, generate, is_selected};
use jiff::{SignedDuration, Timestamp, civil};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use rand::Rng;
use rust_decimal::Decimal;
use serde::Deserialize;

const ROWS: usize = 4_000_000;

/// Every kind is made from the same draws, of so many different numbers.
const VALUES: i64 = 10_000;

#[derive(Clone, Copy, PartialEq, PartialOrd, Deserialize)]
enum Level {
    Debug,
    Info,
    Warning,
    Error,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Deserialize)]
struct Id(u32);

#[derive(Clone, Copy, PartialEq, PartialOrd, Deserialize)]
struct Day(civil::Date);

/// A Parquet file and a CSV file, each with the columns `row` and `x`.
struct Files {
    parquet: PathBuf,
    csv: PathBuf,
}

impl Files {
    fn new<T: Display>(
        stem: &Path,
        draws: &[Option<i64>],
        array: ArrayRef,
        text: fn(i64) -> T,
    ) -> Self {
        let files =
            Self { parquet: stem.with_extension("parquet"), csv: stem.with_extension("csv") };
        let batch =
            RecordBatch::try_from_iter_with_nullable([("x", array, true)]).expect("one column");
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let file = File::create(&files.parquet).expect("a new file");
        let mut writer =
            ArrowWriter::try_new(file, batch.schema(), Some(properties)).expect("a known type");
        writer.write(&batch).and_then(|()| writer.close()).expect("room on the disk");

        let texts: Vec<String> = (0..VALUES).map(|draw| text(draw).to_string()).collect();
        let mut csv = BufWriter::new(File::create(&files.csv).expect("a new file"));
        let cells = draws.iter().map(|draw| draw.map_or("", |draw| &texts[draw as usize]));
        writeln!(csv, "row,x").expect("room on the disk");
        cells
            .zip(0..)
            .for_each(|(cell, row)| writeln!(csv, "{row},{cell}").expect("room on the disk"));
        files
    }
}

/// Reads either file, for a field of this type.
macro_rules! greatest {
    ($field:ty, $value:ty, $($of:tt)*) => {{
        #[derive(Deserialize)]
        struct Row {
            x: $field,
        }
        #[derive(Aggregate)]
        #[aggregate(sample = Row)]
        struct Greatest(#[aggregate(of = $($of)*)] Nullable<Max<$value>>);

        |path: &Path| {
            let greatest: Result<Greatest, _> = match path.extension() == Some("csv".as_ref()) {
                true => source::csv(path).aggregate(),
                false => source::parquet(path).aggregate(),
            };
            assert!(std::hint::black_box(greatest.expect("it reads")).0.0.is_some());
        }
    }};
}

fn instant(draw: i64) -> Timestamp {
    Timestamp::from_microsecond(micros(draw)).expect("in range")
}

fn micros(draw: i64) -> i64 {
    (1_700_000_000 + draw * 9_973) * 1_000_000
}

fn local(draw: i64) -> civil::DateTime {
    jiff::tz::Offset::UTC.to_datetime(instant(draw))
}

fn date(draw: i64) -> civil::Date {
    civil::date(1970, 1, 1) + SignedDuration::from_hours(24 * (10_000 + draw))
}

fn level(draw: i64) -> &'static str {
    ["Debug", "Info", "Warning", "Error"][draw as usize % 4]
}

fn main() {
    let folder = tempfile::tempdir().expect("a folder");
    let full: Vec<Option<i64>> = generate(ROWS, |rng| Some(rng.random_range(0..VALUES)));
    let holed: Vec<Option<i64>> =
        generate(ROWS, |rng| rng.random_bool(2.0 / 3.0).then(|| rng.random_range(0..VALUES)));
    let base = Files::new(
        &folder.path().join("base"),
        &full,
        Arc::new(Int64Array::from(full.clone())),
        |draw| draw,
    );
    let read_base = greatest!(i64, i64, sample.x);

    macro_rules! kinds {
        ($($type:ty: $most:literal, $array:ty, $value:expr, $typed:expr, $text:expr, $has_csv:literal;)*) => {$(
            let reads: [fn(&Path); 2] = [greatest!($type, $type, sample.x), greatest!(Option<$type>, $type, sample.x?)];
            let names = [stringify!($type), concat!("Option<", stringify!($type), ">")];
            for ((name, read), draws) in names.into_iter().zip(reads).zip([&full, &holed]) {
                let [parquet, csv] = ["Parquet", "CSV"].map(|format| format!("{format}: {name}"));
                if !is_selected(&parquet) && !is_selected(&csv) {
                    continue;
                }
                let array: $array = draws.iter().map(|draw| draw.map($value)).collect();
                let typed: fn($array) -> $array = $typed;
                let files = Files::new(&folder.path().join("own"), draws, Arc::new(typed(array)), $text);
                compare(&parquet, Target::TimeAtMost($most), || read(&files.parquet), || read_base(&base.parquet));
                if $has_csv {
                    compare(&csv, Target::TimeAtMost(2.5), || read(&files.csv), || read_base(&base.csv));
                }
            }
        )*};
    }
    let cents =
        |array: Decimal128Array| array.with_precision_and_scale(15, 2).expect("a valid type");
    let in_utc = |array: TimestampMicrosecondArray| array.with_timezone("UTC");
    kinds! {
        i64: 2.0, Int64Array, |n| n, |own| own, |n| n, true;
        bool: 2.0, BooleanArray, |n| n % 2 == 0, |own| own, |n| n % 2 == 0, true;
        f32: 2.0, Float32Array, |n| n as f32 / 4.0, |own| own, |n| n as f32 / 4.0, true;
        i16: 2.0, Int16Array, |n| n as i16, |own| own, |n| n, true;
        Level: 2.0, StringArray, level, |own| own, level, true;
        Id: 2.0, UInt32Array, |n| n as u32, |own| own, |n| n, true;
        Decimal: 2.0, Decimal128Array, i128::from, cents, |n| Decimal::new(n, 2), true;
        civil::Date: 2.0, Date32Array, |n| 10_000 + n as i32, |own| own, date, true;
        Day: 2.0, Date32Array, |n| 10_000 + n as i32, |own| own, date, true;
        chrono::NaiveDate: 2.0, Date32Array, |n| 10_000 + n as i32, |own| own, date, true;
        Timestamp: 4.0, TimestampMicrosecondArray, micros, in_utc, instant, true;
        civil::DateTime: 4.0, TimestampMicrosecondArray, micros, |own| own, local, true;
        chrono::DateTime<chrono::Utc>: 4.0, TimestampMicrosecondArray, micros, in_utc, instant, true;
        chrono::NaiveDateTime: 4.0, TimestampMicrosecondArray, micros, |own| own, local, true;
        SignedDuration: 2.0, DurationMillisecondArray, |n| n, |own| own, SignedDuration::from_millis, true;
        chrono::TimeDelta: 2.0, DurationMillisecondArray, |n| n, |own| own, |n| n, false;
    }
}
