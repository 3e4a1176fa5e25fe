//! The questions about flights with `.rows()`, closures and `String`s.

use aggregate::prelude::*;
use aggregate::source;
use serde::Deserialize;

use crate::answers::*;
use crate::common::answers::Bench;
use crate::flights::{Delays, Departure, Q6};

#[derive(Deserialize)]
struct Delay {
    carrier: String,
    arr_delay: Option<f64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Delay)]
struct Lateness(
    Count,
    #[aggregate(of = sample.arr_delay?)] Max<f64>,
    #[aggregate(when = sample.arr_delay? > 0.0, of = sample.arr_delay?)] Mean,
);

#[derive(Deserialize)]
struct Route {
    month: i64,
    origin: String,
    dest: String,
    distance: i64,
}

#[derive(Deserialize)]
struct Arrival {
    dest: String,
    arr_delay: Option<f64>,
}

#[derive(Deserialize)]
struct Plane {
    carrier: String,
    tailnum: Option<String>,
}

#[derive(Deserialize)]
struct Leg {
    carrier: String,
    dest: String,
    distance: i64,
}

pub fn ask(bench: &Bench, path: &str) {
    let file = || source::parquet(path);
    let arrivals = || file().rows::<Arrival>().filter_map(|row| Some((row.dest, row.arr_delay?)));
    bench.question(
        1,
        || file().rows::<Delay>().aggregate_by(|row| &row.carrier).unwrap(),
        |(carrier, of): (String, Lateness)| lateness(carrier, of.0, of.1, of.2),
    );
    let summer = || file().rows::<Route>().filter(|row| (6..=8).contains(&row.month));
    let routes = || summer().map(|row| ((row.origin, row.dest), row.distance));
    bench.question(2, || routes().aggregate::<Mapped<_, _>>().unwrap(), route);
    bench.question(
        3,
        || arrivals().aggregate::<Mapped<String, Median>>().unwrap().finish(),
        figure,
    );
    bench.question(4, || percentiles(arrivals().aggregate().unwrap()), figure);
    let planes = || file().rows::<Plane>().filter_map(|row| Some((row.carrier, row.tailnum?)));
    type Fleets = Mapped<String, ExactDistinct<String>>;
    bench.question(5, || planes().aggregate::<Fleets>().unwrap().finish(), count);
    bench.question(6, || [file().rows::<Delays>().aggregate::<Q6>().unwrap()], delays);
    let days = || file().rows::<Departure>().map(|row| (row.time_hour.date(), row.distance));
    bench.question(7, || days().aggregate::<Mapped<jiff::civil::Date, Sum>>().unwrap(), total);
    let to_seattle = || file().rows::<Leg>().filter(|row| row.dest == "SEA");
    let legs = || to_seattle().map(|row| (row.carrier, row.distance));
    bench.question(8, || legs().aggregate::<Mapped<String, Sum>>().unwrap(), total);
}
