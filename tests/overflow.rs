//! Integers never wrap. `.ci/run` also runs this in a release build.

use std::panic::{UnwindSafe, catch_unwind};

use aggregate::prelude::*;

#[track_caller]
fn assert_overflows<T>(name: &str, work: impl FnOnce() -> T + UnwindSafe) {
    let panic = catch_unwind(work).err().expect("no panic");
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref().copied())
        .unwrap();
    for word in [name, "128>", "Wrapping", "Saturating"] {
        assert!(message.contains(word), "{message}");
    }
}

#[test]
fn sum() {
    for pair in [[i64::MAX, 1], [i64::MIN, -1]] {
        assert_overflows("Sum<i64>", || Sum(pair[0]) + Sum(pair[1]));
        assert_overflows("Sum<i64>", || pair.iter().aggregate::<Sum>());
        assert_overflows("Sum<i64>", || <Sum>::par_from_samples(&pair));
        assert_overflows("Sum<i64>", || <Sum>::from_samples(&[&[0; 500][..], &pair].concat()));
    }
    assert_overflows("Sum<u8>", || Sum::<u8>::from_samples(&[1_u8; 256]));
}

#[test]
fn the_kernel_notices_an_overflow_that_wraps_back() {
    assert_overflows("Sum<i64>", || <Sum>::from_samples(&[1_i64 << 58; 64]));
}

#[test]
fn product_and_count() {
    assert_overflows("Product<i64>", || <Product>::from_samples(&[10; 19]));
    assert_overflows("Count", || Count(u64::MAX).push(&()));
}

#[test]
#[should_panic(expected = "::Decimal>` overflowed: count in dollars")]
fn the_remedy_comes_from_the_type_and_not_from_its_name() {
    struct Decimal;
    impl aggregate::Addend for Decimal {
        const OVERFLOW_MESSAGE: &'static str = "overflowed: count in dollars";
        fn zero() -> Self {
            Decimal
        }
        fn try_add_assign(&mut self, _: &Self) -> bool {
            false
        }
    }
    let _ = Sum(Decimal) + Sum(Decimal);
}

#[test]
fn a_plain_sum() {
    #[derive(Clone, Copy, Addend)]
    struct Money(u8);
    #[derive(Aggregate)]
    #[aggregate(sample = u8, sum, ops(by_ref))]
    struct Stats(u8, #[aggregate(of = [*sample])] [u8; 1]);
    #[derive(Aggregate)]
    #[aggregate(sample = ())]
    struct Rows(#[aggregate(sum, of = 1)] u8);

    assert_overflows("u8", || Stats(200, [0]) + Stats(200, [0]));
    assert_overflows("u8", || Stats(0, [200]) + &Stats(0, [200]));
    assert_overflows("u8", || Stats::from_samples(&[1; 256]));
    assert_eq!(Rows::from_samples(&[(); 255]).0, 255);
    assert_overflows("u8", || Rows::from_samples(&[(); 256]));
    assert!(catch_unwind(|| Sum(Money(200)) + Sum(Money(200))).is_err());
}
