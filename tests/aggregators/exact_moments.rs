//! Against rational arithmetic: a float is correctly rounded if neither neighbour is nearer.

use aggregate::prelude::*;
use num_bigint::BigInt;
use proptest::prelude::*;
use rand::seq::SliceRandom;

use crate::common::*;

/// In units of 2^-1074.
fn exact(value: f64) -> BigInt {
    let (bits, fraction) = (value.abs().to_bits() >> 52, value.to_bits() & ((1 << 52) - 1));
    let size =
        if bits == 0 { fraction.into() } else { BigInt::from(fraction | 1 << 52) << (bits - 1) };
    if value < 0.0 { -size } else { size }
}

/// Asserts that `found` is the float nearest to the `root`-th root of `top / bottom`.
#[track_caller]
fn assert_nearest(found: Option<f64>, root: u32, top: &BigInt, bottom: &BigInt) {
    assert_eq!(found.is_none(), *bottom == BigInt::ZERO);
    let Some(found) = found else { return };
    let (size, top) = if *top < BigInt::ZERO { (-found, -top) } else { (found, top.clone()) };
    assert!(size >= 0.0, "{found}");
    let truth = top << (1075 * root);
    let halfway = |neighbour: f64| (exact(size) + exact(neighbour)).pow(root) * bottom;
    let (low, high) = (halfway(size.next_down().max(0.0)), halfway(size.next_up()));
    assert!(low <= truth && (truth <= high || size.is_infinite()), "{found:e}");
    assert!(size.to_bits() % 2 == 0 || (low != truth && high != truth), "{found:e} is odd");
}

fn assert_exact(found: &ExactCovariance, pairs: &[(BigInt, BigInt)]) {
    let (n, unit) = (BigInt::from(pairs.len()), BigInt::from(1) << 1074_u32);
    let (sum_x, sum_y): (BigInt, BigInt) =
        (pairs.iter().map(|pair| &pair.0).sum(), pairs.iter().map(|pair| &pair.1).sum());
    // From the deviations, each times n.
    let [mut xx, mut xy, mut yy] = [BigInt::ZERO; 3];
    for (x, y) in pairs {
        let (dx, dy) = (x * &n - &sum_x, y * &n - &sum_y);
        (xx, xy, yy) = (xx + &dx * &dx, xy + &dx * &dy, yy + &dy * &dy);
    }
    let square: BigInt = (&n * &unit).pow(2);
    let (sample, population) = (&square * (&n - 1), &square * &n);
    assert_nearest(found.x().mean(), 1, &sum_x, &(&n * &unit));
    assert_nearest(found.x().sample_variance(), 1, &xx, &sample);
    assert_nearest(found.y().population_variance(), 1, &yy, &population);
    assert_nearest(found.x().sample_std_dev(), 2, &xx, &sample);
    assert_nearest(found.y().population_std_dev(), 2, &yy, &population);
    assert_nearest(found.sample_covariance(), 1, &xy, &sample);
    assert_nearest(found.population_covariance(), 1, &xy, &population);
    assert_nearest(
        found.correlation(),
        2,
        &(&xy * BigInt::from(xy.magnitude().clone())),
        &(&xx * &yy),
    );
    assert_nearest(found.slope(), 1, &xy, &xx);
    assert_nearest(found.intercept(), 1, &(&sum_y * &xx - &sum_x * &xy), &(&xx * &n * &unit));
}

fn assert_floats(pairs: &[(f64, f64)]) {
    let found = ExactCovariance::from_samples(pairs);
    assert_exact(&found, &pairs.iter().map(|&(x, y)| (exact(x), exact(y))).collect::<Vec<_>>());
    let mut shuffled = pairs.to_vec();
    shuffled.shuffle(&mut rng(1));
    let xs: Vec<f64> = shuffled.iter().map(|pair| pair.0).collect();
    assert_code_paths::<ExactVariance, _>(&xs, found.x().clone().finish());
    assert_code_paths::<ExactCovariance, _>(&shuffled, found.finish());
}

#[test]
fn every_figure_is_correctly_rounded_in_any_order() {
    let anywhere = any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |x| x.is_finite());
    let edges = proptest::sample::select(vec![0.0, -0.0, 5e-324, -1e-310, f64::MAX, f64::MIN]);
    let odd = prop_oneof![anywhere, edges, -9.0..9.0];
    for_all(proptest::collection::vec((odd.clone(), odd), 0..7), |pairs| assert_floats(&pairs));
    for_all(proptest::collection::vec((1e12..1e12 + 1.0, -1e-158..1e-158), 0..70), |pairs| {
        assert_floats(&pairs)
    });
    for tie in [[1.0, 1.0 + f64::EPSILON], [0.0, 5e-324], [5e-324, 1e-323]] {
        assert_floats(&tie.map(|x| (x, -x)));
    }
}

#[test]
fn the_largest_terms_carry() {
    let large = 1.0_f64.next_down();
    assert_floats(&repeated(&[(large, -large), (large, -large), (large / 2.0, 0.1)], 7000));
    let one = ExactVariance::from_samples(&[large, -large]);
    let many = (0..60).fold(one, |half, _| half.clone() + half);
    assert_eq!(
        (many.count(), many.mean(), many.population_std_dev()),
        (1 << 61, Some(0.0), Some(large))
    );
}

#[test]
fn wide_integers_keep_every_digit() {
    for_all(proptest::collection::vec((i64::MAX - 999..=i64::MAX, any::<u64>()), 0..20), |pairs| {
        let scaled: Vec<_> = pairs
            .iter()
            .map(|&(x, y)| (BigInt::from(x) << 1074, BigInt::from(y) << 1074))
            .collect();
        assert_exact(&ExactCovariance::from_samples(&pairs), &scaled);
    });
}

#[test]
fn samples_that_are_not_finite_spread_as_in_variance() {
    for odd in [[f64::INFINITY, 2.0], [f64::INFINITY, f64::NEG_INFINITY], [-f64::NAN, 2.0]] {
        let pairs = [(1.0, 1.0), (odd[0], 2.0), (odd[1], 4.0)];
        let xs = pairs.map(|pair| pair.0);
        assert_code_paths::<ExactVariance, _>(&xs, Variance::from_samples(&xs).finish());
        assert_code_paths::<ExactCovariance, _>(&pairs, Covariance::from_samples(&pairs).finish());
    }
}
