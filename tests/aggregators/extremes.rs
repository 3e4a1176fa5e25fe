use aggregate::prelude::*;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;

/// The first NaN if there is one, and otherwise the first of the best values.
fn naive(xs: &[f64], start: f64, better: fn(f64, f64) -> bool) -> f64 {
    let nan = xs.iter().copied().find(|x| x.is_nan());
    nan.unwrap_or_else(|| xs.iter().fold(start, |best, &x| if better(x, best) { x } else { best }))
}

#[test]
fn integers() {
    for_all(lists(any::<i32>()), |xs| {
        let greatest = xs.iter().max().map_or(i64::MIN, |&x| x.into());
        assert_code_paths::<(Max<i64>, Nullable<Min<i32>>), _>(
            &xs,
            (greatest, xs.iter().min().copied()),
        );
    });
    assert_code_paths::<Max<i64>, _>(&[-7, -3], -3);
}

#[test]
fn floats_with_zeros_infinities_and_nan() {
    let rare = select(vec![f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1.0, -1.0]);
    for_all(lists(prop_oneof![200 => select(vec![0.0, -0.0]), 1 => rare]), |xs| {
        let expected =
            (naive(&xs, f64::NEG_INFINITY, |a, b| a > b), naive(&xs, f64::INFINITY, |a, b| a < b));
        assert_code_paths::<(Max<f64>, Min<f64>), _>(&xs, expected);
    });
    assert_code_paths::<Max<f64>, _>(&[f64::NEG_INFINITY], f64::NEG_INFINITY);
}

#[test]
fn nan_wins_wherever_it_stands() {
    for len in [2, 40, 600] {
        for at in [0, len / 2, len - 1] {
            let mut xs = vec![1.0; len];
            xs[at] = f64::NAN;
            assert_code_paths::<(Max<f64>, Min<f64>), _>(&xs, (f64::NAN, f64::NAN));
        }
    }
}

#[test]
fn text_by_reference() {
    for_all(lists("[a-c]{0,3}"), |words: Vec<String>| {
        let borrowed: Vec<&str> = words.iter().map(String::as_str).collect();
        assert_code_paths::<Nullable<Max<String>>, _>(&borrowed, words.iter().max().cloned());
        assert_code_paths::<Nullable<Min<&str>>, _>(&borrowed, borrowed.iter().min().copied());
    });
}
