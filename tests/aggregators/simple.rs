use std::num::{Saturating, Wrapping};
use std::time::Duration;

use aggregate::prelude::*;
use proptest::prelude::any;

use crate::common::*;

#[test]
fn sum_and_count() {
    for_all(lists(any::<i32>()), |xs| {
        let total = xs.iter().map(|&x| i64::from(x)).sum();
        assert_code_paths::<(Sum, Count, Sum<i128>), _>(
            &xs,
            (total, xs.len() as u64, total.into()),
        );
    });
    for_all(lists(any::<u16>()), |xs| {
        assert_code_paths::<Sum<u32>, _>(&xs, xs.iter().map(|&x| u32::from(x)).sum())
    });
}

#[test]
fn sum_near_the_limit_is_exact() {
    assert_code_paths::<Sum, _>(&[&[i64::MAX - 99][..], &[1; 99]].concat(), i64::MAX);
    assert_code_paths::<Sum<i8>, _>(&repeated(&[100_i8, -100], 601), 100);
}

#[test]
fn sum_with_chosen_overflow() {
    for_all(lists(any::<u64>()), |xs| {
        let wrapped = xs.iter().copied().map(Wrapping).sum();
        let saturated = Saturating(xs.iter().fold(0, |sum: u64, x| sum.saturating_add(*x)));
        assert_code_paths::<(Sum<Wrapping<u64>>, Sum<Saturating<u64>>), _>(
            &xs,
            (wrapped, saturated),
        );
    });
}

#[test]
fn sum_of_floats_and_durations() {
    for_all(lists(-1000..1000), |xs| {
        let quarters: Vec<f32> = xs.iter().map(|&x| x as f32 / 4.0).collect();
        let total = f64::from(xs.iter().sum::<i32>()) / 4.0;
        assert_code_paths::<(Sum<f64>, Sum<f32>), _>(&quarters, (total, total as f32));
    });
    assert_code_paths::<Sum<Duration>, _>(&[Duration::from_millis(600); 5], Duration::from_secs(3));
}

#[test]
fn lanes_do_not_overflow_where_the_plain_order_does_not() {
    assert_eq!(Sum::<f64>::from_samples(&repeated(&[1e308, -1e308], 200)), Sum(0.0));
}

#[test]
fn nan_spreads_through_a_sum() {
    for at in [0, 17, 99] {
        let mut xs = vec![1.0; 100];
        xs[at] = f64::NAN;
        assert_code_paths::<Sum<f64>, _>(&xs, f64::NAN);
    }
}

#[test]
fn product() {
    for_all(proptest::collection::vec(-3..4_i32, 0..30), |xs| {
        assert_code_paths::<Product, _>(&xs, xs.iter().map(|&x| i64::from(x)).product());
    });
    assert_code_paths::<Product<f64>, _>(&[0.5, 4.0, -1.5], -3.0);
}

#[test]
fn any_and_all() {
    for_all(lists(proptest::bool::weighted(0.8)), |xs| {
        assert_code_paths::<(Any, All), _>(&xs, (xs.contains(&true), !xs.contains(&false)));
    });
}

#[test]
fn first_and_last() {
    for_all(lists(any::<u8>()), |xs| {
        assert_code_paths::<(Nullable<First<u8>>, Option<Last<u8>>), _>(
            &xs,
            (xs.first().copied(), xs.last().copied()),
        );
    });
}

#[test]
fn operators_and_defaults() {
    let mut total = Sum(1) + Sum(2);
    total += Sum(4);
    assert_eq!(total, Sum(7));
    assert_eq!(format!("{:03}", [total, total].into_iter().sum::<Sum>()), "014");
    assert_eq!(Max(1) + Max(3), Max(3));
    assert_eq!(Last('a') + Last('b'), Last('b'));
    assert_eq!(
        (Min::<u8>::default(), All::default(), Product::default()),
        (Min(255), All(true), Product(1_i64))
    );
}
