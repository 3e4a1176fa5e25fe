//! Turns a group into a number for its key and its figures, which `benches/peers/everyday.py` compares.

use std::fmt::Display;

use aggregate::prelude::*;

use crate::flights::Q6;

pub type Answer = (i32, Vec<Option<f64>>);

/// The sum of the bytes of its text.
pub fn weight(key: impl Display) -> i32 {
    key.to_string().bytes().map(i32::from).sum()
}

pub fn answer<const N: usize>(key: impl Display, figures: [f64; N]) -> Answer {
    (weight(key), figures.map(Some).into())
}

pub fn lateness(carrier: String, flights: Count, longest: Max<f64>, mean: Mean) -> Answer {
    answer(carrier, [flights.0 as f64, longest.0, mean.value().unwrap()])
}

pub fn route(((origin, dest), (flights, miles)): ((String, String), (Count, Sum))) -> Answer {
    answer(origin + &dest, [flights.0 as f64, miles.0 as f64])
}

pub fn percentiles(delays: Mapped<String, Quantiles>) -> Mapped<String, Option<f64>> {
    delays.map_values(|delays| delays.quantile(0.95))
}

pub fn figure((key, figure): (String, Option<f64>)) -> Answer {
    (weight(key), vec![figure])
}

pub fn count((key, count): (String, impl Display)) -> Answer {
    answer(key, [count.to_string().parse().unwrap()])
}

pub fn total((key, total): (impl Display, Sum)) -> Answer {
    answer(key, [total.0 as f64])
}

pub fn delays(all: Q6) -> Answer {
    let figures =
        [all.departures, all.arrivals].into_iter().flat_map(|(mean, longest, variance)| {
            [mean.value(), Some(longest.0), variance.sample_variance()]
        });
    (0, figures.chain([Some(all.miles.0 as f64)]).collect())
}
