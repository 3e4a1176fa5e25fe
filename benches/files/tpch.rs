//! TPC-H query 1: in floats as question 1, and the example's own, in decimals, as question 2.

#[allow(dead_code)]
#[path = "../../examples/tpch.rs"]
mod example;

use aggregate::{prelude::*, source};
use jiff::civil::{Date, date};

use crate::common::answers::{Bench, setting};

const LAST_DAY: Date = date(1998, 9, 2);

#[derive(serde::Deserialize)]
struct Item<'a> {
    l_returnflag: &'a str,
    l_linestatus: &'a str,
    l_quantity: f64,
    l_extendedprice: f64,
    l_discount: f64,
    l_tax: f64,
    l_shipdate: Date,
}

#[derive(Aggregate)]
#[aggregate(sample = Item<'_>)]
struct Totals(
    #[aggregate(of = sample.l_quantity)] Sum<f64>,
    #[aggregate(of = sample.l_extendedprice)] Sum<f64>,
    #[aggregate(of = sample.l_extendedprice * (1.0 - sample.l_discount))] Sum<f64>,
    #[aggregate(of = sample.l_extendedprice * (1.0 - sample.l_discount) * (1.0 + sample.l_tax))]
    Sum<f64>,
    #[aggregate(of = sample.l_discount)] Sum<f64>,
    Count,
);

#[derive(Aggregate)]
#[aggregate(sample = Item<'_>)]
struct Pricing(
    #[aggregate(when = sample.l_shipdate <= LAST_DAY, by = (sample.l_returnflag, sample.l_linestatus))]
     Mapped<(String, String), Totals>,
);

/// The key as the peers weigh two texts of one letter.
const KEY: i32 = 3;

pub fn run(bench: &Bench, path: &str) {
    let in_decimals = || {
        let mut csv: Vec<u8> = Vec::new();
        example::answer(Some(path.to_owned())).unwrap().write_csv(&mut csv).unwrap();
        String::from_utf8(csv).unwrap().lines().skip(1).map(str::to_owned).collect::<Vec<String>>()
    };
    if setting("QUESTIONS", "") == "exact" {
        return println!("{}", serde_json::json!(in_decimals()));
    }
    bench.question(
        1,
        || source::parquet(path).aggregate::<Pricing>().unwrap().0,
        |(_, of)| {
            let rows = of.5.0 as f64;
            (
                KEY,
                [of.0.0, of.1.0, of.2.0, of.3.0, of.0.0 / rows, of.1.0 / rows, of.4.0 / rows, rows]
                    .map(Some)
                    .into(),
            )
        },
    );
    bench.question(2, in_decimals, |line| {
        (KEY, line.split(',').skip(2).map(|cell| cell.parse().ok()).collect())
    });
}
