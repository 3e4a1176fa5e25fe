//! Folds, batches and windows.

mod common;

use std::hint::black_box;

use aggregate::fold::{self, Batch};
use aggregate::{Edges, Window, prelude::*};
use common::{SAMPLES, Target, compare, generate};
use rand::Rng;

fn zipped() {
    let values: Vec<i64> = generate(SAMPLES, |rng| rng.random_range(0..1000));
    let squares = fold::sum().map_input(|x: &i64| x * x);
    let five = (fold::count(), fold::sum(), squares, fold::min(), fold::max());
    let filter_first = five.map_input(|x: &i64| x * 3 + 1).filter(|x| (x * 3 + 1) % 10 != 0);
    let five = five.filter(|x| x % 10 != 0).map_input(|x: &i64| x * 3 + 1);
    let hand_loop = || {
        let (mut count, mut sum, mut squares, mut min, mut max) = (0_u64, 0, 0, i64::MAX, i64::MIN);
        for x in black_box(&values).iter().map(|x| x * 3 + 1) {
            if x % 10 != 0 {
                (count, sum, squares, min, max) =
                    (count + 1, sum + x, squares + x * x, min.min(x), max.max(x));
            }
        }
        (count, sum, squares, Some(min), Some(max))
    };
    assert_eq!(five.run(&values), hand_loop());
    compare(
        "five folds, run / hand loop",
        Target::TimeAtMost(1.1),
        || five.run(black_box(&values)),
        hand_loop,
    );
    compare(
        "five folds, filter first / hand loop",
        Target::TimeAtMost(1.1),
        || filter_first.run(black_box(&values)),
        hand_loop,
    );
    compare(
        "five folds, run_slice / hand loop",
        Target::TimeAtMost(1.1),
        || five.run_slice(black_box(&values)),
        hand_loop,
    );
}

type Row = [f64; 5];
type Column = FixedHistogram<Even<0, 100, 20>>;

#[derive(Aggregate)]
#[aggregate(sample = Row)]
struct Histograms(
    #[aggregate(of = sample[0])] Column,
    #[aggregate(of = sample[1])] Column,
    #[aggregate(of = sample[2])] Column,
    #[aggregate(of = sample[3])] Column,
    #[aggregate(of = sample[4])] Column,
);

fn parse(line: &str) -> Row {
    let mut cells = line.split(',').map(|cell| cell.parse().expect("a number"));
    std::array::from_fn(|_| cells.next().expect("five cells"))
}

fn batched() {
    let rows: Vec<Row> =
        generate(SAMPLES, |rng| std::array::from_fn(|_| rng.random_range(0.0..100.0)));
    let edges = Edges::even(0.0, 100.0, 20);
    let column = |index: usize| fold::histogram(&edges).map_input(move |row: &Row| row[index]);
    let mut batch = Batch::new();
    let handles = [0, 1, 2, 3, 4].map(|index| batch.add(column(index)));

    let (ours, derived) =
        (|| batch.run_slice(black_box(&rows)), || Histograms::from_samples(black_box(&rows)));
    assert_eq!(ours().get(handles[4]), Ok(derived().4.bins()));
    compare("batch in memory / derived struct", Target::TimeAtMost(1.3), ours, derived);

    let text: String = rows[..SAMPLES / 10]
        .iter()
        .map(|row| row.map(|x| format!("{x:.4}")).join(",") + "\n")
        .collect();
    let lines = || aggregate::source::lines(black_box(text.as_bytes()));
    let one_pass = || lines().run(&(&batch).map_input(parse));
    let five_passes = || [0, 1, 2, 3, 4].map(|index| lines().run(&column(index).map_input(parse)));
    compare(
        "batch over parsed text / five passes",
        Target::SpeedAtLeast(4.0),
        one_pass,
        five_passes,
    );
}

fn sliding() {
    let values: Vec<i64> = generate(SAMPLES, |rng| rng.random());
    let slide = |width: usize| {
        let mut window = Window::<Max<i64>>::new(black_box(width));
        black_box(&values).iter().fold(0, |checksum, value| {
            window.push(value);
            checksum ^ window.value().0
        })
    };
    compare(
        "sliding maximum, width 100,000 / width 100",
        Target::TimeAtMost(2.0),
        || slide(100_000),
        || slide(100),
    );
}

fn main() {
    zipped();
    if common::is_selected("batch") {
        batched();
    }
    sliding();
}
