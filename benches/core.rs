//! Derived aggregates against the loops that they replace.

mod common;

use std::hint::black_box;

use aggregate::prelude::*;
use common::{SAMPLES, Target, compare, generate, is_selected};
use rand::Rng;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct MonthYear {
    year: u16,
    month: u8,
}

struct Sample {
    date: MonthYear,
    value: i64,
}

#[derive(Aggregate)]
#[aggregate(sample = Sample)]
struct Stats {
    #[aggregate(by = sample.date, of = sample.value)]
    totals: Mapped<MonthYear, Sum>,
    #[aggregate(of = sample.date)]
    earliest: Nullable<Min<MonthYear>>,
    #[aggregate(of = sample.value)]
    largest: Max<i64>,
    #[aggregate(when = (100..=200).contains(&sample.value))]
    in_range: Count,
}

/// The hand loop, on any map. It does not check for overflow, as `Stats` does.
macro_rules! hand_loop {
    ($samples:expr, $map:ty) => {{
        let mut totals = <$map>::new();
        let (mut earliest, mut largest, mut in_range) = (None::<MonthYear>, i64::MIN, 0_u64);
        for sample in $samples {
            *totals.entry(sample.date).or_insert(0) += sample.value;
            if earliest.is_none_or(|known| sample.date < known) {
                earliest = Some(sample.date);
            }
            largest = largest.max(sample.value);
            in_range += u64::from((100..=200).contains(&sample.value));
        }
        (totals, earliest, largest, in_range)
    }};
}

fn samples(len: usize) -> Vec<Sample> {
    generate(len, |rng| Sample {
        date: MonthYear { year: rng.random_range(2010..2020), month: rng.random_range(1..=12) },
        value: rng.random_range(0..1000),
    })
}

fn grouped() {
    let samples = samples(SAMPLES);
    let samples = || black_box(samples.as_slice());
    let tuned = || Stats::from_samples(samples());
    let same_table = || hand_loop!(samples(), hashbrown::HashMap<MonthYear, i64>);
    let std_table = || hand_loop!(samples(), std::collections::HashMap<MonthYear, i64>);

    let (ours, theirs) = (tuned(), same_table());
    assert!(theirs.0.iter().all(|(date, total)| ours.totals[date].0 == *total));
    assert_eq!(
        (ours.earliest.finish(), ours.largest.0, ours.in_range.0),
        (theirs.1, theirs.2, theirs.3)
    );

    compare("Stats, from_samples / hashbrown loop", Target::TimeAtMost(1.1), tuned, same_table);
    compare("Stats, from_samples / std HashMap loop", Target::SpeedAtLeast(2.0), tuned, std_table);
    let by_definition = || concat_map(samples(), Stats::from_sample);
    compare(
        "Stats, concat_map / hashbrown loop",
        Target::TimeAtMost(1.5),
        by_definition,
        same_table,
    );
    compare(
        "Stats, iterator of a slice / hashbrown loop",
        Target::SpeedAtLeast(1.0),
        || samples().iter().aggregate::<Stats>(),
        same_table,
    );
    let any_iterator = || samples().iter().take_while(|sample| sample.value >= 0);
    compare(
        "Stats, any other iterator / hashbrown loop",
        Target::SpeedAtLeast(1.0),
        || any_iterator().aggregate::<Stats>(),
        || hand_loop!(any_iterator(), hashbrown::HashMap<MonthYear, i64>),
    );
}

struct Sale {
    year: u16,
    month: u8,
    value: i64,
}

/// As `Stats`, with a tuple for a key and only numbers besides.
#[derive(Aggregate)]
#[aggregate(sample = Sale)]
struct Months {
    #[aggregate(by = (sample.year, sample.month), of = sample.value)]
    totals: Mapped<(u16, u8), Sum>,
    #[aggregate(of = sample.value)]
    least: Min<i64>,
    #[aggregate(of = sample.value)]
    largest: Max<i64>,
    #[aggregate(when = (100..=200).contains(&sample.value))]
    in_range: Count,
}

fn tuple_keys() {
    let sales = generate(SAMPLES, |rng| {
        let month: u16 = rng.random_range(0..200);
        Sale {
            year: 2000 + month / 12,
            month: (month % 12 + 1) as u8,
            value: rng.random_range(0..1000),
        }
    });
    let ours = || Months::from_samples(black_box(&sales));
    let theirs = || {
        let mut totals = hashbrown::HashMap::<(u16, u8), i64>::new();
        let (mut least, mut largest, mut in_range) = (i64::MAX, i64::MIN, 0_u64);
        for sale in black_box(&sales) {
            *totals.entry((sale.year, sale.month)).or_insert(0) += sale.value;
            (least, largest) = (least.min(sale.value), largest.max(sale.value));
            in_range += u64::from((100..=200).contains(&sale.value));
        }
        (totals, least, largest, in_range)
    };
    let (found, expected) = (ours(), theirs());
    assert!(expected.0.iter().all(|(month, total)| found.totals[month].0 == *total));
    assert_eq!(
        (found.least.0, found.largest.0, found.in_range.0),
        (expected.1, expected.2, expected.3)
    );
    compare("Months, from_samples / hashbrown loop", Target::SpeedAtLeast(1.5), ours, theirs);
}

/// On so many samples that two threads have half a second of work each.
fn scaling() {
    if !is_selected("Scaling") {
        return;
    }
    let samples = samples(30 * SAMPLES);
    let on_first = |len: usize| Stats::from_samples(black_box(&samples[..len]));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("two threads");
    let parallel = || pool.install(|| Stats::par_from_samples(black_box(&samples)));
    compare("Scaling: Stats, 2 threads / 1 thread", Target::SpeedAtLeast(1.8), parallel, || {
        on_first(samples.len())
    });
    compare(
        "Scaling: Stats, ten times the rows",
        Target::TimeAtMost(12.0),
        || on_first(10 * SAMPLES),
        || on_first(SAMPLES),
    );
}

#[derive(Clone, Copy)]
struct Welford {
    mean: f64,
    squares: f64,
    min: f64,
    max: f64,
}

/// Welford's loop over `N` columns, which share their count.
fn welford<S, const N: usize>(samples: &[S], columns: impl Fn(&S) -> [f64; N]) -> [Welford; N] {
    let mut states =
        [Welford { mean: 0.0, squares: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }; N];
    let mut count = 0.0;
    for sample in samples {
        count += 1.0;
        for (state, value) in states.iter_mut().zip(columns(sample)) {
            let delta = value - state.mean;
            state.mean += delta / count;
            state.squares += delta * (value - state.mean);
            state.min = if value < state.min { value } else { state.min };
            state.max = if value > state.max { value } else { state.max };
        }
    }
    states
}

type Column = (Variance, Min<f64>, Max<f64>);

struct Reading {
    a: f64,
    b: f64,
    c: f64,
    d: f64,
    e: f64,
}

#[derive(Aggregate)]
#[aggregate(sample = Reading)]
struct Columns {
    #[aggregate(of = sample.a)]
    a: Column,
    #[aggregate(of = sample.b)]
    b: Column,
    #[aggregate(of = sample.c)]
    c: Column,
    #[aggregate(of = sample.d)]
    d: Column,
    #[aggregate(of = sample.e)]
    e: Column,
}

/// The same, with a field for each aggregator.
#[derive(Aggregate)]
#[aggregate(sample = Reading)]
#[rustfmt::skip]
struct FlatColumns(
    #[aggregate(of = sample.a)] Variance, #[aggregate(of = sample.a)] Min<f64>, #[aggregate(of = sample.a)] Max<f64>,
    #[aggregate(of = sample.b)] Variance, #[aggregate(of = sample.b)] Min<f64>, #[aggregate(of = sample.b)] Max<f64>,
    #[aggregate(of = sample.c)] Variance, #[aggregate(of = sample.c)] Min<f64>, #[aggregate(of = sample.c)] Max<f64>,
    #[aggregate(of = sample.d)] Variance, #[aggregate(of = sample.d)] Min<f64>, #[aggregate(of = sample.d)] Max<f64>,
    #[aggregate(of = sample.e)] Variance, #[aggregate(of = sample.e)] Min<f64>, #[aggregate(of = sample.e)] Max<f64>,
);

fn assert_same(ours: &Column, theirs: &Welford) {
    let variance = ours.0.population_variance().expect("there are samples");
    assert!((variance * SAMPLES as f64 / theirs.squares - 1.0).abs() < 1e-9);
    assert_eq!((ours.1.0, ours.2.0), (theirs.min, theirs.max));
}

fn numeric() {
    let mut values: Vec<f64> = generate(SAMPLES, |rng| rng.random_range(-100.0..100.0));
    for (order, target) in [("", Target::SpeedAtLeast(4.0)), (", ascending", Target::None)] {
        let ours = || Column::from_samples(black_box(&values));
        let theirs = || welford(black_box(&values), |value| [*value]);
        assert_same(&ours(), &theirs()[0]);
        compare(&format!("Variance, Min, Max of a slice{order} / Welford"), target, ours, theirs);
        values.sort_unstable_by(f64::total_cmp);
    }

    let readings = generate(SAMPLES, |rng| {
        let [a, b, c, d, e] = rng.random();
        Reading { a, b, c, d, e }
    });
    let ours = || Columns::from_samples(black_box(&readings));
    let theirs = || welford(black_box(&readings), |r| [r.a, r.b, r.c, r.d, r.e]);
    assert_same(&ours().e, &theirs()[4]);
    compare("the same of 5 fields / Welford", Target::SpeedAtLeast(2.5), ours, theirs);
    let flat = || FlatColumns::from_samples(black_box(&readings));
    compare("the same of 5 fields, as 15 / Welford", Target::SpeedAtLeast(2.5), flat, theirs);
}

fn main() {
    grouped();
    tuple_keys();
    scaling();
    numeric();
}
