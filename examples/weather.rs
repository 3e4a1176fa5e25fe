//! Summarises daily weather in one parallel pass: four years of Seattle's, or the file given.
//!
//!     cargo run --release --example weather [FILE]

use aggregate::{Table, prelude::*, source};

const SEATTLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/seattle-weather.csv");

#[derive(serde::Deserialize)]
struct Day<'a> {
    date: jiff::civil::Date,
    precipitation: f64,
    temp_max: f64,
    temp_min: f64,
    weather: &'a str,
}

#[derive(Aggregate)]
#[aggregate(sample = Day<'_>, table)]
struct Days {
    days: Count,
    #[aggregate(of = sample.precipitation)]
    precipitation: Sum<f64>,
    #[aggregate(of = sample.temp_min)]
    lowest: Nullable<Min<f64>>,
    #[aggregate(of = sample.temp_max)]
    highest: Nullable<Max<f64>>,
    #[aggregate(of = sample.temp_max)]
    mean_high: Mean,
}

#[derive(Aggregate)]
#[aggregate(sample = Day<'_>, table)]
struct Weather {
    overall: Days,
    #[aggregate(by = sample.date.year())]
    years: Mapped<i16, Days>,
    #[aggregate(by = sample.weather)]
    kinds: Mapped<String, Days>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).unwrap_or(SEATTLE.into());
    let weather: Weather = source::csv(path).aggregate()?;
    println!("{}", Table::of(weather)?);
    Ok(())
}
