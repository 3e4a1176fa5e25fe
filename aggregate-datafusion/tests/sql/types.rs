//! The Arrow types of arguments and results.

use jiff::Timestamp;
use jiff::civil::Date;
use rust_decimal::Decimal;

use super::*;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
enum Kind {
    Sale,
    Refund,
}

#[derive(Deserialize)]
struct Entry {
    day: Date,
    at: Timestamp,
    price: Decimal,
    kind: Kind,
    note: Option<String>,
    sizes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
enum Verdict {
    Nothing,
    Pair(u8, char),
    Named { why: String },
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Entry, output = Summary, output_derive(Serialize, Deserialize))]
#[aggregate(computed(
    verdicts: Vec<Verdict> = vec![Verdict::Nothing, Verdict::Pair(1, 'é'), Verdict::Named { why: "so".into() }],
    chrono: chrono::NaiveDateTime = "2024-02-29T01:02:03.5".parse().unwrap(),
    clock: jiff::civil::Time = "01:02:03".parse().unwrap(),
    time: time::OffsetDateTime = time::OffsetDateTime::UNIX_EPOCH.to_offset(time::UtcOffset::from_hms(1, 0, 0).unwrap()),
    large: i128 = -(10_i128.pow(37)),
    narrow: f32 = 0.1,
))]
struct Ledger {
    #[aggregate(of = sample.day)]
    first_day: Nullable<Min<Date>>,
    #[aggregate(of = sample.at)]
    latest: Nullable<Max<Timestamp>>,
    #[aggregate(by = sample.day, of = sample.price)]
    takings: Mapped<Date, Sum<Decimal>>,
    #[aggregate(by = (sample.kind.clone(), sample.day.month()))]
    kinds: Mapped<(Kind, i8), Count>,
    #[aggregate(by = sample.note)]
    notes: Mapped<Option<String>, Count>,
    #[aggregate(each = sample.sizes)]
    sizes: TopK<u8, 2>,
    #[aggregate(of = sample.day)]
    few_days: FrequenciesUpTo<Date, 1>,
}

const ENTRIES: &str = "ledger(column1, arrow_cast(column2, 'Timestamp(s, \"+02:00\")'),
        CAST(column3 AS DECIMAL(10, 2)), arrow_cast(column4, 'Dictionary(Int32, Utf8)'), column5, column6)
    FROM (VALUES
        (DATE '2024-03-01', '2024-03-01T10:00:00Z', '0.10', 'Sale', NULL, X'0109'),
        (DATE '2024-03-01', '2024-03-02T11:00:00Z', '0.20', 'Sale', 'late', X'05'),
        (DATE '2024-02-29', '2024-03-01T09:00:00Z', '-7.25', 'Refund', NULL, X''))";

fn ledger() -> SessionContext {
    let mut context = context(&[]);
    aggregate_datafusion::register::<Ledger>(&mut context, "ledger").unwrap();
    context
}

#[tokio::test]
async fn each_field_has_a_fitting_type_and_its_value() {
    let cases = [
        ("first_day", "Date32", "2024-02-29"),
        ("latest", "Timestamp(ns, \"+00:00\")", "2024-03-02T11:00:00Z"),
        (
            "takings",
            "Decimal128(38, 18)",
            "{2024-02-29: -7.250000000000000000, 2024-03-01: 0.300000000000000000}",
        ),
        ("kinds", "Map(", "{{c0: Sale, c1: 3}: 2, {c0: Refund, c1: 2}: 1}"),
        ("notes", "List(", "[{key: , value: 2}, {key: late, value: 1}]"),
        ("sizes", "List(non-null UInt8)", "[9, 5]"),
        ("few_days", "Struct(", "{Ok: , Err: {limit: 1}}"),
        (
            "verdicts",
            "List(",
            "[{Nothing: true, Pair: , Named: }, {Nothing: , Pair: {c0: 1, c1: é}, Named: }, {Nothing: , Pair: , Named: {why: so}}]",
        ),
        ("chrono", "Timestamp(ns)", "2024-02-29T01:02:03.500"),
        ("clock", "Time64(ns)", "01:02:03"),
        ("time", "Timestamp(ns, \"+00:00\")", "1970-01-01T00:00:00Z"),
        ("large", "Decimal128(38, 0)", "-10000000000000000000000000000000000000"),
        ("narrow", "Float32", "0.1"),
    ];
    let (context, entries) = (ledger(), ENTRIES.replacen("column6)", "column6) AS l", 1));
    for (field, kind, value) in cases {
        let sql = format!("SELECT get_field(l, '{field}') FROM (SELECT {entries})");
        let found = run(&context, &sql).await.unwrap()[0].column(0).data_type().to_string();
        assert!(found.contains(kind), "{field} is {found}");
        let shown = text(&context, &sql).await;
        assert!(shown.contains(&format!("| {value} ")), "{shown}");
    }
    let none = text(&context, &format!("SELECT {ENTRIES} WHERE column4 = 'x'")).await;
    assert!(
        none.contains("{first_day: , latest: , takings: {}, kinds: {}, notes: [], sizes: []"),
        "{none}"
    );
}

#[tokio::test]
async fn a_timestamp_with_no_zone_is_no_instant() {
    let sql = format!("SELECT {}", ENTRIES.replace(", \"+02:00\"", ""));
    assert_fails(ledger().sql(&sql).await, "for `at`, and was given Timestamp(s)");
}

#[tokio::test]
async fn a_result_that_its_type_cannot_hold_is_an_error() {
    let sql = format!("SELECT {}", ENTRIES.replace("2024-03-02T", "9999-03-02T"));
    assert_fails(run(&ledger(), &sql).await, "in `latest`");
    let entries = ENTRIES.replace("(10, 2)", "(28, 2)").replace("-7.25", &"9".repeat(21));
    assert_fails(run(&ledger(), &format!("SELECT {entries}")).await, "in `takings`");
}

#[tokio::test]
async fn a_decimal_is_rounded_at_18_places() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Decimal, output = Exact, output_derive(Serialize, Deserialize))]
    struct Average(MeanOf<Decimal>);

    let mut context = context(&[]);
    aggregate_datafusion::register::<Average>(&mut context, "average").unwrap();
    let mean =
        rows::<Decimal>(&context, "SELECT average(column1) FROM (VALUES (0), (1), (1))").await;
    assert_eq!(mean[0].to_string(), "0.666666666666666667");
}

#[tokio::test]
async fn plain_fields_finish_as_themselves() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Sale<'_>, sum, output = Done, output_derive(Debug, PartialEq, Serialize, Deserialize))]
    struct Plain {
        #[aggregate(of = 1)]
        rows: u64,
        #[aggregate(of = std::time::Duration::from_millis(sample.value.unsigned_abs()))]
        busy: std::time::Duration,
        #[aggregate(min, of = sample.value)]
        least: Option<i64>,
        #[aggregate(of = [u32::from(sample.value < 0), u32::from(sample.value >= 0)])]
        signs: [u32; 2],
        #[aggregate(by = sample.product, of = (1, sample.value))]
        products: std::collections::HashMap<String, (u64, i64)>,
        #[aggregate(merge, of = sample.value)]
        mean: Mean,
    }
    let sales = sales(5000, 7);
    let mut context = context(&sales);
    aggregate_datafusion::register::<Plain>(&mut context, "plain").unwrap();
    let states =
        "SELECT shop, plain_state(product, value) AS state FROM sales GROUP BY shop, product";
    for sql in [
        "SELECT shop, plain(product, value) FROM sales GROUP BY shop",
        &format!("SELECT shop, plain_merge(state) FROM ({states}) GROUP BY shop"),
    ] {
        let found = rows::<(i64, Done)>(&context, sql).await;
        assert_eq!(found.len(), 7);
        for (shop, figures) in found {
            let own = samples(sales.iter().filter(|row| row.0 == shop));
            assert_eq!(figures, Plain::from_samples(&own).finish());
        }
    }
}

#[tokio::test]
async fn an_empty_min_or_max_is_the_bound_of_its_sql_type() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Decimal, output = Ends, output_derive(Serialize, Deserialize))]
    struct Extremes {
        least: Min<Decimal>,
        most: Max<Decimal>,
        #[aggregate(of = sample.mantissa())]
        wide: Min<i128>,
    }

    let mut context = context(&[(1, None, Some(5)), (2, None, None)]);
    aggregate_datafusion::register::<Extremes>(&mut context, "f").unwrap();
    let (bound, wide) = (format!("{}.{}", "9".repeat(20), "9".repeat(18)), "9".repeat(38));
    for sql in [
        "SELECT f(value) FROM sales GROUP BY shop",
        "SELECT (SELECT f(sales.value) FROM sales WHERE shop = r.value) FROM range(2) AS r",
    ] {
        let shown = text(&context, sql).await;
        assert!(shown.contains("{least: 5.000000000000000000, most: 5.0"), "{shown}");
        assert!(
            shown.contains(&format!("least: {bound}, most: -{bound}, wide: {wide}")),
            "{shown}"
        );
    }
    // It is no empty `Max`, but a value.
    let sql = format!("SELECT f(CAST('{}' AS DECIMAL(38, 0)))", Decimal::MAX);
    assert_fails(run(&context, &sql).await, "in `most`");
}

#[tokio::test]
async fn a_struct_argument_must_name_a_field() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Point {
        x: Option<i64>,
        #[serde(alias = "height")]
        y: Option<i64>,
    }

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = (Point,), output = Place, output_derive(Serialize, Deserialize))]
    struct Points(#[aggregate(of = (sample.0.x, sample.0.y))] Vec<(Option<i64>, Option<i64>)>);

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Points>(&mut context, "points").unwrap();
    let cases = [
        ("named_struct('y', 2, 'x', 1)", (Some(1), Some(2))),
        ("named_struct('note', 'a', 'X', 1)", (Some(1), None)),
        ("named_struct('height', 2)", (None, Some(2))),
    ];
    for (argument, expected) in cases {
        let sql = format!("SELECT 0, points({argument})");
        assert_eq!(rows::<(u8, Vec<_>)>(&context, &sql).await, [(0, vec![expected])]);
    }
    for argument in ["struct(1, 2)", "named_struct('lat', 1)", "arrow_cast(1, 'Duration(s)')"] {
        assert_fails(context.sql(&format!("SELECT points({argument})")).await, "needs Struct(");
    }
}

#[tokio::test]
async fn a_key_that_checks_its_text_does_not_hide_what_follows_it() {
    use std::net::IpAddr;

    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    #[serde(try_from = "String")]
    struct Code(String);

    impl TryFrom<String> for Code {
        type Error = &'static str;

        fn try_from(text: String) -> Result<Self, Self::Error> {
            if text.starts_with("AB-") { Ok(Self(text)) } else { Err("it is no code") }
        }
    }

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = (Code, IpAddr, Date, chrono::Weekday))]
    #[aggregate(output = Visits, output_derive(Serialize, Deserialize))]
    #[aggregate(computed(days: Vec<(chrono::Weekday, u8)> = vec![(self.day.0.as_ref().map_or(chrono::Weekday::Sun, |day| day.0), 1)]))]
    struct Log {
        #[aggregate(by = sample.0.clone())]
        codes: Mapped<Code, Count>,
        #[aggregate(of = (sample.1, sample.2))]
        pairs: Frequencies<(IpAddr, Date)>,
        #[aggregate(of = sample.3)]
        day: Nullable<Last<chrono::Weekday>>,
    }

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Log>(&mut context, "f").unwrap();
    let shown = text(&context, "SELECT f('AB-1', '::1', DATE '2024-03-01', 'Friday')").await;
    let expected = "{codes: {AB-1: 1}, pairs: [{c0: {c0: ::1, c1: 2024-03-01}, c1: 1}], day: Fri, days: [{c0: Fri, c1: 1}]}";
    assert!(shown.contains(expected), "{shown}");
}

#[tokio::test]
async fn an_alias_is_no_member_of_a_result() {
    #[derive(Serialize, Deserialize)]
    struct Line {
        #[serde(alias = "amount", alias = "worth")]
        total: u64,
        #[serde(rename = "on", alias = "date")]
        day: Option<Date>,
        #[serde(alias = "address")]
        host: std::net::Ipv4Addr,
    }

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = Lines, output_derive(Serialize, Deserialize))]
    #[aggregate(computed(
        lines: Vec<Line> = vec![Line { total: self.n.0, day: None, host: [1, 2, 3, 4].into() }]
    ))]
    struct Bill {
        n: Count,
    }

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Bill>(&mut context, "bill").unwrap();
    let shown = text(&context, "SELECT bill(7)").await;
    assert!(shown.contains("{n: 1, lines: [{total: 1, on: , host: 1.2.3.4}]}"), "{shown}");
}

#[tokio::test]
async fn a_duration_as_the_sample_is_one_argument_or_its_two_members() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = std::time::Duration, output = Spent, output_derive(Serialize, Deserialize))]
    struct Busy(Sum<std::time::Duration>);

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Busy>(&mut context, "busy").unwrap();
    for arguments in ["arrow_cast(1500, 'Duration(ms)')", "1, 500000000"] {
        let shown = text(&context, &format!("SELECT busy({arguments})")).await;
        assert!(shown.contains("{secs: 1, nanos: 500000000}"), "{shown}");
    }
    assert_fails(context.sql("SELECT busy(now())").await, "takes (secs, nanos)");
}

#[tokio::test]
async fn a_decimal_keeps_every_digit() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Decimal, output = Digits, output_derive(Serialize, Deserialize))]
    struct Money {
        total: Sum<Decimal>,
        each: Frequencies<Decimal>,
    }

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Money>(&mut context, "f").unwrap();
    let shown = text(&context, "SELECT f(CAST('12345678901234567.89' AS DECIMAL(19, 2)))").await;
    let digits = "12345678901234567.890000000000000000";
    let expected = format!("{{total: {digits}, each: [{{c0: {digits}, c1: 1}}]}}");
    assert!(shown.contains(&expected), "{shown}");
}

/// Any crate in a program can turn these features on.
#[test]
#[ignore = "builds the library again"]
fn a_decimal_keeps_every_digit_where_it_is_serialized_as_a_float() {
    for features in ["rust_decimal/serde-float", "rust_decimal/serde-float,rust_decimal/serde-str"]
    {
        let mut cargo = std::process::Command::new(env!("CARGO"));
        // Cargo sets these for a test. The build script of `ring` watches them, and all of DataFusion would be built again.
        for (name, _) in std::env::vars_os() {
            if ["CARGO_PKG_", "CARGO_MANIFEST_"]
                .iter()
                .any(|own| name.to_string_lossy().starts_with(own))
            {
                cargo.env_remove(name);
            }
        }
        let output = cargo
            .args(["test", "--workspace", "--all-features", "--features", features])
            .args(["--test", "sql", "--", "--exact", "types::a_decimal_keeps_every_digit"])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}
