//! `where_eq` and `where_in`, against a filter of all the rows.

use std::fmt::Debug;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use aggregate::prelude::*;
use aggregate::source::{self, ReadErrorKind};
use arrow_array::*;
use jiff::Timestamp;
use jiff::civil::date;
use parquet::file::properties::EnabledStatistics;
use rand::Rng;
use rust_decimal::Decimal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::common::rng;
use crate::{column, file, groups_of, numbered};

#[derive(Debug, Clone, Deserialize)]
struct Number {
    n: i64,
}

/// Ranges between the column's own values, with statistics that are whole, cut short and absent.
#[track_caller]
fn check<T>(array: impl Array + 'static)
where
    T: DeserializeOwned + Serialize + PartialOrd + Clone + Send + Debug,
{
    let numbers = Int64Array::from_iter_values(0..array.len() as i64);
    let batch =
        RecordBatch::try_from_iter([("x", Arc::new(array) as ArrayRef), ("n", Arc::new(numbers))])
            .unwrap();
    let mut rng = rng(3);
    for properties in [
        groups_of(7),
        groups_of(7).set_statistics_truncate_length(Some(2)).set_dictionary_enabled(false),
        groups_of(50).set_statistics_enabled(EnabledStatistics::None),
    ] {
        let file = file(&batch, properties);
        let all: Vec<(Option<T>, i64)> =
            source::parquet(file.path()).rows::<(Option<T>, i64)>().aggregate().unwrap();
        let values: Vec<&T> = all.iter().filter_map(|row| row.0.as_ref()).collect();
        for turn in 0..30 {
            let mut end = || match (
                values[rng.random_range(0..values.len())].clone(),
                rng.random_range(0..5),
            ) {
                (_, 0) if turn > 9 => Bound::Unbounded,
                (value, 1 | 2) if turn > 9 => Bound::Excluded(value),
                (value, _) => Bound::Included(value),
            };
            let (start, source) = (end(), source::parquet(file.path()));
            let (range, source) = match start.clone() {
                Bound::Included(value) if turn <= 9 => {
                    ((start.clone(), start), source.where_eq("x", value))
                }
                _ => {
                    let range = (start, end());
                    (range.clone(), source.where_in("x", range))
                }
            };
            let kept: Vec<Number> = source.rows::<Number>().aggregate().unwrap();
            let passes = |value: &T| range.contains(value);
            let expected =
                all.iter().filter(|row| row.0.as_ref().is_some_and(passes)).map(|row| row.1);
            assert_eq!(
                Vec::from_iter(kept.iter().map(|row| row.n)),
                Vec::from_iter(expected),
                "{range:?}"
            );
        }
    }
}

/// Nearly sorted, with some nulls and a row group of them.
fn some<T>(value: impl Fn(i64) -> T) -> Vec<Option<T>> {
    (0..100).map(|n| (n % 11 != 3 && n / 7 != 4).then(|| value(n - 50 + n * 7 % 5))).collect()
}

#[test]
fn numbers_and_booleans() {
    check::<i8>(Int8Array::from(some(|n| n as i8)));
    check::<i64>(Int64Array::from(some(|n| n << 57)));
    check::<u32>(UInt32Array::from(some(|n| n as u32)));
    check::<u64>(UInt64Array::from(some(|n| n as u64)));
    check::<bool>(BooleanArray::from(some(|n| n > 10)));
    let float = |n: i64| match n % 9 {
        4 => f64::NAN,
        5 => -0.0,
        _ => n as f64 / 10.0,
    };
    check::<f64>(Float64Array::from(some(float)));
    check::<f32>(Float32Array::from(some(|n| float(n) as f32)));
    for (precision, unit) in [(9, 1), (18, 1 << 40), (28, 1 << 80)] {
        let digits = Decimal128Array::from(some(|n| i128::from(n) * unit + 1));
        check::<Decimal>(digits.with_precision_and_scale(precision, 2).unwrap());
    }
}

#[test]
fn texts_dates_and_timestamps() {
    let letter = |n: i64| ["", "a", "z", "é", "\u{10ffff}"][(n + 50) as usize / 22];
    check::<String>(StringArray::from(some(|n| format!("{}{}", letter(n), n % 13))));
    check::<jiff::civil::Date>(Date32Array::from(some(|n| n as i32 * 400)));
    check::<chrono::NaiveDate>(Date32Array::from(some(|n| n as i32)));
    check::<jiff::civil::DateTime>(TimestampMillisecondArray::from(some(|n| n * 1001)));
    let instants =
        || TimestampNanosecondArray::from(some(|n| n * 1_000_000_001)).with_timezone("UTC");
    check::<Timestamp>(instants());
    check::<chrono::DateTime<chrono::Utc>>(instants());
}

fn count<T: Serialize>(
    array: impl Array + 'static,
    range: impl RangeBounds<T>,
) -> Result<u64, source::ReadError> {
    let file = file(&column(array), groups_of(2).set_statistics_enabled(EnabledStatistics::None));
    Ok(source::parquet(file.path())
        .where_in("x", range)
        .rows::<(serde::de::IgnoredAny,)>()
        .aggregate::<Count>()?
        .0)
}

#[test]
fn a_bound_is_compared_by_its_value_whatever_its_type() {
    let small = || Int8Array::from(vec![-2, -1, 0, 1, 2]);
    assert_eq!(count(small(), -1.5..1.5), Ok(3));
    assert_eq!(count(small(), -1000..u64::MAX as i128), Ok(5));
    assert_eq!(count(small(), f64::NEG_INFINITY..=-1.0), Ok(2));
    let cents = Decimal128Array::from(vec![9, 10, 11]).with_precision_and_scale(5, 2).unwrap();
    assert_eq!(count(cents, 0.1..=0.1), Ok(1));
    let seconds = TimestampSecondArray::from(vec![-1, 0, 86_399, 86_400]);
    assert_eq!(count(seconds, date(1970, 1, 1)..date(1970, 1, 2)), Ok(2));

    let days = Arc::new(StringArray::from(vec!["unused", "2024-01-02"]));
    let days = DictionaryArray::new(Int8Array::from(vec![Some(1), None, None, None]), days);
    assert_eq!(count(days, date(2024, 1, 1)..), Ok(1));
    assert_eq!(
        count(StringArray::from(vec!["soon"]), date(2024, 1, 1)..).unwrap_err().column(),
        Some("x")
    );

    let error = count(small(), "1"..).unwrap_err();
    assert_eq!((error.kind(), error.column()), (ReadErrorKind::InvalidOption, Some("x")));
    assert_eq!(count(small(), [1]..).unwrap_err().kind(), ReadErrorKind::InvalidOption);
}

#[test]
fn an_error_has_its_row_in_the_file_and_a_missing_column_is_one() {
    let file = file(&numbered(0..1000), groups_of(100));
    let rows = source::parquet(file.path()).where_eq("key", "kk").rows::<(u8, String)>();
    assert_eq!(rows.aggregate::<Count>().unwrap_err().row(), Some(258));
    let rows = source::parquet(file.path()).where_eq("kay", "kk").rows::<Number>();
    assert_eq!(rows.aggregate::<Count>().unwrap_err().kind(), ReadErrorKind::MissingColumn);
}
