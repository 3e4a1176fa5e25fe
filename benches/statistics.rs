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

fn main() {
    let floats: Vec<f64> = generate(SAMPLES, |rng| rng.random_range(0.0..1000.0));
    let floats = || black_box(floats.as_slice());
    let mut integers: Vec<i64> = generate(SAMPLES, |rng| rng.random());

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
