//! Sliding windows, and tumbling ones by count and by time.
//!
//!     cargo run --example windows

use aggregate::fold::{self, WindowEvent};
use aggregate::{Window, prelude::*};

/// Seconds and degrees. The reading from second 55 arrives late.
type Reading = (i64, f64);
const READINGS: [Reading; 7] =
    [(0, 18.0), (30, 19.5), (65, 22.0), (90, 21.0), (55, 20.5), (130, 19.0), (150, 17.5)];

fn main() {
    let mut recent = Window::<(Min<f64>, Max<f64>)>::new(3);
    for (_, degrees) in READINGS {
        recent.push(&degrees);
        let (low, high) = recent.value();
        println!("last three: {low} to {high}");
    }

    let mean = fold::mean().map_input(|reading: &Reading| reading.1);
    println!("means of pairs: {:?}", mean.take(2).runs(READINGS).flatten().collect::<Vec<f64>>());

    for event in mean.time_windows(60, |reading| reading.0, READINGS).allow_lateness(10) {
        match event {
            WindowEvent::Closed { start, output } => {
                println!("minute from second {start}: {output:?}")
            }
            WindowEvent::Late(reading) => println!("too late: {reading:?}"),
        }
    }
}
