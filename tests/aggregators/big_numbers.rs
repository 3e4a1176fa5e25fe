use aggregate::prelude::*;
use num_bigint::{BigInt, BigUint};
use proptest::prelude::any;
use rust_decimal::Decimal;

use crate::common::*;

#[test]
fn big_integers_pass_the_primitive_range() {
    for_all(lists(any::<i64>()), |xs| {
        let total = BigInt::from(xs.iter().map(|&x| i128::from(x)).sum::<i128>());
        assert_code_paths::<Sum<BigInt>, _>(&xs, total.clone());
        assert_code_paths::<Sum<BigInt>, _>(
            &xs.iter().map(|&x| BigInt::from(x) << 200).collect::<Vec<BigInt>>(),
            total << 200,
        );
    });
    assert_code_paths::<Product<BigUint>, _>(&[2_u8; 300], BigUint::from(1_u8) << 300);
}

#[test]
fn decimals_are_exact() {
    for_all(lists(any::<i32>()), |cents| {
        let prices: Vec<Decimal> =
            cents.iter().map(|&cents| Decimal::new(cents.into(), 2)).collect();
        let total = Decimal::new(cents.iter().map(|&cents| i64::from(cents)).sum(), 2);
        for (path, sum) in code_paths::<Sum<Decimal>, _>(&prices) {
            assert_eq!(sum.0, total, "by {path}");
        }
    });
}

#[test]
fn a_decimal_total_may_drop_places_that_are_zero() {
    let half = Decimal::from_i128_with_scale(5 * 10_i128.pow(28) + 5, 1);
    assert_eq!(Sum(half) + Sum(half), Sum(Decimal::from(10_i128.pow(28) + 1)));
    assert_eq!(Sum(Decimal::MAX) + Sum(Decimal::new(0, 5)), Sum(Decimal::MAX));
}

#[test]
fn decimal_quotients_add_up_as_by_plus() {
    let thirds = [Decimal::from(100) / Decimal::from(3); 1000];
    assert_eq!(Sum::<Decimal>::from_samples(&thirds).0, thirds.iter().sum());
}

#[test]
#[should_panic(expected = "Decimal>` overflowed its 28 digits")]
fn a_decimal_total_keeps_its_first_twelve_places() {
    let _ = Sum(Decimal::from(10_i128.pow(27))) + Sum(Decimal::new(1, 3));
}
