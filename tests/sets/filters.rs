//! Filters on sets of files, and each type of column against each type of bound.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use aggregate::source::{self, ReadErrorKind};
use arrow_array::*;
use arrow_buffer::i256;
use bigdecimal::BigDecimal;
use jiff::civil::date;
use jiff::{Timestamp, tz};
use rand::prelude::*;
use serde::Serialize;

use crate::common::rng;
use crate::folder_of;
use crate::lake::{parquet_of, put};

#[derive(Clone, serde::Deserialize)]
struct Place {
    n: i64,
}

fn kept<T: Serialize>(
    root: &tempfile::TempDir,
    column: &str,
    range: impl RangeBounds<T>,
) -> Result<Vec<i64>, ReadErrorKind> {
    let rows = source::parquet(root).where_in(column, range).rows::<Place>().map(|row| row.n);
    let mut places: Vec<i64> = rows.aggregate().map_err(|error| error.kind())?;
    places.sort();
    Ok(places)
}

fn numbered(name: &str, start: i64, array: ArrayRef) -> Vec<u8> {
    let places = Int64Array::from_iter_values(start..start + array.len() as i64);
    parquet_of(vec![(name, array), ("n", Arc::new(places))])
}

/// Three rows to a file, so that statistics rule some out.
fn in_files(array: ArrayRef) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for start in (0..array.len()).step_by(3) {
        put(
            root.path(),
            &format!("{start}.parquet"),
            numbered("x", start as i64, array.slice(start, 3.min(array.len() - start))),
        );
    }
    root
}

/// `values` and the second of each of `ends` are what they stand for, in one exact type.
#[track_caller]
fn check<T: Serialize + Clone, V: PartialOrd + std::fmt::Debug>(
    root: &tempfile::TempDir,
    values: &[V],
    ends: &[(T, V)],
) {
    let rng = &mut rng(ends.len() as u64);
    let points = ends.iter().map(|end| (Bound::Included(end), Bound::Included(end)));
    let mut end = || {
        [Bound::Included, Bound::Excluded, |_| Bound::Unbounded][rng.random_range(0..5) / 2](
            ends.choose(rng).unwrap(),
        )
    };
    for (start, end) in points.chain(Vec::from_iter((0..8).map(|_| (end(), end())))) {
        let exact = (start.map(|end| &end.1), end.map(|end| &end.1));
        let expected = (0..)
            .zip(values)
            .filter(|(_, value)| RangeBounds::<V>::contains(&exact, value))
            .map(|(n, _)| n);
        let given = (start.map(|end| end.0.clone()), end.map(|end| end.0.clone()));
        assert_eq!(
            kept::<T>(root, "x", given),
            Ok(expected.collect()),
            "{exact:?} as {} on {values:?}",
            std::any::type_name::<T>()
        );
    }
}

#[test]
fn numbers_of_any_type_are_compared_by_value() {
    const EDGE: i128 = 1 << 53;
    let wholes = [
        -EDGE - 1,
        -EDGE,
        -129,
        -1,
        0,
        3,
        1 << 24,
        (1 << 24) + 1,
        EDGE,
        EDGE + 1,
        (1 << 64) - 1,
        1 << 100,
    ];
    let floats = [
        -1e300,
        -EDGE as f64,
        -2.5,
        0.0,
        0.25,
        3.0,
        16_777_217.0,
        EDGE as f64,
        2_f64.powi(100),
        1e300,
    ];
    let of_float = |float: f64| BigDecimal::try_from(float).unwrap();
    let of_whole = |whole: i128| BigDecimal::from(whole);
    macro_rules! integers {
        ($array:ty, $type:ty) => {{
            let own: Vec<$type> =
                wholes.iter().filter_map(|&whole| whole.try_into().ok()).collect();
            (
                in_files(Arc::new(<$array>::from(own.clone()))),
                own.iter().map(|&own| of_whole(own.into())).collect(),
            )
        }};
    }
    let singles: Vec<f32> =
        floats.iter().map(|&float| float as f32).filter(|float| float.is_finite()).collect();
    let hundredths: Vec<BigDecimal> = wholes.iter().map(|&whole| of_whole(whole) / 100).collect();
    let huge = i256::from_i128(10).checked_pow(40).unwrap();
    let wide = Decimal256Array::from_iter_values(wholes.map(|whole| i256::from_i128(whole) * huge));
    let folders = tempfile::tempdir().unwrap();
    for (n, whole) in (0..).zip(wholes) {
        put(
            folders.path(),
            &format!("x={whole}/a.parquet"),
            numbered("y", n, Arc::new(Int8Array::from(vec![0]))),
        );
    }
    let columns: [(_, Vec<BigDecimal>); 9] = [
        integers!(Int8Array, i8),
        integers!(UInt32Array, u32),
        integers!(Int64Array, i64),
        integers!(UInt64Array, u64),
        (
            in_files(Arc::new(Float32Array::from(singles.clone()))),
            singles.iter().map(|&float| of_float(float.into())).collect(),
        ),
        (in_files(Arc::new(Float64Array::from(floats.to_vec()))), floats.map(of_float).to_vec()),
        (
            in_files(Arc::new(
                Decimal128Array::from(wholes.to_vec()).with_precision_and_scale(38, 2).unwrap(),
            )),
            hundredths.clone(),
        ),
        (
            in_files(Arc::new(wide.with_precision_and_scale(76, 40).unwrap())),
            wholes.map(of_whole).to_vec(),
        ),
        (folders, wholes.map(of_whole).to_vec()),
    ];
    for (root, values) in &columns {
        check(root, values, &wholes.map(|whole| (whole, of_whole(whole))));
        check(root, values, &floats.map(|float| (float, of_float(float))));
        check(
            root,
            values,
            &Vec::from_iter(singles.iter().map(|&float| (float, of_float(float.into())))),
        );
        check(
            root,
            values,
            &["-1.29", "0.25", "3.00", "9007199254740993", "1e400"]
                .map(|text| text.parse::<BigDecimal>().unwrap())
                .map(|end| (end.clone(), end)),
        );
    }
    let odd = in_files(Arc::new(Float32Array::from(vec![0.1, f32::INFINITY, f32::NAN, 0.0])));
    assert_eq!(kept(&odd, "x", 0.0..=1e300), Ok(vec![0, 3]));
    assert_eq!(kept(&odd, "x", 1e-300..), Ok(vec![0, 1]));
    assert_eq!(kept(&odd, "x", 0.1..=0.1), Ok(vec![0]));
}

#[test]
fn instants_of_any_type_are_compared_as_such() {
    let seconds = [86_399, 86_400, 1_709_280_000, 1_709_285_400, 1_709_337_600];
    let stamp = |second: i64| Timestamp::from_second(second).unwrap();
    let folders = tempfile::tempdir().unwrap();
    for (n, second) in (0..).zip(seconds) {
        let name = stamp(second).to_string().replace('T', "%20").replace(':', "%3A");
        put(
            folders.path(),
            &format!("x={name}/a.parquet"),
            numbered("y", n, Arc::new(Int8Array::from(vec![0]))),
        );
    }
    let millis = TimestampMillisecondArray::from(seconds.map(|second| second * 1000).to_vec())
        .with_timezone("+02:00");
    let nanos =
        TimestampNanosecondArray::from(seconds.map(|second| second * 1_000_000_000).to_vec())
            .with_timezone("UTC");
    for root in &[in_files(Arc::new(millis)), in_files(Arc::new(nanos)), folders] {
        macro_rules! ends {
            ($($of:expr),*) => {$(check(root, &seconds, &seconds.map(|second| ($of(second), second)));)*};
        }
        ends!(
            stamp,
            |second| stamp(second).to_zoned_datetime(tz::TimeZone::fixed(tz::offset(-7))),
            |second| tz::Offset::UTC.to_datetime(stamp(second)),
            |second| std::time::SystemTime::try_from(stamp(second)).unwrap(),
            |second| chrono::DateTime::from_timestamp(second, 0).unwrap(),
            |second| time::OffsetDateTime::from_unix_timestamp(second).unwrap()
        );
        check(root, &seconds, &[(date(1970, 1, 2), 86_400), (date(2024, 3, 2), 1_709_337_600)]);
        assert_eq!(kept(root, "x", true..), Err(ReadErrorKind::InvalidOption));
    }
}

#[test]
fn a_file_that_lacks_the_column_gives_no_rows() {
    let with = |name, n| numbered(name, n, Arc::new(Int64Array::from(vec![5])));
    let root = folder_of(&[("y=1/a.parquet", with("old", 0)), ("y=2/a.parquet", with("new", 1))]);
    assert_eq!((kept(&root, "new", 5..), kept(&root, "old", 5..)), (Ok(vec![1]), Ok(vec![0])));
    assert_eq!(kept(&root, "neither", 5..), Err(ReadErrorKind::MissingColumn));
    let in_first = |column| {
        source::parquet(&root)
            .where_eq("y", 1)
            .where_eq(column, 5)
            .rows::<Place>()
            .map(|row| row.n)
            .aggregate::<Vec<i64>>()
    };
    assert_eq!(in_first("new"), Ok(vec![]));
    assert_eq!(in_first("neither").unwrap_err().kind(), ReadErrorKind::MissingColumn);
}

#[test]
fn a_folder_is_filtered_whatever_its_files_hold() {
    let day = |name, n| numbered(name, n, Arc::new(Date32Array::from(vec![19_783 + n as i32])));
    let kept_too = folder_of(&[("k=2024-03-01/a", day("k", 0)), ("k=2024-03-02/a", day("k", 1))]);
    assert_eq!(kept(&kept_too, "k", "2024-03-01"..="2024-03-01"), Ok(vec![0]));
    let another = folder_of(&[
        ("date=1999-01-01/a", day("Date", 0)),
        ("date=NULL/a", day("Date", 1)),
        ("date=/a", day("Date", 2)),
    ]);
    assert_eq!(kept(&another, "date", ..date(2000, 1, 1)), Ok(vec![0]));
    assert_eq!(kept(&another, "Date", date(2024, 3, 2)..), Ok(vec![1, 2]));
}

#[test]
#[ignore = "needs the public data"]
fn the_folders_of_other_writers() {
    let count = |source: source::Source<'_, source::Parquet>| {
        source.rows::<(serde::de::IgnoredAny,)>().aggregate::<aggregate::Count>().unwrap().0
    };
    let open = |name: &str| source::parquet(crate::common::test_data(name));
    let eight: Timestamp = "2024-03-01T08:00:00Z".parse().unwrap();
    let rows = count(open("cases/tz_arrow").where_eq("k", eight));
    assert!(
        rows > 0
            && count(
                open("cases/tz_arrow")
                    .where_eq("k", eight.to_zoned_datetime(tz::TimeZone::fixed(tz::offset(1))))
            ) == rows
    );
    let rows = count(open("cases/date_polars").where_eq("k", date(2024, 3, 1)));
    assert!(rows > 0 && count(open("cases/date_polars").where_eq("k", "2024-03-01")) == rows);
}
