//! Summarises daily weather in one parallel pass: four years of Seattle's, or the file given.
//!
//!     cargo run --release --example weather [FILE]

mod read;

use std::fmt::{self, Display};
use std::io::Write;
use std::process::ExitCode;

use aggregate::prelude::*;
use read::Day;

const SEATTLE: &[u8] = include_bytes!("../../data/seattle-weather.csv");

#[derive(Aggregate)]
#[aggregate(sample = f64)]
struct Temperature {
    highest: Max<f64>,
    lowest: Min<f64>,
    spread: Variance,
}

#[derive(Aggregate)]
#[aggregate(sample = Day)]
struct Weather {
    days: Count,
    #[aggregate(by = sample.year, of = sample.precipitation)]
    precipitation: Mapped<i16, Sum<f64>>,
    #[aggregate(of = sample.temp_max)]
    daily_high: Temperature,
    #[aggregate(of = sample.temp_min)]
    daily_low: Temperature,
    #[aggregate(by = sample.weather)]
    kinds: Mapped<String, Count>,
}

impl Display for Weather {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} days\n\nYear   Precipitation (mm)", self.days.0)?;
        for (year, total) in self.precipitation.iter_sorted() {
            writeln!(f, "{year:<6} {:>18.1}", total.0)?;
        }

        writeln!(f, "\nTemperature (°C)  Highest   Lowest     Mean  Deviation")?;
        let cell = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
        for (name, of) in [("Daily high", &self.daily_high), ("Daily low", &self.daily_low)] {
            let (mean, deviation) = (cell(of.spread.mean()), cell(of.spread.sample_std_dev()));
            writeln!(
                f,
                "{name:<16} {:>8.1} {:>8.1} {mean:>8} {deviation:>10}",
                of.highest.0, of.lowest.0
            )?;
        }

        writeln!(f, "\nWeather       Days")?;
        let mut kinds: Vec<(&String, &Count)> = self.kinds.iter_sorted().collect();
        kinds.sort_by_key(|&(_, days)| std::cmp::Reverse(days));
        kinds.iter().try_for_each(|(kind, days)| writeln!(f, "{kind:<12} {:>5}", days.0))
    }
}

fn run() -> Result<(), String> {
    let days: Vec<Day> = match std::env::args_os().nth(1) {
        None => read::days(SEATTLE)?,
        Some(path) => std::fs::read(&path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| read::days(&bytes))
            .map_err(|cause| format!("{}: {cause}", path.display()))?,
    };
    let table = Weather::par_from_samples(&days).to_string();
    std::io::stdout().write_all(table.as_bytes()).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seattle_gives_its_published_figures() {
        let weather = Weather::par_from_samples(&read::days(SEATTLE).unwrap());
        let spread = weather.daily_high.spread;
        assert!((spread.mean().unwrap() - 16.4390828).abs() < 1e-7);
        assert!((spread.sample_std_dev().unwrap() - 7.3497581).abs() < 1e-7);
        assert_eq!((weather.daily_high.highest.0, weather.daily_low.lowest.0), (35.6, -7.1));

        let words = weather.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.starts_with("1461 days"));
        assert!(words.contains("2012 1226.0 2013 828.0 2014 1232.8 2015 1139.2"));
        assert!(words.ends_with("sun 714 fog 411 rain 259 drizzle 54 snow 23"));
    }

    #[test]
    fn a_bad_row_is_reported_with_its_line() {
        let rows = [
            ("2012/01/02,wet,1,1,sun", "`precipitation` is \"wet\""),
            ("2012/01/02,0,NaN,1,sun", "`temp_max` is \"NaN\""),
            ("2013/02/29,0,1,1,sun", "`date` is \"2013/02/29\""),
            ("2012/01/02,0,1,1", "4 cells"),
            ("2012/01/02,0,1,1,\"sun\n2012/01/03,0,1,1,sun", "quote"),
        ];
        for (row, cause) in rows {
            for end in ["\n", "\r\n", "\r"] {
                let lines = [
                    "date,precipitation,temp_max,temp_min,weather",
                    "2012-01-01,0,1,1,sun",
                    "",
                    row,
                ];
                let error = read::days(lines.join(end).as_bytes()).err().unwrap();
                assert!(error.starts_with("line 4: ") && error.contains(cause), "{error}");
            }
        }
    }
}
