use aggregate::prelude::*;
use num_bigint::BigInt;
use proptest::prelude::*;

use crate::common::*;

/// The sum in big integers, written out in full and rounded by the standard parser.
fn by_big_integers(xs: &[f64]) -> f64 {
    let units = |x: &f64| {
        let (exponent, fraction) = ((x.to_bits() >> 52) & 0x7ff, x.to_bits() & ((1 << 52) - 1));
        let size = if exponent == 0 {
            BigInt::from(fraction)
        } else {
            BigInt::from(fraction | 1 << 52) << (exponent - 1)
        };
        if *x < 0.0 { -size } else { size }
    };
    let total: BigInt = xs.iter().map(units).sum();
    format!("{}e-1074", total * BigInt::from(5).pow(1074)).parse().unwrap()
}

#[test]
fn rounds_once_and_correctly() {
    let any_finite =
        any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |x| x.is_finite()).boxed();
    let near_ties = (-3..4, 0..4_usize)
        .prop_map(|(m, e)| f64::from(m) * [1.0, 0.5_f64.powi(53), 0.5_f64.powi(200), 1e-320][e]);
    let tiny = (-(1_i64 << 53)..1 << 53).prop_map(|units| units as f64 * 5e-324);
    for values in [any_finite, near_ties.boxed(), tiny.boxed(), (-1e6..1e6).boxed()] {
        for_all(lists(values), |xs| assert_code_paths::<ExactSum, _>(&xs, by_big_integers(&xs)));
    }
}

#[test]
fn corners() {
    let (max, inf) = (f64::MAX, f64::INFINITY);
    let cases: [(&[f64], f64); 8] = [
        (&[1e100, 1.0, -1e100], 1.0),
        (&[-1.0], -1.0),
        (&[max, max, -max], max),
        (&[-max, -max], -inf),
        (&[inf, -max], inf),
        (&[inf, -inf], f64::NAN),
        (&[1.0, -f64::NAN], f64::NAN),
        (&[-0.0], 0.0),
    ];
    for (xs, total) in cases {
        assert_code_paths::<ExactSum, _>(xs, total);
    }
}

#[test]
fn carries_keep_up_with_the_widest_digits() {
    // Each sample adds nearly 2^52 to one digit.
    let xs = vec![-(4.0_f64.next_down()); 5000];
    assert_code_paths::<ExactSum, _>(&xs, by_big_integers(&xs));
}
