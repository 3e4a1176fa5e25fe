//! What other writers put in a file.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use aggregate::{prelude::*, source};
use arrow_array::*;
use arrow_schema::{DataType, Field};
use chrono::{NaiveDate, NaiveDateTime, TimeDelta};
use jiff::civil::{Date, DateTime, date};
use parquet::file::metadata::KeyValue;
use serde::Deserialize;

use crate::common::test_data;
use crate::{column, file, groups_of, read, refusal};

#[test]
fn text_is_read_as_in_csv() {
    let text = |text: &str| StringArray::from(vec![text; 600]);
    assert_eq!(read::<i64>(text("12")), Ok(vec![12; 600]));
    assert_eq!(read::<f64>(text("1.5")), Ok(vec![1.5; 600]));
    assert_eq!(read::<bool>(text("true")), Ok(vec![true; 600]));
    assert_eq!(read::<Date>(text("2024-01-02")), Ok(vec![date(2024, 1, 2); 600]));
    assert_eq!(
        read::<DateTime>(text("2024-01-02 03:04:05")).unwrap()[599],
        date(2024, 1, 2).at(3, 4, 5, 0)
    );
    assert_eq!(read::<bool>(Int8Array::from(vec![0, 1])), Ok(vec![false, true]));
    assert!(refusal::<bool>(Int8Array::from(vec![2])).contains("bool"));
    assert!(refusal::<u8>(text("256")).contains("256"));
}

#[test]
fn only_u8_takes_bytes() {
    let bytes = || BinaryArray::from(vec![&b"[1]"[..]]);
    assert_eq!(read::<(Vec<u8>,)>(bytes()), Ok(vec![(b"[1]".to_vec(),)]));
    assert!(refusal::<(Vec<i64>,)>(bytes()).contains("bytes"));
    assert!(refusal::<(Vec<f32>,)>(bytes()).contains("bytes"));
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Member {
    amount: Option<i64>,
}

#[test]
fn members_are_matched_as_columns_are() {
    let field = Arc::new(Field::new("Amount", DataType::Int64, true));
    let members = StructArray::from(vec![(field, Arc::new(Int64Array::from(vec![5])) as ArrayRef)]);
    assert_eq!(read::<(Member,)>(members), Ok(vec![(Member { amount: Some(5) },)]));
}

#[test]
fn timestamps_go_into_system_time_and_durations_into_time_delta() {
    let instants = |micros| TimestampMicrosecondArray::from(vec![micros]).with_timezone("UTC");
    assert_eq!(
        read::<(SystemTime,)>(instants(1_500_001)),
        Ok(vec![(SystemTime::UNIX_EPOCH + Duration::from_micros(1_500_001),)])
    );
    assert!(refusal::<(SystemTime,)>(instants(-1)).contains("1970"));
    let millis = [1500, -1500, 0];
    assert_eq!(
        read::<(TimeDelta,)>(DurationMillisecondArray::from(millis.to_vec())),
        Ok(millis.map(|millis| (TimeDelta::milliseconds(millis),)).to_vec())
    );
}

#[test]
fn an_early_date_in_the_legacy_calendar_is_refused() {
    for key in ["org.apache.spark.legacyDateTime", "org.apache.spark.sql.parquet.row.metadata"] {
        let mark = KeyValue::new(key.to_owned(), String::new());
        let dates = |days: Vec<i32>| {
            let properties = groups_of(1000).set_key_value_metadata(Some(vec![mark.clone()]));
            source::parquet(file(&column(Date32Array::from(days)), properties).path())
                .rows::<Date>()
                .aggregate::<Vec<Date>>()
        };
        assert_eq!(dates(vec![1]), Ok(vec![date(1970, 1, 2)]));
        let error = dates([vec![1; 600], vec![-171_490]].concat()).unwrap_err();
        assert!(error.row() == Some(601) && error.to_string().contains("calendar"), "{error}");
    }
}

#[test]
fn lz4_with_a_page_of_no_values() {
    let lists = [None, Some(vec![]), None::<Vec<Option<i32>>>];
    let batch =
        column(arrow_array::ListArray::from_iter_primitive::<arrow_array::types::Int32Type, _, _>(
            lists,
        ));
    let properties = groups_of(1000)
        .set_compression(parquet::basic::Compression::LZ4)
        .set_writer_version(parquet::file::properties::WriterVersion::PARQUET_2_0)
        .set_data_page_v2_compression_ratio_threshold(f64::MAX)
        .set_encoding(parquet::basic::Encoding::PLAIN)
        .set_dictionary_enabled(false);
    let rows =
        source::parquet(file(&batch, properties).path()).rows::<(Option<Vec<i32>>,)>().aggregate();
    assert_eq!(rows, Ok(vec![(None,), (Some(vec![]),), (None,)]));
}

#[test]
fn an_encrypted_file_is_called_that() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), b"PARE........\x04\0\0\0PARE").unwrap();
    let error = source::parquet(file.path()).rows::<i64>().aggregate::<Count>().unwrap_err();
    assert!(error.to_string().contains("encrypted"), "{error}");
}

macro_rules! values {
    ($file:literal, $($column:ident: $type:ty),+) => {{
        #[derive(Clone, Deserialize)]
        struct Row {
            $($column: $type,)+
        }
        let rows = source::parquet(test_data(concat!("writers/", $file))).rows::<Row>().aggregate::<Vec<Row>>();
        rows.map(|rows| rows.into_iter().map(|row| ($(row.$column,)+)).collect::<Vec<_>>()).map_err(|error| error.to_string())
    }};
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn each_writer_s_file_has_its_values() {
    let hive =
        values!("hive.pyarrow", year: Option<i32>, city: Option<String>, cents: i64).unwrap();
    let cents = |year| hive.iter().filter(|row| row.0 == year).map(|row| row.2).sum::<i64>();
    assert_eq!([Some(2023), Some(2024), None].map(cents), [1, 5, 4]);
    let cities = std::collections::BTreeSet::from_iter(hive.iter().map(|row| row.1.as_deref()));
    assert_eq!(cities, [Some("a/b"), Some("São Paulo"), Some("x=y"), None].into());
    assert!(values!("delta/year=2024", year: i64).unwrap_err().contains("deleted rows"));

    assert!(
        values!("json-list.fastparquet.parquet", lst: Option<Vec<i64>>)
            .unwrap_err()
            .contains("bytes")
    );
    assert!(values!("packed-floats.pyarrow.parquet", v: Vec<f32>).unwrap_err().contains("bytes"));
    assert_eq!(values!("member-case.pyarrow.parquet", s: Member).unwrap()[0].0.amount, Some(5));
    assert_eq!(
        values!("uuid.duckdb.parquet", id: Option<String>).unwrap()[0].0.as_deref().unwrap(),
        "550e8400-e29b-41d4-a716-446655440000"
    );
    assert!(values!("legacy-calendar.spark.parquet", d2: Date).unwrap_err().contains("calendar"));
    assert_eq!(
        values!("int128-and-duration.polars.parquet", d: Duration).unwrap()[0].0,
        Duration::from_secs(5)
    );

    let day = NaiveDate::from_ymd_opt(2024, 1, 2).unwrap();
    let moment = day.and_hms_opt(3, 4, 5).unwrap();
    let as_in_csv = values!("as-in-csv.pyarrow.parquet", flag: bool, num: i64, tss: NaiveDateTime, day: NaiveDate);
    assert_eq!(as_in_csv.unwrap()[0], (true, 12, moment, day));
    assert_eq!(values!("int96.fastparquet.parquet", t: NaiveDateTime).unwrap()[0].0, moment);
    let lz4 = values!("lz4.spark.parquet", id: i64, d: rust_decimal::Decimal).unwrap();
    let (ids, decimals): (Sum, Sum<rust_decimal::Decimal>) =
        (lz4.iter().map(|row| row.0).aggregate(), lz4.iter().map(|row| row.1).aggregate());
    assert_eq!(
        (lz4.len(), ids.0, decimals.0.to_string()),
        (70_001, 2_450_035_000, "24500350.00".into())
    );
    assert_eq!(values!("binary-metadata.pyarrow.parquet", a: i64), Ok(vec![(1,), (2,)]));
}
