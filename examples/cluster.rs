//! Aggregates files of weather on timely dataflow: in one process, or across several.
//!
//!     cargo run --release --features cluster --example cluster
//!     cargo run --release --features cluster --example cluster -- -n 2 -p 0 FILES    # and, at the same time,
//!     cargo run --release --features cluster --example cluster -- -n 2 -p 1 FILES
//!
//! The files are all CSV or all Parquet, with the columns of `data/seattle-weather.csv`, which is the
//! default. `-h` names a file with one `host:port` for each process.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use aggregate::dataflow::Job;
use aggregate::{prelude::*, source};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

const SEATTLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/seattle-weather.csv");

#[derive(Deserialize)]
struct Day<'a> {
    date: Date,
    weather: &'a str,
    temp_max: f64,
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Day<'_>)]
struct Climate {
    #[aggregate(by = sample.weather, of = sample.temp_max)]
    highs: Mapped<String, (Count, Mean)>,
    #[aggregate(when = sample.weather == "snow", of = sample.date)]
    snow: Nullable<(First<Date>, Last<Date>)>,
}

fn run() -> Result<(), Box<dyn Error>> {
    let (job, mut paths) = Job::from_args(std::env::args().skip(1))?;
    if paths.is_empty() {
        paths.push(SEATTLE.to_owned());
    }
    let is_parquet = paths[0].ends_with(".parquet") || Path::new(&paths[0]).is_dir();

    let result: Option<Climate> = job.run(move |share| {
        let files = source::files(&paths);
        Ok(if is_parquet {
            source::parquet(files).share(share).aggregate()?
        } else {
            source::csv(files).share(share).aggregate()?
        })
    })?;

    if let Some(climate) = result {
        for (weather, (days, high)) in climate.highs.finish() {
            println!("{weather}: {days} days, mean high {:.2}", high.unwrap_or(f64::NAN));
        }
        if let Some((first, last)) = climate.snow.finish() {
            println!("first snow {first}, last {last}");
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
