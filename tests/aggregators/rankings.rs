use std::cmp::Reverse;
use std::collections::BTreeMap;

use aggregate::prelude::*;
use proptest::sample::select;

use crate::common::*;

#[test]
fn the_earliest_extreme_key_carries_its_value() {
    for_all(lists(0..9), |keys| {
        let pairs: Vec<(i32, usize)> = keys.into_iter().zip(0..).collect();
        let greatest = pairs.iter().copied().min_by_key(|&(key, index)| (Reverse(key), index));
        let least = pairs.iter().copied().min();
        assert_code_paths::<(Nullable<MaxBy<i32, usize>>, Nullable<MinBy<i32, usize>>), _>(
            &pairs,
            (greatest, least),
        );
    });
    let pairs: Vec<(i32, u8)> = [3, 0, 4, 9, 5, 9].into_iter().zip(0..).collect();
    assert_code_paths::<Nullable<MaxBy<i32, u8>>, _>(&pairs, Some((9, 3)));
    let with_nan = [(1.0, 'a'), (f64::NAN, 'b'), (0.0, 'c'), (f64::NAN, 'd')];
    assert_code_paths::<Nullable<MinBy<f64, char>>, _>(&with_nan, Some((f64::NAN, 'b')));
}

fn assert_ranked<const K: usize>(xs: &[f64]) {
    let ranked = |sign: f64| {
        let mut numbers: Vec<f64> = xs.iter().copied().filter(|x| !x.is_nan()).collect();
        numbers.sort_by(|a, b| (a * sign).partial_cmp(&(b * sign)).unwrap());
        xs.iter().copied().filter(|x| x.is_nan()).chain(numbers).take(K).collect()
    };
    assert_code_paths::<(TopK<f64, K>, BottomK<f64, K>), _>(xs, (ranked(-1.0), ranked(1.0)));
}

#[test]
fn top_and_bottom_are_a_stable_sort_cut_short() {
    let mut ties = [0.0, -0.0].repeat(60);
    ties.extend([f64::NAN, 1.0, -1.0]);
    for_all(proptest::prop_oneof![lists(select(ties)), lists(-1e3..1e3)], |xs| {
        assert_ranked::<0>(&xs);
        assert_ranked::<1>(&xs);
        assert_ranked::<3>(&xs);
        assert_ranked::<40>(&xs);
    });
}

#[test]
fn frequencies_with_and_without_a_limit() {
    for_all(lists(0..12_u8), |xs| {
        let mut counts: BTreeMap<u8, u64> = BTreeMap::new();
        xs.iter().for_each(|&x| *counts.entry(x).or_default() += 1);
        let mut expected: Vec<(u8, u64)> = counts.into_iter().collect();
        expected.sort_by_key(|&(_, count)| Reverse(count));
        assert_code_paths::<Frequencies<u8>, _>(&xs, expected.clone());
        for (path, limited) in code_paths::<FrequenciesUpTo<u8, 10>, _>(&xs) {
            assert_eq!(
                limited.finish().ok().as_ref(),
                (expected.len() <= 10).then_some(&expected),
                "by {path}"
            );
        }
    });
    assert_code_paths::<Frequencies<i32>, _>(&[2, 2, 2, 1, 1, 1], vec![(1, 3), (2, 3)]);
}

#[test]
fn too_many_on_either_side_is_too_many() {
    let up_to = |keys: u8| (0..keys).aggregate::<FrequenciesUpTo<u8, 10>>();
    for merged in [up_to(3) + up_to(11), up_to(11) + up_to(3)] {
        assert_eq!(
            merged.frequencies().unwrap_err().to_string(),
            "too many distinct values to count: more than 10"
        );
    }
    assert_eq!((up_to(10) + up_to(10)).frequencies().unwrap().count(&9), 2);
}

#[test]
fn pairs_in_a_derived_struct() {
    #[derive(Aggregate)]
    #[aggregate(sample = (String, u8), output = Done, output_derive(Debug))]
    struct Pairs(
        #[aggregate(of = (sample.1, sample.0))] Nullable<MaxBy<u32, String>>,
        #[aggregate(of = (sample.1, sample.0.trim()))] TopK<(u8, String), 1>,
        #[aggregate(of = (sample.0.len(), &sample.1))] WeightedMean,
        #[aggregate(of = (sample.0, sample.1))] Distinct,
    );

    let samples = repeated(&[("a".to_owned(), 1), ("bbbb".to_owned(), 2)], 50);
    assert_code_paths::<Pairs, _>(
        &samples,
        Done(Some((2, "bbbb".into())), vec![(2, "bbbb".into())], Some(3.0), 2),
    );
}
