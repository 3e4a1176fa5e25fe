//! Summarises daily weather in one parallel pass: four years of Seattle's, or the file given.
//!
//!     cargo run --release --example weather [FILE]

use aggregate::{prelude::*, source};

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
#[aggregate(sample = Day<'_>)]
struct Weather {
    days: Count,
    #[aggregate(by = sample.date.year(), of = sample.precipitation)]
    precipitation: Mapped<i16, Sum<f64>>,
    #[aggregate(of = sample.temp_max)]
    daily_high: (Max<f64>, Min<f64>, Variance),
    #[aggregate(of = sample.temp_min)]
    daily_low: (Max<f64>, Min<f64>, Variance),
    #[aggregate(of = sample.weather)]
    kinds: Frequencies<String>,
}

fn main() -> Result<(), source::ReadError> {
    let path = std::env::args_os().nth(1).unwrap_or(SEATTLE.into());
    let weather: Weather = source::csv(path).aggregate()?;

    println!("{} days\n\nYear   Precipitation (mm)", weather.days);
    for (year, total) in weather.precipitation.finish() {
        println!("{year:<6} {total:>18.1}");
    }
    println!("\nTemperature (°C)  Highest   Lowest     Mean  Deviation");
    let cell = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
    for (name, of) in [("Daily high", weather.daily_high), ("Daily low", weather.daily_low)] {
        let (highest, lowest, spread) = of;
        let (mean, deviation) = (cell(spread.mean()), cell(spread.sample_std_dev()));
        println!("{name:<16} {highest:>8.1} {lowest:>8.1} {mean:>8} {deviation:>10}");
    }
    println!("\nWeather       Days");
    for (kind, days) in weather.kinds.finish() {
        println!("{:<12} {days:>5}", kind.escape_debug().to_string());
    }
    Ok(())
}
