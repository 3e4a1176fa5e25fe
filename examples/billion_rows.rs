//! The task of the One Billion Row Challenge: the least, mean and greatest temperature of each
//! station, from lines such as `Oslo;-3.4`.
//!
//!     cargo run --release --example billion_rows [FILE]

use aggregate::{prelude::*, source};

const A_FEW_ROWS: &str = "Oslo;-3.4\nLima;19.0\nOslo;7.2\n";

#[derive(Aggregate)]
#[aggregate(sample = (&str, f64))]
struct Stations {
    #[aggregate(by = sample.0, of = sample.1)]
    temperatures: Mapped<String, (Min<f64>, Mean, Max<f64>)>,
}

fn main() -> Result<(), source::ReadError> {
    let stations: Stations = match std::env::args_os().nth(1) {
        Some(path) => source::csv(path).delimiter(b';').no_header().aggregate()?,
        None => {
            source::csv(source::reader("sample", A_FEW_ROWS.as_bytes())).no_header().aggregate()?
        }
    };
    for (station, (least, mean, greatest)) in stations.temperatures.finish() {
        println!("{station}={least:.1}/{:.1}/{greatest:.1}", mean.unwrap_or(f64::NAN));
    }
    Ok(())
}
