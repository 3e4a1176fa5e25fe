//! The other aggregators against hand loops and bare libraries.

mod common;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;

use aggregate::prelude::*;
use common::{SAMPLES, Target, compare, generate};
use datasketches::hll::{HllSketch, HllType};
use datasketches::uddsketch::UddSketch;
use rand::Rng;

fn hand_histogram(values: &[f64], low: f64, high: f64, buckets: usize) -> (Vec<u64>, u64) {
    let (mut counts, mut outside) = (vec![0; buckets], 0);
    let density = buckets as f64 / (high - low);
    for &value in values {
        if value >= low && value <= high {
            counts[(((value - low) * density) as usize).min(buckets - 1)] += 1;
        } else {
            outside += 1;
        }
    }
    (counts, outside)
}

fn hand_top(values: &[i64], k: usize) -> Vec<i64> {
    let mut heap: BinaryHeap<Reverse<i64>> = values[..k].iter().copied().map(Reverse).collect();
    for &value in &values[k..] {
        if let Some(mut least) = heap.peek_mut().filter(|least| value > least.0) {
            *least = Reverse(value);
        }
    }
    heap.into_sorted_vec().into_iter().map(|value| value.0).collect()
}

fn top<const K: usize>(name: &str, values: &[i64]) {
    let ours = || TopK::<i64, K>::from_samples(black_box(values)).finish();
    assert_eq!(ours(), hand_top(values, K));
    compare(name, Target::TimeAtMost(1.0), ours, || hand_top(black_box(values), K));
}

/// The count, the mean and the sum of squared deviations.
fn welford(values: &[f64]) -> [f64; 3] {
    values.iter().fold([0.0; 3], |[count, mean, squares], value| {
        let deviation = value - mean;
        let mean = mean + deviation / (count + 1.0);
        [count + 1.0, mean, squares + deviation * (value - mean)]
    })
}

/// The same for each coordinate, and the sum of the products of the deviations.
fn welford_of_pairs(pairs: &[(f64, f64)]) -> [f64; 6] {
    pairs.iter().fold([0.0; 6], |[count, mean_x, mean_y, xx, yy, xy], (x, y)| {
        let (count, dx, dy) = (count + 1.0, x - mean_x, y - mean_y);
        let (mean_x, mean_y) = (mean_x + dx / count, mean_y + dy / count);
        [
            count,
            mean_x,
            mean_y,
            xx + dx * (x - mean_x),
            yy + dy * (y - mean_y),
            xy + dx * (y - mean_y),
        ]
    })
}

fn hand_median(values: &[f64]) -> f64 {
    let (mut values, middle) = (values.to_vec(), values.len() / 2);
    let (below, &mut upper, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    upper.midpoint(below.iter().copied().fold(f64::MIN, f64::max))
}

fn exact(floats: &[f64]) {
    let floats = || black_box(floats);
    let ours = || ExactVariance::from_samples(floats()).finish();
    compare("ExactVariance / Welford", Target::TimeAtMost(2.0), ours, || welford(floats()));
    let pairs: Vec<(f64, f64)> =
        floats().iter().copied().zip(floats().iter().rev().copied()).collect();
    let ours = || ExactCovariance::from_samples(black_box(&pairs)).finish();
    compare("ExactCovariance / Welford", Target::TimeAtMost(2.0), ours, || {
        welford_of_pairs(black_box(&pairs))
    });
    let ours = || Median::from_samples(floats()).finish();
    assert_eq!(ours(), Some(hand_median(floats())));
    compare(
        "Median / select_nth_unstable",
        Target::TimeAtMost(1.0),
        ours,
        || hand_median(floats()),
    );
}

/// Declares the same two structs in a module of their own, with a threshold from somewhere.
macro_rules! thresholds {
    ($($module:ident [$($option:tt)*] $limit:expr;)*) => {$(
        mod $module {
            use aggregate::prelude::*;

            #[derive(Aggregate)]
            #[aggregate(sample = (u8, f64), $($option)*)]
            pub struct Slow {
                #[aggregate(when = sample.1 > $limit)]
                pub count: Count,
                #[aggregate(when = sample.1 > $limit, of = sample.1)]
                time: Mean,
            }

            #[derive(Aggregate)]
            #[aggregate(sample = (u8, f64), $($option)*)]
            pub struct Health {
                pub all: Slow,
                #[aggregate(by = sample.0)]
                routes: Mapped<u8, Slow>,
            }
        }
    )*};
}

thresholds! {
    constant [] 950.0;
    given [params = f64] *params;
}

fn parameters() {
    let requests: Vec<(u8, f64)> =
        generate(SAMPLES, |rng| (rng.random_range(0..50), rng.random_range(0.0..1000.0)));
    let ours = || given::Health::with(black_box(&950.0)).run_slice(black_box(&requests));
    let theirs = || constant::Health::from_samples(black_box(&requests));
    assert_eq!(ours().all.count, theirs().all.count);
    compare("params / a constant", Target::TimeAtMost(1.1), ours, theirs);
}

fn main() {
    parameters();
    let floats: Vec<f64> = generate(SAMPLES, |rng| rng.random_range(0.0..1000.0));
    let floats = || black_box(floats.as_slice());
    let mut integers: Vec<i64> = generate(SAMPLES, |rng| rng.random());

    exact(floats());
    let plain_sum = || floats().iter().sum::<f64>();
    compare(
        "ExactSum / plain sum",
        Target::TimeAtMost(8.0),
        || ExactSum::from_samples(floats()).value(),
        plain_sum,
    );

    let ours = || FixedHistogram::<Even<0, 1000, 50>>::from_samples(floats());
    let theirs = || hand_histogram(floats(), 0.0, 1000.0, 50);
    assert_eq!(ours().bins().counts(), theirs().0);
    compare("FixedHistogram, even / hand loop", Target::TimeAtMost(1.2), ours, theirs);
    compare(
        "Histogram / hand loop that knows the range",
        Target::None,
        || Histogram::from_samples(floats()),
        theirs,
    );

    let bare_hll = || {
        let mut sketch = HllSketch::new(13, HllType::Hll8).expect("a valid size");
        black_box(&integers).iter().for_each(|value| sketch.update(value));
        sketch
    };
    compare(
        "Distinct / bare HllSketch",
        Target::TimeAtMost(1.2),
        || Distinct::from_samples(black_box(&integers)),
        bare_hll,
    );
    let bare_udd = || {
        let mut sketch = UddSketch::new(2048, 0.01).expect("a valid size");
        floats().iter().for_each(|&value| sketch.update(value));
        sketch
    };
    compare(
        "Quantiles / bare UddSketch",
        Target::TimeAtMost(1.2),
        || Quantiles::from_samples(floats()),
        bare_udd,
    );

    top::<10>("TopK of 10 / BinaryHeap", &integers);
    top::<1000>("TopK of 1,000 / BinaryHeap", &integers);
    integers.sort_unstable();
    top::<10>("TopK of 10, ascending / BinaryHeap", &integers);
}
