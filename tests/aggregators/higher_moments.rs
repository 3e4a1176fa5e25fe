use aggregate::prelude::*;
use proptest::sample::select;

use crate::common::*;

fn deviations(xs: impl Iterator<Item = i32> + Clone) -> (f64, Vec<f64>) {
    let mean = f64::from(xs.clone().sum::<i32>()) / xs.clone().count() as f64;
    (mean, xs.map(|x| f64::from(x) - mean).collect())
}

#[test]
fn covariance_agrees_with_two_passes_at_any_scale() {
    let exponents = || select(vec![0, 0, 490, -490]);
    for_all((lists((0..100, 0..20)), exponents(), exponents()), |(pairs, ex, ey)| {
        let pairs: Vec<(i32, i32)> =
            pairs.iter().chain(&[(0, 0), (99, 5)]).map(|&(x, e)| (x, 3 * x + e + 500)).collect();
        let ((mx, dx), (my, dy)) =
            (deviations(pairs.iter().map(|p| p.0)), deviations(pairs.iter().map(|p| p.1)));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (xx, xy, yy) = (dot(&dx, &dx), dot(&dx, &dy), dot(&dy, &dy));
        let (ux, uy) = (2_f64.powi(ex), 2_f64.powi(ey));
        let scaled: Vec<(f64, f64)> =
            pairs.iter().map(|&(x, y)| (f64::from(x) * ux, f64::from(y) * uy)).collect();
        assert_code_paths_near(&scaled, Covariance::correlation, xy / (xx * yy).sqrt(), 1e-12);
        assert_code_paths_near(&scaled, Covariance::slope, xy / xx * uy / ux, 1e-12);
        assert_code_paths_near(&scaled, Covariance::intercept, (my - xy / xx * mx) * uy, 1e-12);
        assert_code_paths_near(
            &scaled,
            Covariance::sample_covariance,
            xy / (dx.len() - 1) as f64 * ux * uy,
            1e-12,
        );
    });
}

#[test]
fn a_constant_has_no_correlation() {
    let pairs: Vec<(f64, f64)> = (0..100).map(|n| (f64::from(n) * 0.7, 0.2345)).collect();
    for (path, flat) in code_paths::<Covariance, _>(&pairs) {
        assert_eq!((flat.correlation(), flat.intercept()), (None, Some(0.2345)), "by {path}");
        assert!(flat.slope().unwrap().abs() < 1e-30);
    }
    let upright = Covariance::from_samples(&[(1, 2), (1, 3)]).finish();
    assert_eq!((upright.slope, upright.intercept, upright.correlation), (None, None, None));
    assert_eq!(Covariance::empty().population_covariance(), None);
}

#[test]
fn nan_spreads_through_covariance_and_moments() {
    for odd in [f64::NAN, f64::INFINITY] {
        for read in [
            Covariance::correlation,
            Covariance::slope,
            Covariance::intercept,
            Covariance::sample_covariance,
        ] {
            assert_code_paths_near(&[(1.0, 1.0), (2.0, odd), (3.0, 0.0)], read, f64::NAN, 0.0);
        }
        assert_code_paths_near(&[1.0, odd, 2.0], Moments::population_kurtosis, f64::NAN, 0.0);
    }
}

#[test]
fn moments_agree_with_two_passes_at_any_offset_and_scale() {
    for_all(
        (lists(0..30), select(vec![0.0, 1e12]), select(vec![0, 145, -155, 900, -1000])),
        |(xs, offset, exponent)| {
            let xs: Vec<i32> = xs.iter().chain(&[0, 1, 3, 90]).map(|x| x * x).collect();
            let (_, deviations) = deviations(xs.iter().copied());
            let moment = |k| deviations.iter().map(|d| d.powi(k)).sum::<f64>() / xs.len() as f64;
            let scaled: Vec<f64> =
                xs.iter().map(|&x| (f64::from(x) + offset) * 2_f64.powi(exponent)).collect();
            assert_code_paths_near(
                &scaled,
                Moments::population_skewness,
                moment(3) / moment(2).powf(1.5),
                1e-11,
            );
            assert_code_paths_near(
                &scaled,
                |m: &Moments| Some(m.population_kurtosis()? + 3.0),
                moment(4) / moment(2).powi(2),
                1e-11,
            );
        },
    );
}

#[test]
fn adjusted_moments_are_those_of_a_spreadsheet() {
    // By the textbook formulas in standard scores, with the sample deviation.
    let xs = [3, 4, 5, 2, 3, 4, 5, 6, 4, 7];
    let (_, deviations) = deviations(xs.into_iter());
    let deviation = (deviations.iter().map(|d| d * d).sum::<f64>() / 9.0).sqrt();
    let scores = |k| deviations.iter().map(|d| (d / deviation).powi(k)).sum::<f64>();
    assert_code_paths_near(&xs, Moments::sample_skewness, 10.0 / 72.0 * scores(3), 1e-12);
    assert_code_paths_near(
        &xs,
        Moments::sample_kurtosis,
        110.0 / 504.0 * scores(4) - 3.0 * 81.0 / 56.0,
        1e-12,
    );

    assert_eq!(Moments::from_samples(&[0.1; 50]).population_skewness(), None);
    let three = Moments::from_samples(&[1, 2, 3]);
    assert_eq!((three.sample_skewness(), three.sample_kurtosis()), (Some(0.0), None));
}

#[test]
fn weighted_mean_agrees_with_integers_at_any_scale() {
    let exponents = || select(vec![0, 1000, -1000]);
    for_all((lists((1..1000, 0..9)), exponents(), exponents()), |(mut pairs, ev, ew)| {
        pairs.push((7, 1));
        let mean = f64::from(pairs.iter().map(|(v, w)| v * w).sum::<i32>())
            / f64::from(pairs.iter().map(|p| p.1).sum::<i32>());
        let scaled: Vec<_> = pairs
            .iter()
            .map(|&(v, w)| (f64::from(v) * 2_f64.powi(ev), f64::from(w) * 2_f64.powi(ew)))
            .collect();
        assert_code_paths::<WeightedMean, _>(&scaled, Some(mean * 2_f64.powi(ev)));
    });
}

#[test]
fn weighted_mean_corners() {
    assert_code_paths::<WeightedMean, _>(
        &[(f64::MAX, 0.3), (f64::MAX, f64::MAX), (f64::MAX, 0.1)],
        Some(f64::MAX),
    );
    assert_code_paths::<WeightedMean, _>(
        &[(0.1, 0.3), (0.1, 0.7), (f64::INFINITY, 0.0)],
        Some(0.1),
    );
    assert_code_paths::<WeightedMean, _>(&[(1.0, 1.0), (f64::NAN, 0.0)], Some(f64::NAN));
    assert_code_paths::<WeightedMean, _>(&[(1, 2), (5, -2)], None);
}
