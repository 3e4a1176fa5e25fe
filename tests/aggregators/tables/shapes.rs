use std::collections::BTreeMap;
use std::time::Duration;

use aggregate::{Table, prelude::*};
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::json;

use super::{csv, json, table};
use crate::common::*;

type Flight = (&'static str, &'static str, Option<f64>);

#[derive(Aggregate)]
#[aggregate(sample = Flight, output = Range, output_derive(Serialize))]
struct Delay {
    #[aggregate(of = sample.2?)]
    mean: Mean,
    #[aggregate(of = sample.2?)]
    worst: TopK<f64, 2>,
}

#[derive(Aggregate)]
#[aggregate(sample = Flight, output = Figures, output_derive(Serialize))]
struct Route {
    flights: Count,
    #[aggregate(when = sample.2.is_some())]
    delay: Nullable<Delay>,
}

#[derive(Aggregate)]
#[aggregate(sample = Flight, output = Summary, output_derive(Serialize))]
struct Airline {
    flights: Count,
    #[aggregate(by = (sample.0, sample.1))]
    routes: Mapped<(String, String), Route>,
    #[aggregate(by = sample.0, by = sample.2.is_some())]
    known: Mapped<String, Mapped<bool, Count>>,
    #[aggregate(of = sample.1)]
    targets: Frequencies<String>,
}

const FLIGHTS: [Flight; 4] = [
    ("JFK", "SEA", Some(10.0)),
    ("EWR", "東京", None),
    ("JFK", "SEA", Some(-2.5)),
    ("JFK", "LAX", Some(100.0 / 3.0)),
];

fn airline(flights: &[Flight]) -> Table {
    Table::new(&Airline::from_samples(flights).finish()).unwrap()
}

#[test]
fn each_collection_of_a_struct_is_a_part() {
    let expected = "\
flights
      4

routes
from  to    flights  delay.mean  delay.worst
EWR   東京        1           -  -
JFK   LAX         1       33.33  [33.33]
JFK   SEA         2        3.75  [10, -2.5]

origin  timed  known
EWR     false      1
JFK     true       3

key   targets
SEA         2
LAX         1
東京        1";
    assert_eq!(airline(&FLIGHTS).keys(["from", "to", "origin", "timed"]).to_string(), expected);
    assert_eq!(json(&airline(&FLIGHTS))["all"], json!([{"flights": 4}]));
    let error = airline(&FLIGHTS).write_csv(Vec::new()).unwrap_err().to_string();
    assert!(error.ends_with(r#"`.part(..)` from "all", "routes", "known", "targets""#), "{error}");
}

#[test]
fn columns_are_chosen_and_rows_sorted_and_limited() {
    let routes = || airline(&FLIGHTS).part("routes").unwrap().keys(["from", "to"]);
    let chosen = routes().sort("delay.mean").unwrap().columns(["delay", "to", "flights"]).unwrap();
    let expected = "from,to,delay.mean,delay.worst,flights\nJFK,SEA,3.75,\"[10.0,-2.5]\",2\n\
                    JFK,LAX,33.333333333333336,[33.333333333333336],1\nEWR,東京,,,1\n";
    assert_eq!(csv(&chosen), expected);
    let worst = routes().sort_desc("delay.mean").unwrap().limit(1).columns(["flights"]).unwrap();
    assert_eq!(json(&worst), json!([{"from": "JFK", "to": "LAX", "flights": 1}]));

    let error = routes().sort("mean").unwrap_err().to_string();
    assert!(
        error.starts_with(r#"there is no column "mean"; the columns are "from", "to", "flights""#)
    );
    assert!(routes().columns(["flight"]).is_err() && airline(&FLIGHTS).part("route").is_err());
}

#[test]
fn what_works_on_data_works_on_none() {
    for flights in [&[][..], &FLIGHTS[1..2]] {
        let routes = airline(flights).part("routes").unwrap().keys(["from", "to"]);
        let routes = routes.sort_desc("delay.mean").unwrap().columns(["delay.mean"]).unwrap();
        assert!(csv(&routes).starts_with("from,to,delay.mean\n"));
        assert_eq!(
            json(&airline(flights).part("targets").unwrap()).as_array().unwrap().len(),
            flights.len()
        );
    }
}

#[test]
fn numbers_sort_by_value_and_read_back_whole() {
    for_all(
        lists((proptest::num::i128::ANY, -9999..9999_i64, proptest::num::f64::NORMAL)),
        |rows| {
            let mut rows: Vec<_> = rows
                .into_iter()
                .map(|(a, b, c)| (a >> (b & 127), Decimal::new(b, (a & 3) as u32), c))
                .collect();
            let mut sorted = table(&rows);
            for column in ["0", "1", "2"] {
                sorted = sorted.sort(column).unwrap();
                match column {
                    "0" => rows.sort_by_key(|row| row.0),
                    "1" => rows.sort_by_key(|row| row.1),
                    _ => rows.sort_by(|a, b| a.2.total_cmp(&b.2)),
                }
                let text = csv(&sorted);
                let cells = text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
                let read = cells.map(|row| {
                    (row[0].parse().unwrap(), row[1].parse().unwrap(), row[2].parse().unwrap())
                });
                assert_eq!(read.collect::<Vec<(i128, Decimal, f64)>>(), rows);
            }
        },
    );
}

#[test]
fn text_stays_text() {
    let texts = ["=1+1", " @x", "-2", "+1", "\tx", "a,\"b\"\n", "\x1b[2J\u{202e}\u{9b}", "plain"];
    let pairs = table(texts.map(|text| (text, -1)).to_vec()).keys(["=name"]);
    let written = csv(&pairs);
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(written.as_bytes());
    let read: Vec<(String, String)> = reader.deserialize().map(Result::unwrap).collect();
    let expected = ["'=name", "'=1+1", "' @x", "'-2", "'+1", "'\tx", texts[5], texts[6], "plain"];
    assert!(read.iter().map(|row| &row.0).eq(expected) && read[1].1 == "-1");
    assert_eq!(json(&pairs), json!(texts.map(|text| json!({"=name": text, "value": -1}))));
    let shown = pairs.to_string();
    assert!(shown.lines().count() == 9 && shown.contains(r"\u{1b}[2J\u{202e}\u{9b}"), "{shown}");
}

#[test]
fn floats_have_sensible_digits() {
    let shown = |values: &[f64]| {
        table(values).to_string().split_whitespace().skip(1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(shown(&[0.1 + 0.2, 100.0]), "0.3 100.0");
    assert_eq!(shown(&[55_909_065_222.827_7]), "55909065222.83");
    assert_eq!(shown(&[0.0499852, -0.0]), "0.04999 0.00000");
    assert_eq!(
        shown(&[1e300, 2.0, 1.23456e-9, f64::NAN, f64::NEG_INFINITY]),
        "1.000e300 2 1.235e-9 NaN -inf"
    );
    assert_eq!(format!("{:.1}", table(2.0 / 3.0)), "value\n  0.7");
    assert_eq!(
        json(&table((f64::NAN, 0.1_f32, Duration::from_millis(1140)))),
        json!([{"0": "NaN", "1": 0.1, "2": 1.14}])
    );
}

#[test]
fn other_shapes() {
    #[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
    struct Key {
        value: u8,
        tags: Vec<(u8, u8)>,
    }
    assert_eq!(
        csv(&table(BTreeMap::from([(Key { value: 1, tags: vec![(2, 3)] }, 4)]))),
        "value,tags,value_2\n1,\"[[2,3]]\",4\n"
    );

    #[derive(Serialize)]
    struct Flat {
        #[serde(flatten)]
        inner: Range,
        kinds: Result<Vec<(char, u64)>, aggregate::TooManyKeys>,
    }
    let flat = |kinds: &[char]| Flat {
        inner: Range { mean: Some(1.0), worst: vec![] },
        kinds: FrequenciesUpTo::<char, 1>::from_samples(kinds).finish(),
    };
    let expected = json!({
        "all": [
            {"key": 1, "mean": 1.0, "worst": [], "kinds.Err.limit": null},
            {"key": 2, "mean": 1.0, "worst": [], "kinds.Err.limit": 1},
        ],
        "kinds": [{"key1": 1, "key2": "a", "kinds": 1}],
    });
    assert_eq!(json(&table(BTreeMap::from([(1, flat(&['a'])), (2, flat(&['a', 'b']))]))), expected);

    let wide =
        table((Variance::from_samples(&[1, 3]).finish(), Median::empty().finish())).to_string();
    assert_eq!(wide.lines().nth(4), Some("0.sample_std_dev       1.414"));
}

#[test]
fn big_integers_and_wrapped_decimals_are_numbers_and_wrapped_text_is_text() {
    use num_bigint::{BigInt, BigUint};
    #[derive(serde::Serialize)]
    #[serde(transparent)]
    struct Wrapped<T>(T);

    fn sorted<T: std::str::FromStr<Err: std::fmt::Debug>, W: serde::Serialize>(
        texts: &[&str],
        wrap: fn(T) -> W,
    ) -> String {
        let values = texts.iter().map(|text| wrap(text.parse().unwrap()));
        let map: std::collections::BTreeMap<u8, W> = (0..).zip(values).collect();
        let mut json = Vec::new();
        aggregate::Table::new(&map).unwrap().sort("value").unwrap().write_json(&mut json).unwrap();
        let rows = String::from_utf8(json).unwrap();
        let values = rows.lines().map(|row| row.split("value\":").nth(1).unwrap());
        values.map(|value| value.trim_end_matches(['}', ']', ','])).collect::<Vec<_>>().join(" ")
    }
    let huge = "340282366920938463463374607431000000001";
    let integers = [huge, "9", "-4294967296", "0"];
    assert_eq!(sorted(&integers, Sum::<BigInt>), format!("-4294967296 0 9 {huge}"));
    assert_eq!(sorted(&integers, Wrapped::<BigInt>), format!("-4294967296 0 9 {huge}"));
    assert_eq!(sorted(&[huge, "0"], Sum::<BigUint>), format!("0 {huge}"));
    let amounts = ["10.50", "9", "-0.25"];
    // `transparent` hides a `Decimal` from serde, and a plain newtype does not.
    #[derive(serde::Serialize)]
    struct Money(Decimal);
    assert_eq!(sorted(&amounts, Sum::<Decimal>), "-0.25 9 10.50");
    assert_eq!(sorted(&amounts, Money), "-0.25 9 10.50");
    assert_eq!(sorted(&amounts, Wrapped::<Decimal>), r#""-0.25" "10.50" "9""#);
    assert_eq!(sorted(&["1e-9", "2"], Wrapped::<bigdecimal::BigDecimal>), "0.000000001 2");
    assert_eq!(sorted(&amounts, Wrapped::<String>), r#""-0.25" "10.50" "9""#);
    let inline = |text: String| Wrapped(aggregate::TextKey::from(text));
    assert_eq!(sorted(&amounts, inline), r#""-0.25" "10.50" "9""#);
}
