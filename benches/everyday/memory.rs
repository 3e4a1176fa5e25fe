//! The structs of the questions about flights on rows in memory, against a loop on hashbrown. Both have one thread.

use std::collections::HashSet;

use aggregate::prelude::*;
use aggregate::source;
use hashbrown::{Equivalent, HashMap};
use jiff::civil::{Date, DateTime};
use serde::Deserialize;

use crate::common::{Target, compare};
use crate::flights::*;

#[derive(Deserialize)]
struct Flight {
    carrier: String,
    origin: String,
    dest: String,
    tailnum: Option<String>,
    month: i64,
    distance: i64,
    dep_delay: Option<f64>,
    arr_delay: Option<f64>,
    time_hour: DateTime,
}

#[derive(Hash)]
struct Pair<'a>(&'a str, &'a str);

impl Equivalent<(String, String)> for Pair<'_> {
    fn equivalent(&self, key: &(String, String)) -> bool {
        self.0 == key.0 && self.1 == key.1
    }
}

fn race<R, A, B>(
    question: u8,
    rows: impl Iterator<Item = R>,
    ours: impl Fn(&[R]) -> A,
    by_hand: impl Fn(&[R]) -> B,
) {
    let rows: Vec<R> = rows.collect();
    let name = format!("question {question} in memory / hashbrown");
    compare(&name, Target::SpeedAtLeast(0.9), || ours(&rows), || by_hand(&rows));
}

fn by_dest<V: Default>(rows: &[Arrival<'_>], add: impl Fn(&mut V, f64)) -> HashMap<String, V> {
    let mut groups: HashMap<String, V> = HashMap::new();
    for row in rows {
        row.arr_delay.inspect(|&delay| add(groups.entry_ref(row.dest).or_default(), delay));
    }
    groups
}

pub fn ask(path: &str) {
    let all: Vec<Flight> = source::parquet(path).rows().into_iter().map(Result::unwrap).collect();
    // Each text lies once in memory, so that neither side waits for it.
    let mut texts: HashSet<&str> = HashSet::new();
    for row in &all {
        texts.extend(
            [&row.carrier, &row.origin, &row.dest]
                .into_iter()
                .chain(&row.tailnum)
                .map(String::as_str),
        );
    }
    let text = |text: &str| *texts.get(text).unwrap();

    let rows =
        all.iter().map(|row| Delay { carrier: text(&row.carrier), arr_delay: row.arr_delay });
    race(1, rows, Q1::from_samples, |rows| {
        let mut groups: HashMap<String, (u64, f64, f64, u64)> = HashMap::new();
        for row in rows {
            let group = groups.entry_ref(row.carrier).or_insert((0, f64::MIN, 0.0, 0));
            group.0 += 1;
            if let Some(delay) = row.arr_delay {
                group.1 = group.1.max(delay);
                if delay > 0.0 {
                    (group.2, group.3) = (group.2 + delay, group.3 + 1);
                }
            }
        }
        groups
    });

    let rows = all.iter().map(|row| Route {
        month: row.month,
        origin: text(&row.origin),
        dest: text(&row.dest),
        distance: row.distance,
    });
    race(2, rows, Q2::from_samples, |rows| {
        let mut groups: HashMap<(String, String), (u64, i64)> = HashMap::new();
        for row in rows.iter().filter(|row| (6..=8).contains(&row.month)) {
            match groups.get_mut(&Pair(row.origin, row.dest)) {
                Some(group) => *group = (group.0 + 1, group.1 + row.distance),
                None => _ = groups.insert((row.origin.into(), row.dest.into()), (1, row.distance)),
            }
        }
        groups
    });

    let rows = all.iter().map(|row| Arrival { dest: text(&row.dest), arr_delay: row.arr_delay });
    race(
        3,
        rows.clone(),
        |rows| Q3::from_samples(rows).0.finish(),
        |rows| {
            let median = |(dest, mut delays): (String, Vec<f64>)| {
                let middle = delays.len() / 2;
                (dest, *delays.select_nth_unstable_by(middle, f64::total_cmp).1)
            };
            by_dest(rows, Vec::push).into_iter().map(median).collect::<Vec<_>>()
        },
    );
    race(4, rows, Q4::from_samples, |rows| {
        by_dest(rows, |own: &mut Quantiles, delay| own.push(&delay))
    });

    let rows = all.iter().map(|row| Plane {
        carrier: text(&row.carrier),
        tailnum: row.tailnum.as_deref().map(text),
    });
    race(5, rows, Q5::from_samples, |rows| {
        let mut groups: HashMap<String, hashbrown::HashSet<String>> = HashMap::new();
        for row in rows {
            row.tailnum.inspect(|&plane| {
                _ = groups
                    .entry_ref(row.carrier)
                    .or_default()
                    .get_or_insert_with(plane, str::to_owned)
            });
        }
        groups
    });

    let rows = all.iter().map(|row| Delays {
        dep_delay: row.dep_delay,
        arr_delay: row.arr_delay,
        distance: row.distance,
    });
    race(6, rows, Q6::from_samples, |rows| {
        let (mut both, mut miles) = ([(0.0, 0.0, 0.0, f64::MIN); 2], 0);
        for row in rows {
            for ((count, mean, squares, most), delay) in
                both.iter_mut().zip([row.dep_delay, row.arr_delay])
            {
                let Some(delay) = delay else { continue };
                let step: f64 = delay - *mean;
                *count += 1.0;
                *mean += step / *count;
                *squares += step * (delay - *mean);
                *most = most.max(delay);
            }
            miles += row.distance;
        }
        (both, miles)
    });

    let rows = all.iter().map(|row| Departure { time_hour: row.time_hour, distance: row.distance });
    race(7, rows, Q7::from_samples, |rows| {
        let mut groups: HashMap<Date, i64> = HashMap::new();
        rows.iter()
            .for_each(|row| *groups.entry(row.time_hour.date()).or_default() += row.distance);
        groups
    });

    let rows = all.iter().map(|row| Leg {
        carrier: text(&row.carrier),
        dest: text(&row.dest),
        distance: row.distance,
    });
    race(8, rows, Q8::from_samples, |rows| {
        let mut groups: HashMap<String, i64> = HashMap::new();
        for row in rows.iter().filter(|row| row.dest == "SEA") {
            *groups.entry_ref(row.carrier).or_default() += row.distance;
        }
        groups
    });
}
