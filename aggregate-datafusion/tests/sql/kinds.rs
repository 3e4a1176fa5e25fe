//! Every kind of value as an argument, as a key and as a result.

use std::fmt::Debug;
use std::net::IpAddr;
use std::time::{Duration, SystemTime};

use aggregate::engine::FromRows;
use aggregate_datafusion::SqlAggregate;
use datafusion::arrow::array::{self as arrays, Array, AsArray, UInt32Array};
use datafusion::arrow::compute::{cast, concat_batches, filter, is_not_null, take};
use rust_decimal::Decimal;

use super::*;

/// The reader takes its fast path only on many rows.
const ROWS: u32 = 1200;

/// It has the function `f`, and the table `t`. Its column `x` goes through the values over and over,
/// with a null after each round. Its column `y` does the same with no nulls.
fn function<A: SqlAggregate + FromRows>(column: &ArrayRef) -> SessionContext {
    let mut context = table_of(column);
    aggregate_datafusion::register::<A>(&mut context, "f").unwrap();
    context
}

fn table_of(column: &ArrayRef) -> SessionContext {
    let len = column.len() as u32;
    let with_nulls = (0..ROWS).map(|n| Some(n % (len + 1)).filter(|&place| place < len));
    let without = UInt32Array::from_iter_values((0..ROWS).map(|n| n % len));
    let columns: [(&str, ArrayRef); 3] = [
        ("n", Arc::new(UInt32Array::from_iter_values(0..ROWS))),
        ("x", take(column, &UInt32Array::from_iter(with_nulls), None).unwrap()),
        ("y", take(column, &without, None).unwrap()),
    ];
    let context = SessionContext::new_with_config(SessionConfig::new().with_target_partitions(2));
    context.register_batch("t", RecordBatch::try_from_iter(columns).unwrap()).unwrap();
    context
}

const EACH_ROW: &str = "SELECT f(x, y) FROM t GROUP BY n ORDER BY n";

/// `given` is what `Debug` showed of each row inside the struct, so it shows that the arguments are
/// right. The same reader then brings the result back, and a key must be just as the result would be.
async fn check<T: Debug + DeserializeOwned>(context: SessionContext, values: &[T], kind: &str) {
    let batches = run(&context, EACH_ROW).await.unwrap();
    let all = concat_batches(&batches[0].schema(), &batches).unwrap();
    let result = all.column(0).as_struct();
    let found = result["value"].data_type().to_string();
    assert!(found.starts_with(kind), "{values:?} gives {found}");

    let batch = [RecordBatch::try_from_iter([("value", result["value"].clone())]).unwrap()];
    let found = source::arrow(&batch).rows::<(Option<T>,)>().into_iter().map(Result::unwrap);
    let found: Vec<String> = found.map(|row| format!("{:?}", row.0)).collect();
    assert_eq!(found.len(), ROWS as usize);
    for (n, found) in found.iter().enumerate() {
        let (x, y) = (values.get(n % (values.len() + 1)), &values[n % values.len()]);
        assert_eq!(result["given"].as_string::<i32>().value(n), format!("{:?}", (x, y)));
        assert_eq!(*found, format!("{x:?}"));
    }
    if let Some(keys) = result.column_by_name("keys") {
        let present = filter(&result["value"], &is_not_null(&result["value"]).unwrap()).unwrap();
        assert_eq!(keys.as_map().keys(), &present);
    }
}

/// `key` is for the types that can be one. Each column after `fails` must give that error.
macro_rules! kind {
    (key ($type:ty): $($rest:tt)*) => {
        kind!([keys] ($type): $($rest)*)
    };
    (
        $([$keys:ident])? ($type:ty): $column:expr, $values:expr, $result:expr
        $(, fails $beyond:expr => $cause:expr)*
    ) => {
        kind!(@ [$($keys: Mapped<$type, Count>)?] $type, $column, $values, $result $(, $beyond, $cause)*)
    };
    (@ [$($keys:ident: $map:ty)?] $type:ty, $column:expr, $values:expr, $result:expr $(, $beyond:expr, $cause:expr)*) => {{
        #[derive(Aggregate, Serialize, Deserialize)]
        #[aggregate(sample = (Option<$type>, $type))]
        #[aggregate(output = Kept, output_derive(Serialize, Deserialize))]
        struct Keep {
            #[aggregate(of = format!("{sample:?}"))]
            given: Nullable<Last<String>>,
            #[aggregate(of = sample.0.as_ref()?)]
            value: Nullable<Last<$type>>,
            $(
                #[aggregate(by = sample.0.as_ref()?)]
                $keys: $map,
            )?
        }

        let (column, values): (ArrayRef, Vec<$type>) = (Arc::new($column), $values.into());
        Box::pin(check(function::<Keep>(&column), &values, $result)).await;
        $(
            let beyond: ArrayRef = Arc::new($beyond);
            assert_fails(Box::pin(run(&function::<Keep>(&beyond), EACH_ROW)).await, $cause);
        )*
    }};
}

fn typed(values: impl Array, kind: &str) -> ArrayRef {
    cast(&values, &kind.parse().unwrap()).unwrap()
}

fn numbers<const N: usize>(values: [i64; N], kind: &str) -> ArrayRef {
    typed(Int64Array::from(values.to_vec()), kind)
}

fn texts<const N: usize>(values: [&str; N], kind: &str) -> ArrayRef {
    typed(StringArray::from(values.to_vec()), kind)
}

fn parsed<T: std::str::FromStr<Err: Debug>, const N: usize>(texts: [&str; N]) -> [T; N] {
    texts.map(|text| text.parse().unwrap())
}

const NANOS: [i64; 5] = [i64::MIN, -1, 0, 1_709_251_200_000_000_001, i64::MAX];
const INSTANT: &str = "Timestamp(ns, \"+00:00\")";

#[tokio::test]
async fn numbers_and_texts() {
    macro_rules! integers {
        ($($type:ident $array:ident $result:literal)*) => {$(
            let values = [$type::MIN, 1, $type::MAX - 1, $type::MAX];
            kind!(key ($type): arrays::$array::from(values.to_vec()), values, $result,
                fails texts(["99999999999999999999"], "Decimal128(38, 0)") => "does not hold");
        )*};
    }
    integers!(i8 Int8Array "Int8" i16 Int16Array "Int16" i32 Int32Array "Int32" i64 Int64Array "Int64");
    integers!(u8 UInt8Array "UInt8" u16 UInt16Array "UInt16" u32 UInt32Array "UInt32" u64 UInt64Array "UInt64");
    let (most, whole) = (&"9".repeat(38), "Decimal128(38, 0)");
    let signed = [&format!("-{most}"), "0", most];
    kind!(key (i128): texts(signed, whole), parsed(signed), whole,
        fails texts([&i128::MAX.to_string()], "Decimal256(39, 0)") => "in `value`");
    kind!(key (u128): texts(["0", most], whole), parsed(["0", most]), whole,
        fails numbers([-1], "Int64") => "does not hold");
    kind!(key (bool): arrays::BooleanArray::from(vec![false, true]), [false, true], "Boolean");

    let narrow = [f32::MIN, -0.0, 1e-45, 0.1, f32::INFINITY, f32::NEG_INFINITY, f32::NAN];
    kind!((f32): arrays::Float32Array::from(narrow.to_vec()), narrow, "Float32",
        fails texts(["0.1"], "Float64") => "does not hold");
    let wide = [f64::MIN, -0.0, 5e-324, 0.1, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    kind!((f64): arrays::Float64Array::from(wide.to_vec()), wide, "Float64",
        fails numbers([i64::MAX], "Int64") => "does not hold");

    let places = "Decimal128(38, 18)";
    let amounts =
        ["-9999999999.999999999999999999", "0.000000000000000001", "1.500000000000000000"];
    kind!(key (Decimal): texts(amounts, places), parsed(amounts), places,
        fails texts([&Decimal::MAX.to_string()], whole) => "in `value`",
        fails texts([most], whole) => "argument `c0`");

    let words = ["", "NaN", " é\0\n", "a text that is too long to lie in a view"];
    for column in ["Utf8", "Utf8View", "Dictionary(Int32, Utf8)"] {
        kind!(key (String): texts(words, column), parsed(words), "Utf8");
    }
    let hosts = ["0.0.0.0", "255.255.255.255", "::", "::ffff:1.2.3.4"];
    kind!(key (IpAddr): texts(hosts, "Utf8"), parsed(hosts), "Utf8",
        fails texts(["1.2.3"], "Utf8") => "argument `c0`");
}

#[tokio::test]
async fn enums_and_newtypes() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    enum Level {
        Low,
        High,
    }

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Id(u64);

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Host(IpAddr);

    kind!(key (Level): texts(["Low", "High"], "Utf8"), [Level::Low, Level::High], "Utf8",
        fails texts(["Middle"], "Utf8") => "argument `c0`");
    kind!(key (Id): arrays::UInt64Array::from(vec![0, u64::MAX]), [Id(0), Id(u64::MAX)], "UInt64");
    kind!(key (Host): texts(["::1"], "Utf8"), parsed(["::1"]).map(Host), "Utf8");
    let days = ["Monday", "Sunday"];
    kind!((chrono::Weekday): texts(days, "Utf8"), parsed(days), "Utf8");
    kind!((time::Weekday): texts(days, "Utf8"), parsed(days), "Utf8");
    kind!(key (time::Month): texts(["May"], "Utf8"), [time::Month::May], "Utf8");
}

#[tokio::test]
async fn dates_and_times() {
    // From -9999-01-01 to 9999-12-31.
    let days = [-4_371_587, -719_529, -1, 0, 19_782, 2_932_896];
    let dates = || arrays::Date32Array::from(days.to_vec());
    let too_late = || arrays::Date32Array::from(vec![2_932_897]);
    let jiff_date = |n| jiff::civil::date(1970, 1, 1) + jiff::Span::new().days(n);
    let chrono_date = |n| chrono::NaiveDate::from_num_days_from_ce_opt(n + 719_163).unwrap();
    let time_date = |n| time::Date::from_julian_day(n + 2_440_588).unwrap();
    kind!(key (jiff::civil::Date): dates(), days.map(jiff_date), "Date32",
        fails too_late() => "-9999 to 9999");
    kind!(key (chrono::NaiveDate): dates(), days.map(chrono_date), "Date32",
        fails too_late() => "-9999 to 9999");
    let since_0 = [-719_528, -1, 0, 2_932_896];
    kind!(key (time::Date): arrays::Date32Array::from(since_0.to_vec()), since_0.map(time_date), "Date32",
        fails too_late() => "-9999 to 9999", fails dates() => "argument `c0`");

    let (nanos, clock) = ([0, 1, 86_399_999_999_999], "Time64(ns)");
    let written = ["00:00:00", "00:00:00.000000001", "23:59:59.999999999"];
    let time_of_day = |n| time::Time::MIDNIGHT + time::Duration::nanoseconds(n);
    kind!(key (jiff::civil::Time): numbers(nanos, clock), parsed(written), clock);
    kind!(key (chrono::NaiveTime): numbers(nanos, clock), parsed(written), clock);
    kind!(key (time::Time): numbers(nanos, clock), nanos.map(time_of_day), clock);
}

#[tokio::test]
async fn timestamps() {
    let local = "Timestamp(ns)";
    let zoned = || arrays::TimestampNanosecondArray::from(NANOS.to_vec()).with_timezone("+02:00");
    let unzoned = || numbers(NANOS, local);
    let in_2286 = |kind: &str| numbers([10_000_000_000], &kind.replace("ns", "s"));
    let of_jiff = NANOS.map(|n| jiff::Timestamp::from_nanosecond(n.into()).unwrap());
    let of_chrono = NANOS.map(chrono::DateTime::from_timestamp_nanos);
    let of_time = NANOS.map(|n| time::OffsetDateTime::from_unix_timestamp_nanos(n.into()).unwrap());

    kind!(key (jiff::Timestamp): zoned(), of_jiff, INSTANT,
        fails in_2286(INSTANT) => "in `value`", fails unzoned() => "needs Timestamp");
    kind!(key (chrono::DateTime<chrono::Utc>): zoned(), of_chrono, INSTANT,
        fails in_2286(INSTANT) => "in `value`");
    kind!(key (time::OffsetDateTime): zoned(), of_time, INSTANT,
        fails in_2286(INSTANT) => "in `value`");
    // It says itself that it is in UTC, so the argument need not.
    for column in [Arc::new(zoned()) as ArrayRef, unzoned()] {
        kind!(key (time::UtcDateTime): column, of_time.map(|at| at.to_utc()), INSTANT);
    }

    let civil = of_jiff.map(|at| jiff::tz::Offset::UTC.to_datetime(at));
    let plain = of_time.map(|at| time::PrimitiveDateTime::new(at.date(), at.time()));
    kind!(key (jiff::civil::DateTime): unzoned(), civil, local,
        fails in_2286(local) => "in `value`", fails zoned() => "needs Timestamp");
    kind!(key (chrono::NaiveDateTime): unzoned(), of_chrono.map(|at| at.naive_utc()), local);
    kind!(key (time::PrimitiveDateTime): unzoned(), plain, local);

    let since = [0, 1_709_251_200_000_000_100, i64::MAX / 100 * 100];
    let system = since.map(|n| SystemTime::UNIX_EPOCH + Duration::from_nanos(n as u64));
    kind!(key (SystemTime): numbers(since, INSTANT), system, "Struct(\"secs_since_epoch\"",
        fails numbers([-1], INSTANT) => "before 1970", fails unzoned() => "needs Struct");
}

#[tokio::test]
async fn durations() {
    let (span, positive) = ("Duration(ns)", [0, 1, i64::MAX]);
    let of_std = positive.map(|n| Duration::from_nanos(n as u64));
    kind!(key (Duration): numbers(positive, span), of_std, "Struct(\"secs\"",
        fails numbers([-1], span) => "negative");
    let of_jiff = NANOS.map(jiff::SignedDuration::from_nanos);
    let as_text = Arc::new(StringArray::from_iter_values(of_jiff.map(|span| span.to_string())));
    for column in [numbers(NANOS, span), as_text] {
        kind!(key (jiff::SignedDuration): column, of_jiff, "Utf8");
    }
    let of_chrono = NANOS.map(chrono::TimeDelta::nanoseconds);
    kind!(key (chrono::TimeDelta): numbers(NANOS, span), of_chrono, "Struct(\"c0\"");
    kind!(key (time::Duration): numbers(NANOS, span), NANOS.map(time::Duration::nanoseconds), span,
        fails numbers([10_000_000_000], "Duration(s)") => "in `value`");
}

/// The sample is no tuple here, so a null skips its row. `Frequencies` has its keys in tuples.
#[tokio::test]
async fn a_time_as_the_whole_sample() {
    macro_rules! whole {
        ($type:ty, $kind:expr, $shown:expr) => {{
            #[derive(Aggregate, Serialize, Deserialize)]
            #[aggregate(sample = $type, output = Counts, output_derive(Serialize, Deserialize))]
            struct Tally(Frequencies<$type>);

            let context = function::<Tally>(&numbers([1500], $kind));
            let shown = text(&context, "SELECT f(x) FROM t").await;
            assert!(shown.contains(&format!("[{{c0: {}, c1: 600}}]", $shown)), "{shown}");
        }};
    }
    let (span, instant) = ("Duration(ms)", "Timestamp(ms, \"+00:00\")");
    whole!(jiff::SignedDuration, span, "PT1.5S");
    whole!(chrono::TimeDelta, span, "{c0: 1, c1: 500000000}");
    whole!(SystemTime, instant, "{secs_since_epoch: 1, nanos_since_epoch: 500000000}");
    whole!(time::OffsetDateTime, instant, "1970-01-01T00:00:01.500Z");
}
