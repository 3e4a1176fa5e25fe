//! Integers that an `f64` cannot hold.

use aggregate::prelude::*;
use aggregate::{Bins, Edges};
use proptest::prelude::*;

use crate::common::{
    assert_code_paths, assert_code_paths_near, code_paths, for_all, lists, repeated,
};

const T: i64 = 1_700_000_000_000_000_000;

#[test]
fn a_mean_keeps_what_is_left_when_they_cancel() {
    for len in [2, 3000] {
        assert_code_paths::<Mean, _>(&repeated(&[i64::MAX, 2 - i64::MAX], len), Some(1.0));
        assert_code_paths::<Mean, _>(&repeated(&[i128::MAX, 2 - i128::MAX], len), Some(1.0));
        let pairs = [(i64::MAX, 3), (2 - i64::MAX, 3)];
        assert_code_paths::<WeightedMean, _>(&repeated(&pairs, len), Some(1.0));
        let weights = [(1.0, i64::MAX), (1.0, 2 - i64::MAX)];
        assert_code_paths::<WeightedMean, _>(&repeated(&weights, len), Some(1.0));
    }
    for_all(lists(any::<i64>().prop_map(|n| n.max(-i64::MAX))), |numbers| {
        let all: Vec<i64> =
            numbers.iter().copied().chain([7]).chain(numbers.iter().map(|n| -n)).collect();
        assert_code_paths_near::<Mean, _>(&all, Mean::value, 7.0 / all.len() as f64, 1e-15);
    });
}

#[test]
fn nanosecond_timestamps_have_their_true_spread() {
    assert_code_paths_near::<Variance, _>(
        &[T, T + 100, T + 200],
        Variance::sample_variance,
        1e4,
        1e-15,
    );
    let top = [u64::MAX, u64::MAX - 1, u64::MAX - 2];
    assert_code_paths_near::<Variance, _>(&top, Variance::sample_variance, 1.0, 1e-15);
    let top = [u128::MAX, u128::MAX - 1, u128::MAX - 2];
    assert_code_paths_near::<Variance, _>(&top, Variance::sample_variance, 1.0, 1e-15);
}

#[test]
fn an_offset_changes_no_central_moment() {
    for_all((any::<i64>(), lists(0..1000_i64)), |(offset, mut small)| {
        small.extend([0, 1, 900]);
        let offset = offset.min(i64::MAX - 1000);
        let large: Vec<i64> = small.iter().map(|n| n + offset).collect();
        let expected = Moments::from_samples(&small);
        let variance = expected.as_variance().sample_variance().unwrap();
        assert_code_paths_near::<Variance, _>(&large, Variance::sample_variance, variance, 1e-11);
        let kurtosis = |moments: &Moments| Some(moments.population_kurtosis()? + 3.0);
        assert_code_paths_near::<Moments, _>(&large, kurtosis, kurtosis(&expected).unwrap(), 1e-11);

        let pairs: Vec<(i64, i64)> = small.iter().map(|n| (n + offset, T - 2 * n)).collect();
        assert_code_paths_near::<Covariance, _>(&pairs, Covariance::slope, -2.0, 1e-11);
    });
}

#[test]
fn one_that_rounds_to_an_edge_stays_on_its_own_side() {
    let mut bins = Bins::new(&Edges::even(1e18, 3e18, 2));
    let edges = [1, 2, 3].map(|n| n * 10_i64.pow(18));
    bins.push_slice(edges.map(|edge| [edge - 1, edge, edge + 1]).as_flattened());
    assert_eq!((bins.below(), bins.counts(), bins.above()), (1, &[3, 4][..], 1));

    for (path, histogram) in code_paths::<Histogram, _>(&[0_i64, (1 << 60) - 1, 1 << 60]) {
        assert_eq!(histogram.coarsened(2).counts, [2, 1], "by {path}");
    }
}
