use std::time::Duration;

use aggregate::prelude::*;
use aggregate::{Bins, Edges};
use rust_decimal::Decimal;

use crate::common::*;

#[test]
fn the_median_and_quantiles_equal_those_of_the_sorted_samples() {
    for_all(lists(-40..40_i32), |xs| {
        let mut sorted: Vec<f64> = xs.iter().map(|&x| x.into()).collect();
        sorted.sort_by(f64::total_cmp);
        let n = sorted.len();
        assert_code_paths::<Median, _>(
            &xs,
            (n > 0).then(|| (sorted[(n - 1) / 2] + sorted[n / 2]) / 2.0),
        );
        for (path, built) in code_paths::<ExactQuantiles, _>(&xs) {
            for percent in [0, 7, 25, 50, 99, 100] {
                let q = percent as f64 / 100.0;
                let by_rank = sorted.get((percent * n).div_ceil(100).max(1) - 1).copied();
                assert_eq!(built.quantile(q), by_rank, "{path}");
                if n > 0 {
                    let (index, rest) = (percent * (n - 1) / 100, percent * (n - 1) % 100);
                    let gap = sorted[(index + 1).min(n - 1)] - sorted[index];
                    let between = sorted[index] + gap * rest as f64 / 100.0;
                    assert!((built.interpolated(q).unwrap() - between).abs() < 1e-10, "{path}");
                }
            }
            let quartile = built.quantile(0.75);
            let summary = built.finish();
            assert_eq!(
                (summary.finite, summary.p75, summary.max),
                (n as u64, quartile, sorted.last().copied())
            );
        }
    });
}

#[test]
fn odd_floats() {
    for nan in [f64::NAN, -f64::NAN] {
        assert_code_paths::<Median, _>(&[1.0, nan, 2.0, 3.0, 4.0], Some(f64::NAN));
    }
    assert_code_paths::<Median, _>(&[f64::MAX, f64::MAX], Some(f64::MAX));
    assert_code_paths::<Median, _>(&[f64::NEG_INFINITY, -1.0, f64::INFINITY], Some(-1.0));
    let wide = ExactQuantiles::from_samples(&[f64::MAX, f64::NAN, f64::MIN, f64::INFINITY]);
    assert_eq!((wide.interpolated(0.5), wide.count()), (Some(0.0), 4));
    assert_eq!(
        [-0.1, 1.1, f64::NAN].map(|q| (wide.quantile(q), wide.interpolated(q))),
        [(None, None); 3]
    );
    assert_eq!((wide.clone().finish().nan, wide.finish().positive_infinite), (1, 1));
}

#[test]
fn means_of_bools_durations_and_decimals() {
    for_all(lists(0..5000_u32), |xs| {
        let (n, total) = (xs.len() as u32, xs.iter().sum::<u32>());
        let odd: Vec<bool> = xs.iter().map(|x| x % 2 == 1).collect();
        let share = odd.iter().filter(|&&odd| odd).count() as f64 / f64::from(n);
        assert_code_paths::<Mean, _>(&odd, (n > 0).then_some(share));
        let waits: Vec<_> = xs.iter().map(|&x| Duration::from_millis(x.into())).collect();
        assert_code_paths::<MeanOf<Duration>, _>(
            &waits,
            Duration::from_millis(total.into()).checked_div(n),
        );
        let prices: Vec<_> = xs.iter().map(|&x| Decimal::new(x.into(), 2)).collect();
        assert_code_paths::<MeanOf<Decimal>, _>(
            &prices,
            Decimal::new(total.into(), 2).checked_div(n.into()),
        );
    });
    assert_code_paths::<MeanOf<Duration>, _>(&[Duration::MAX; 3], Some(Duration::MAX));
}

#[test]
fn a_duration_is_distributed_as_its_seconds() {
    type Each = (Quantiles, ExactQuantiles, Median, Histogram, FixedHistogram<Even<0, 5, 500>>);
    let waits: Vec<_> = (0..500).map(|n| Duration::from_millis(10 * n)).collect();
    let seconds: Vec<f64> = (0..500).map(|n| format!("{n}e-2").parse().unwrap()).collect();
    assert_code_paths::<Each, _>(&waits, Each::from_samples(&seconds).finish());
    let mut bins = Bins::new(&Edges::even(0.0, 5.0, 500));
    bins.push_slice(&waits);
    assert_eq!(bins.counts(), [1; 500]);
}

#[test]
fn decayed_figures_equal_the_weighted_ones() {
    for_all(lists((-20.0..20.0, 1.0..9.0)), |mut pairs: Vec<(f64, f64)>| {
        pairs.push((0.0, 1.0));
        pairs.iter_mut().for_each(|pair| pair.0 += 1e9);
        let now = 1e9 + 25.0;
        let weight: f64 = pairs.iter().map(|(time, _)| (time - now).exp2()).sum();
        let sum: f64 = pairs.iter().map(|(time, value)| value * (time - now).exp2()).sum();
        assert_code_paths_near(&pairs, |found: &Decayed| Some(found.sum_at(now)), sum, 1e-12);
        assert_code_paths_near(&pairs, |found: &Decayed| Some(found.weight_at(now)), weight, 1e-12);
        assert_code_paths_near(&pairs, Decayed::mean, sum / weight, 1e-12);
    });
    assert_code_paths_near(&[(0.0, 5.0), (1e6, 2.0), (-1e300, 9.0)], Decayed::mean, 2.0, 0.0);
    assert_code_paths_near(&[(-5000.0, 3.0)], Decayed::mean, 3.0, 0.0);
    assert_code_paths_near(&[(0.0, f64::INFINITY), (1e6, 2.0)], Decayed::mean, f64::INFINITY, 0.0);
    for odd in [(f64::NAN, 1.0), (f64::INFINITY, 1.0), (-1e6, f64::NAN)] {
        assert_code_paths_near(&[(0.0, 1.0), odd, (1.0, 1.0)], Decayed::mean, f64::NAN, 0.0);
    }
    assert_eq!((Decayed::empty().sum_at(-1e9), Decayed::empty().finish().mean), (0.0, None));
}
