//! Each kind of value, as a key and as a figure, through every step and every writer.

use std::fmt::Debug;
use std::net::{IpAddr, SocketAddr};
use std::ops::Bound::{Excluded, Unbounded};
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use aggregate::{Table, prelude::*};
use arrow_schema::DataType::{self, *};
use arrow_schema::TimeUnit::{Microsecond, Nanosecond};
use rand::seq::SliceRandom;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{csv, header, json, json_text, through_parquet};
use crate::common::rng;

#[derive(Semigroup)]
#[aggregate(table)]
struct Listed<T>(Vec<T>);

#[derive(Serialize, Deserialize)]
struct Row<T> {
    place: usize,
    value: Option<T>,
}

fn places(table: &Table) -> Vec<usize> {
    let rows: Vec<Row<serde::de::IgnoredAny>> = serde_json::from_value(json(table)).unwrap();
    rows.iter().map(|row| row.place).collect()
}

/// Takes values in rising order, each with its text. It gives their tables, as figures and as keys.
#[track_caller]
fn check_steps<T>(values: &[(T, &str)], arrow: DataType) -> [Table; 2]
where
    T: Clone + Debug + PartialOrd + Serialize,
{
    assert!(values.is_sorted_by(|a, b| a.0 < b.0), "{values:?}");
    let count = values.len();
    let mut shuffled: Vec<(usize, Option<T>)> =
        (0..=count).map(|place| (place, values.get(place).map(|value| value.0.clone()))).collect();
    shuffled.shuffle(&mut rng(count as u64));
    let figures = shuffled.iter().cloned().map(|(place, value)| Row { place, value });
    let figures = Table::of(Listed(figures.collect())).unwrap();
    let keys = shuffled.iter().cloned().map(|(place, value)| ((place, value), ()));
    let keys = Table::of(Listed(keys.collect())).unwrap().keys(["place", "value"]);

    let pairs = shuffled.iter().cloned().map(|(place, value)| (value, place));
    let pivoted = Table::of(Listed(pairs.collect())).unwrap().pivot("key").unwrap().verbatim();
    let quoted =
        |text: &str| if text.contains(',') { format!("\"{text}\"") } else { text.to_owned() };
    let texts = values.iter().map(|value| quoted(value.1));
    let line = |cells: Vec<String>| cells.join(",") + "\n";
    assert_eq!(
        csv(&pivoted),
        line(texts.clone().chain(["null".into()]).collect())
            + &line((0..=count).map(|place| place.to_string()).collect())
    );

    [figures, keys].map(|table| {
        let falling = table.clone().sort_desc("value").unwrap();
        assert!(places(&falling).into_iter().eq((0..count).rev().chain([count])), "{falling}");
        let table = table.sort("value").unwrap().verbatim();
        let rows = texts.clone().chain([String::new()]).enumerate();
        let rows: String = rows.map(|(place, text)| format!("{place},{text}\n")).collect();
        assert_eq!(csv(&table), format!("place,value\n{rows}"));
        assert_eq!(table.to_string().lines().count(), count + 2);

        let written = json_text(&table);
        for (place, (value, text)) in values.iter().enumerate() {
            let is_bare = arrow.is_numeric() && !text.contains("inf")
                || matches!(arrow, Boolean | List(_))
                || matches!(arrow, DataType::Duration(_))
                    && !std::any::type_name::<T>().starts_with(['j', 't']);
            let text = if is_bare { text.to_string() } else { format!("{text:?}") };
            assert!(
                written.contains(&format!("{{\"place\":{place},\"value\":{text}}}")),
                "{written}"
            );
            let passing = |table: Result<Table, _>| places(&table.unwrap());
            assert_eq!(
                passing(table.clone().where_in("value", value.clone()..=value.clone())),
                [place]
            );
            assert!(
                passing(table.clone().where_in("value", ..value.clone())).into_iter().eq(0..place)
            );
            let above = table.clone().where_in("value", (Excluded(value.clone()), Unbounded));
            assert!(passing(above).into_iter().eq(place + 1..count));
        }
        assert_eq!(places(&table.clone().limit_by(["value"], 1).unwrap()).len(), count + 1);

        let batch = table.to_arrow().unwrap();
        assert_eq!((batch.column(1).data_type(), batch.column(1).null_count()), (&arrow, 1));
        // With no value left, the column still has its kind.
        let empty = table.clone().limit(0).to_arrow().unwrap();
        assert_eq!(empty.column(1).data_type().is_numeric(), arrow.is_numeric());
        assert_eq!(empty.column(1).data_type().is_temporal(), arrow.is_temporal());
        assert_eq!(header(&table), "place,value");
        table
    })
}

/// The same, and Parquet must give back what `read` makes of each value.
#[track_caller]
fn check_as<T, R>(values: &[(T, &str)], arrow: DataType, read: impl Fn(&T) -> R)
where
    T: Clone + Debug + PartialOrd + Serialize,
    R: Debug + PartialEq + DeserializeOwned + Send + 'static,
{
    for table in check_steps(values, arrow) {
        let found = through_parquet::<Row<R>>(&table).into_iter().map(|row| row.value);
        let expected = values.iter().map(|value| Some(read(&value.0))).chain([None]);
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }
}

#[track_caller]
fn check<T>(values: &[(T, &str)], arrow: DataType)
where
    T: Clone + Debug + PartialOrd + Serialize + DeserializeOwned + Send + 'static,
{
    check_as(values, arrow, T::clone);
}

fn parsed<T: FromStr<Err: Debug>>(texts: &str) -> Vec<(T, &str)> {
    texts.split(' ').map(|text| (text.parse().unwrap(), text)).collect()
}

fn deserialized<'a, T: DeserializeOwned>(texts: &[&'a str]) -> Vec<(T, &'a str)> {
    texts.iter().map(|text| (serde_json::from_value((*text).into()).unwrap(), *text)).collect()
}

fn instants(unit: arrow_schema::TimeUnit) -> DataType {
    Timestamp(unit, Some("+00:00".into()))
}

#[test]
fn numbers() {
    check(&parsed::<bool>("false true"), Boolean);
    check(&parsed::<i8>("-128 -9 0 9 10 127"), Int8);
    check(&parsed::<u16>("0 9 10 65535"), UInt16);
    check(&parsed::<i64>("-9223372036854775808 -1 9007199254740992 9007199254740993"), Int64);
    check(&parsed::<u64>("9 10 18446744073709551615"), UInt64);
    check(&parsed::<i128>("-99999999999999999999999999999999999999 9 10"), Decimal128(38, 0));
    check(&parsed::<u128>("9 10 340282366920938463463374607431768211455"), Decimal256(76, 0));
    check(&parsed::<f32>("-inf -0.1 7.038531e-26 0.1 9.0 10.5 3.4028235e38"), Float32);
    check(&parsed::<f64>("-inf -1e300 0.0 5e-324 0.1 9.0 10.0 1e16 inf"), Float64);
    check(&parsed::<rust_decimal::Decimal>("-10.5 -0.25 0 9 10.500"), Decimal128(38, 3));
    let extremes = "0.0000000000000000000000000001 79228162514264337593543950335";
    check(&parsed::<rust_decimal::Decimal>(extremes), Decimal256(76, 28));
    check(&parsed::<bigdecimal::BigDecimal>("-2 0.125 9 10"), Decimal128(38, 3));
    let integers = parsed::<num_bigint::BigInt>("-4294967296 0 9 18446744073709551616");
    check_as(&integers, Decimal128(38, 0), ToString::to_string);
}

#[test]
fn texts_variants_addresses_and_lists() {
    #[derive(Debug, Clone, PartialEq, PartialOrd, Serialize, Deserialize)]
    enum Level {
        Low,
        Medium,
        High,
    }
    check(&parsed::<String>("-x 00501 10 9 =A1 a,b Ä"), Utf8);
    check(&parsed::<char>("0 a é"), Utf8);
    check(&deserialized::<Level>(&["Low", "Medium", "High"]), Utf8);
    check(&parsed::<chrono::Month>("January February April December"), Utf8);
    check(&deserialized::<time::Month>(&["January", "February", "April"]), Utf8);
    check(&parsed::<IpAddr>("9.0.0.1 10.0.0.9 10.0.0.10 ::1 ::a ::10 8000:: ffff::"), Utf8);
    check(&parsed::<SocketAddr>("10.0.0.9:443 10.0.0.10:80 10.0.0.10:443 [::1]:9 [::1]:10"), Utf8);
    let lists =
        [(vec![-1_i32], "[-1]"), (vec![9], "[9]"), (vec![9, 1], "[9,1]"), (vec![10], "[10]")];
    check(&lists, DataType::new_list(Int32, true));
    let nested = [(vec![vec![]], "[[]]"), (vec![vec![Some(0.5)], vec![None]], "[[0.5],[null]]")];
    check(&nested, DataType::new_list(DataType::new_list(Float64, true), true));
}

#[test]
fn dates_and_times() {
    use jiff::civil;
    check(
        &parsed::<civil::Date>("-009999-01-01 -000001-12-31 1969-12-31 2024-02-29 9999-12-31"),
        Date32,
    );
    check(&parsed::<chrono::NaiveDate>("-0400-02-29 -0001-12-31 0000-01-01 2024-02-29"), Date32);
    let _ =
        check_steps(&parsed::<chrono::NaiveDate>("-262143-01-01 9999-12-31 +10000-01-01"), Date32);
    check(&deserialized::<time::Date>(&["1969-12-31", "2024-02-29"]), Date32);

    check(
        &parsed::<civil::Time>("00:00:00 09:59:59.5 10:00:00 10:00:00.000001"),
        Time64(Microsecond),
    );
    check(&parsed::<chrono::NaiveTime>("09:00:00 09:00:00.000000001 23:59:59"), Time64(Nanosecond));
    check(&deserialized::<time::Time>(&["09:00:00.0", "09:00:00.25"]), Time64(Microsecond));

    let local = Timestamp(Microsecond, None);
    let texts = "0001-01-01T00:00:00 1969-12-31T23:59:59.5 1970-01-01T00:00:00 9999-12-31T23:59:59";
    check(&parsed::<civil::DateTime>(texts), local.clone());
    check(
        &parsed::<chrono::NaiveDateTime>("2024-03-01T10:00:00 2024-03-01T10:00:00.500"),
        local.clone(),
    );
    let texts = ["1969-12-31 23:59:59.5", "2024-03-01 10:00:00.0"];
    check(&deserialized::<time::PrimitiveDateTime>(&texts), local);
}

#[test]
fn instants_of_each_crate() {
    let texts = "1969-12-31T23:59:59.999999999Z 2024-03-01T10:00:00Z 2024-03-01T10:00:00.5Z";
    check(&parsed::<jiff::Timestamp>(texts), instants(Nanosecond));
    let texts = "2024-10-27T02:30:00+02:00 2024-10-27T02:10:00+01:00 2024-10-26T22:00:00-03:30";
    check(&parsed::<chrono::DateTime<chrono::FixedOffset>>(texts), instants(Microsecond));
    let texts = "2024-03-01T10:00:00Z 2024-03-01T10:00:00.500Z";
    check(&parsed::<chrono::DateTime<chrono::Utc>>(texts), instants(Microsecond));
    let zoned = parsed("2024-10-27T02:30:00+02:00[+02:00] 2024-10-27T02:10:00+01:00[+01:00]");
    check_as(&zoned, instants(Microsecond), jiff::ZonedDateTime::timestamp);
    let texts = ["2024-10-27 02:30:00.0 +02:00:00", "2024-10-27 00:10:00.0 -00:30:00"];
    check(&deserialized::<time::OffsetDateTime>(&texts), instants(Microsecond));
    check(&deserialized::<time::UtcDateTime>(&["2024-03-01 10:00:00.0"]), instants(Microsecond));
    let after = |millis| SystemTime::UNIX_EPOCH + Duration::from_millis(millis);
    let times = [(after(9000), "1970-01-01T00:00:09Z"), (after(9500), "1970-01-01T00:00:09.5Z")];
    check(&times, instants(Microsecond));
}

#[test]
fn durations() {
    let nanos = DataType::Duration(Nanosecond);
    check(&parsed::<jiff::SignedDuration>("-PT1H -PT0.5S PT0S PT9S PT10M PT2H"), nanos.clone());
    let own = [
        (Duration::ZERO, "0.0"),
        (Duration::new(9, 1), "9.000000001"),
        (Duration::from_secs(7200), "7200.0"),
    ];
    check(&own, nanos.clone());
    let long =
        [(Duration::from_secs(9), "9.0"), (Duration::from_secs(20_000_000_000), "20000000000.0")];
    check(&long, DataType::Duration(Microsecond));
    let millis = chrono::TimeDelta::milliseconds;
    check(
        &[(millis(-1500), "-1.5"), (millis(9000), "9.0"), (millis(600_000), "600.0")],
        nanos.clone(),
    );
    let texts = deserialized(&["-0.500000000", "9.000000000", "10.000000000"]);
    let signed = |own: &time::Duration| {
        jiff::SignedDuration::new(own.whole_seconds(), own.subsec_nanoseconds())
    };
    check_as(&texts, nanos, signed);
}

#[test]
fn a_column_with_no_value_has_the_type_of_its_field() {
    #[derive(Default, Serialize)]
    struct Blank {
        mean: Option<f64>,
        day: Option<jiff::civil::Date>,
        name: Option<String>,
        top: Vec<u32>,
        took: Option<Duration>,
    }
    let table = super::table(Blank::default());
    let batch = table.to_arrow().unwrap();
    let types: Vec<_> = batch.columns().iter().map(|column| column.data_type().clone()).collect();
    let list = DataType::new_list(UInt32, true);
    assert_eq!(types, [Float64, Date32, Utf8, list, DataType::Duration(Nanosecond)]);
    type Read = (Option<f64>, Option<String>, Option<String>, Vec<u32>, Option<Duration>);
    assert_eq!(through_parquet::<Read>(&table), [Read::default()]);
}

#[test]
fn a_column_of_several_kinds_takes_one_that_holds_them_all() {
    let column = |values: serde_json::Value| {
        super::table(values).to_arrow().map(|batch| batch.column(0).data_type().clone())
    };
    assert_eq!(column(serde_json::json!([-1, u64::MAX])), Ok(Decimal128(38, 0)));
    assert_eq!(column(serde_json::json!([1, 0.5])), Ok(Float64));
    assert_eq!(column(serde_json::json!([1, "a", true])), Ok(Utf8));
    let error = column(serde_json::json!([u64::MAX, 0.5])).unwrap_err().to_string();
    assert!(
        error.contains("\"value\" has no Arrow type that holds 18446744073709551615"),
        "{error}"
    );
    assert!(super::table([Duration::MAX]).write_parquet(Vec::new()).is_err());
}
