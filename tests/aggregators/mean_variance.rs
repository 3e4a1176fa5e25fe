use aggregate::prelude::*;

use crate::common::*;

/// The mean and the sum of squared deviations, from exact integer sums.
fn exact(xs: &[i64]) -> (f64, f64) {
    let n = xs.len() as i128;
    let sum: i128 = xs.iter().map(|&x| i128::from(x)).sum();
    let squares: i128 = xs.iter().map(|&x| i128::from(x).pow(2)).sum();
    (sum as f64 / n as f64, (n * squares - sum * sum) as f64 / n as f64)
}

#[test]
fn agree_with_exact_arithmetic_at_any_offset_and_scale() {
    let offsets = proptest::sample::select(vec![2000_i64, 1_000_000_000_000]);
    let exponents = proptest::sample::select(vec![0, 0, 145, -160, 440, -600, 970, -1010]);
    for_all((lists(-1000..1000_i64), offsets, exponents), |(xs, offset, exponent)| {
        let xs: Vec<i64> = xs.iter().chain(&[1, 2]).map(|x| x + offset).collect();
        let (mean, squares) = exact(&xs);
        let unit = 2_f64.powi(exponent);
        let scaled: Vec<f64> = xs.iter().map(|&x| x as f64 * unit).collect();
        let n = xs.len() as f64;
        assert_code_paths_near(&scaled, Mean::value, mean * unit, 3e-16);
        assert_code_paths_near(&scaled, Variance::mean, mean * unit, 1e-15);
        assert_code_paths_near(
            &scaled,
            Variance::population_std_dev,
            (squares / n).sqrt() * unit,
            1e-14,
        );
        assert_code_paths_near(
            &scaled,
            Variance::sample_variance,
            squares / (n - 1.0) * unit * unit,
            1e-14,
        );
    });
}

#[test]
fn too_few_samples_give_none() {
    let none = Variance::empty().finish();
    assert_eq!(
        (none.count, none.mean, none.population_variance, none.sample_std_dev),
        (0, None, None, None)
    );
    let one = Variance::from_sample(&5).finish();
    assert_eq!(
        (one.mean, one.population_std_dev, one.sample_variance),
        (Some(5.0), Some(0.0), None)
    );
    assert_eq!(Mean::empty().value(), None);
}

#[test]
fn merged_empties_stay_empty() {
    let mut both = <(Mean, Variance)>::empty().combine(Monoid::empty());
    both.push(&5);
    assert_eq!((both.0.value(), both.1.mean()), (Some(5.0), Some(5.0)));
}

#[test]
fn narrow_integers_do_not_overflow() {
    assert_code_paths::<Mean, _>(&[64_u16; 1025], Some(64.0));
}

#[test]
fn integers_whose_sum_passes_i64_are_still_exact() {
    for large in [(1_i64 << 53) - 1, -(1 << 53), i64::MIN] {
        assert_code_paths::<Mean, _>(&[large; 5000], Some(large as f64));
    }
}

#[test]
fn a_constant_is_its_own_mean_and_has_no_variance() {
    for value in [0.2345, 0.1, 0.0, -1e-310, 5e-324, 1e300, f64::MAX, f64::MIN] {
        for len in [1, 3, 100, 2100] {
            let xs = vec![value; len];
            assert_code_paths::<Mean, _>(&xs, Some(value));
            assert_code_paths_near(&xs, Variance::mean, value, 0.0);
            assert_code_paths_near(&xs, Variance::population_variance, 0.0, 0.0);
        }
    }
}

#[test]
fn a_large_offset_costs_nothing() {
    assert_code_paths_near(
        &repeated(&[1e12 + 1.0, 1e12 - 1.0], 100),
        Variance::population_std_dev,
        1.0,
        1e-15,
    );
}

#[test]
fn the_ends_of_the_range() {
    for size in [f64::MAX, 1e200, 1e-200, 5e-324] {
        let xs = repeated(&[size, size, -size, -size], 80);
        assert_code_paths::<Mean, _>(&xs, Some(0.0));
        assert_code_paths_near(&xs, Variance::population_std_dev, size, 1e-15);
    }
    assert_code_paths_near(&[1e200, -1e200], Variance::population_variance, f64::INFINITY, 0.0);
    assert_code_paths_near(&[1e-300, 1.0, 0.0, 4e300], Variance::sample_std_dev, 2e300, 1e-15);
    assert_code_paths::<Mean, _>(&[1e100, 1.0, -1e100], Some(1.0 / 3.0));
    assert_code_paths::<Mean, _>(&[f64::MAX, f64::MAX, f64::MIN, f64::MIN, 5.0], Some(1.0));
}

#[test]
fn infinities_and_nan_spread() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    let cases = [
        ([inf, 1.0], inf),
        ([f64::MAX, -inf], -inf),
        ([inf, -inf], nan),
        ([1.0, nan], nan),
        ([nan, 1.0], nan),
    ];
    for (pair, mean) in cases {
        for xs in [pair.to_vec(), repeated(&pair, 50), [&[1.0; 40][..], &pair].concat()] {
            assert_code_paths::<Mean, _>(&xs, Some(mean));
            assert_code_paths_near(&xs, Variance::mean, mean, 0.0);
            assert_code_paths_near(&xs, Variance::sample_std_dev, nan, 0.0);
        }
    }
}

#[test]
fn pushing_is_accurate_after_each_sample_wherever_the_mean_moves() {
    const FAR: i64 = 1_000_000_000_000;
    let shapes: [fn(i64) -> i64; 4] = [
        |n| FAR + n * n,
        |n| if n == 0 { FAR } else { n % 3 },
        |n| n / 257 * FAR + n % 2,
        |n| FAR + n / 700,
    ];
    for shape in shapes {
        let (mut pushed, mut exact) =
            <((Variance, Covariance), (ExactVariance, ExactCovariance))>::empty();
        for n in 0..1100 {
            let pair = (shape(n), shape(n) / 2 + n % 5);
            pushed.0.push(&pair.0);
            pushed.1.push(&pair);
            exact.0.push(&pair.0);
            exact.1.push(&pair);
            let merged = pushed.1.combine(pushed.1);
            let figures = [
                (pushed.0.mean(), exact.0.mean()),
                (pushed.0.population_variance(), exact.0.population_variance()),
                (pushed.1.y().population_variance(), exact.1.y().population_variance()),
                (merged.x().population_variance(), exact.0.population_variance()),
            ];
            assert!(
                figures.iter().all(|(a, b)| near(a.unwrap(), b.unwrap(), 3e-14)),
                "{n}: {figures:?}"
            );
            for found in [pushed.1, merged] {
                assert!(
                    (found.correlation().unwrap_or(2.0) - exact.1.correlation().unwrap_or(2.0))
                        .abs()
                        < 3e-14,
                    "{n}"
                );
            }
        }
    }
}

#[test]
fn every_statistic_takes_a_duration_as_its_seconds() {
    use std::time::Duration;

    #[derive(Aggregate)]
    #[aggregate(sample = (Duration, u8))]
    struct Waits {
        #[aggregate(of = sample.0)]
        plain: (Mean, Variance, Moments, ExactVariance),
        #[aggregate(of = (sample.0, sample.1))]
        paired: (WeightedMean, Covariance),
    }
    let millis = repeated(&[250_u32, 1500, 4000, 250], 1200);
    let waits: Vec<_> = millis.iter().map(|&n| (Duration::from_millis(n.into()), 2)).collect();
    let check = |read: fn(&Waits) -> Option<f64>, expected| {
        assert_code_paths_near::<Waits, _>(&waits, read, expected, 1e-13);
    };
    let variance = (2.0 * 1.25 * 1.25 + 2.5 * 2.5) / 4.0;
    check(|all| all.plain.0.value(), 1.5);
    check(|all| all.plain.1.population_variance(), variance);
    check(|all| all.plain.2.finish().variance.population_variance, variance);
    check(|all| all.plain.3.population_variance(), variance);
    check(|all| all.paired.0.value(), 1.5);
    assert_eq!(aggregate::fold::mean().run([Duration::MAX]), Some(2_f64.powi(64)));
}
