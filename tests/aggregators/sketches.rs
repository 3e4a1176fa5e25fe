use aggregate::prelude::*;
use proptest::prelude::*;
use rand::seq::SliceRandom;

use crate::common::*;

#[test]
fn distinct_is_the_same_in_any_order_or_split() {
    // The sizes lie on both sides of each change in the sketch's representation.
    for count in [0, 1, 7, 8, 9, 100, 768, 769, 3000] {
        let mut xs: Vec<u64> = (0..count).chain(0..count / 2).collect();
        let expected = Distinct::from_samples(&xs);
        xs.shuffle(&mut rng(count));
        for (path, built) in code_paths::<Distinct, _>(&xs) {
            assert_eq!((&built, built.estimate()), (&expected, expected.estimate()), "by {path}");
        }
        assert!(expected.estimate().abs_diff(count) <= if count <= 768 { 0 } else { count / 30 });
    }
}

#[test]
fn distinct_has_a_standard_error_under_two_percent() {
    let error = |trial: i64| {
        (0..50_000).map(|n| n + (trial << 32)).aggregate::<Distinct>().estimate() as f64 / 5e4 - 1.0
    };
    let mean_square = (0..20).map(|trial| error(trial).powi(2)).sum::<f64>() / 20.0;
    assert!(mean_square.sqrt() < 0.02);
}

#[test]
fn distinct_goes_by_value_and_not_by_type() {
    let five = [
        Distinct::from_sample(&5_u8),
        Distinct::from_sample(&5_usize),
        Distinct::from_sample(&5_u128),
    ];
    assert_eq!(concat(five).estimate(), 1);
    assert_eq!(Distinct::from_sample(&"é"), Distinct::from_sample(&'é'.to_string()));
    assert_eq!(Distinct::from_samples(&[0.0, -0.0, f64::NAN, -f64::NAN]).estimate(), 2);
    assert_eq!(Distinct::from_samples(&[("ab", "c"), ("a", "bc"), ("", "")]).estimate(), 3);
    let all_ones = [
        Distinct::from_sample(&-1),
        Distinct::from_sample(&u64::MAX),
        Distinct::from_sample(&u128::MAX),
    ];
    assert_eq!(concat(all_ones).estimate(), 3);
}

#[test]
fn quantiles_are_within_one_percent_in_any_order_or_split() {
    for values in [
        any::<u64>().prop_map(f64::from_bits).boxed(),
        (-5.0..1e4).boxed(),
        (-2..3).prop_map(f64::from).boxed(),
    ] {
        for_all(lists(values), |xs| {
            let mut sorted: Vec<f64> = xs.iter().copied().filter(|x| x.is_finite()).collect();
            sorted.sort_by(f64::total_cmp);
            let sketch = Quantiles::from_samples(&xs.iter().rev().copied().collect::<Vec<_>>());
            for percent in [0, 1, 7, 25, 50, 90, 99, 100] {
                let q = percent as f64 / 100.0;
                let truth = sorted.get((percent * sorted.len()).div_ceil(100).saturating_sub(1));
                assert_eq!(sketch.quantile(q).is_some(), truth.is_some());
                assert!(truth.is_none_or(|&truth| near(sketch.quantile(q).unwrap(), truth, 0.01)));
            }
            assert!(code_paths::<Quantiles, _>(&xs).iter().all(|(_, built)| *built == sketch));
        });
    }
}

#[test]
fn quantiles_take_the_nearest_rank() {
    assert_eq!(Quantiles::from_samples(&[10, 10, 10, 900]).quantile(0.9), Some(900.0));
    let powers: Quantiles = (1..=100).map(|n| 2_f64.powi(n)).aggregate();
    for n in 1..=100 {
        assert!(near(powers.quantile(f64::from(n) / 100.0).unwrap(), 2_f64.powi(n), 0.01));
    }
}

#[test]
fn quantiles_stay_within_one_percent_over_the_whole_range() {
    let xs: Vec<f64> = (-35_000..=35_000).map(|n| 1.02_f64.powi(n)).collect();
    assert!(near(Quantiles::from_samples(&xs).quantile(0.5).unwrap(), 1.0, 0.01));
}

#[test]
fn quantiles_count_what_is_not_finite() {
    let sketch =
        Quantiles::from_samples(&[f64::NAN, 2.0, f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY]);
    assert_eq!((sketch.count(), sketch.quantile(1.5), sketch.quantile(f64::NAN)), (5, None, None));
    let summary = sketch.finish();
    assert_eq!(
        (summary.finite, summary.nan, summary.negative_infinite, summary.positive_infinite),
        (1, 1, 1, 2)
    );
    assert_eq!(summary.median, Some(2.0));
}
