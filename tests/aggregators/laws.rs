use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use aggregate::laws::{Law, check, check_with};
use aggregate::prelude::*;
use proptest::collection::vec;

use crate::common::*;

macro_rules! assert_lawful {
    ($samples:expr => $($type:ty),*) => {$(
        check::<$type, _>($samples).expect(stringify!($type));
    )*};
}

#[test]
fn every_exact_aggregator_is_lawful() {
    for_all(vec(-3..4_i32, 0..24), |xs| {
        assert_lawful!(&xs => Sum, Sum<num_bigint::BigInt>, Sum<rust_decimal::Decimal>, Product, Count, Max<i32>, Min<i64>);
        assert_lawful!(&xs => Nullable<First<i32>>, Option<Last<i32>>, Vec<i32>, VecDeque<i32>, BTreeSet<i32>, HashSet<i32>);
        assert_lawful!(&xs => TopK<i32, 3>, BottomK<i32, 3>, Frequencies<i32>, FrequenciesUpTo<i32, 4>, ExactSum, Mean);
        assert_lawful!(&xs => Histogram, FixedHistogram<Even<-2, 2, 3>>, Distinct, Quantiles, (Count, [Sum; 2], Box<Sum>));
        assert_lawful!(&xs => Median, ExactDistinct<i32>, ExactQuantiles, ExactVariance, HeavyHitters<i32, 2>, MeanOf<rust_decimal::Decimal>);
        let pairs: Vec<(i32, u8)> = xs.iter().copied().zip(0..).collect();
        assert_lawful!(&pairs => Nullable<MaxBy<i32, u8>>, Nullable<MinBy<i32, u8>>, WeightedMean);
        assert_lawful!(&pairs => TopKBy<i32, u8, 3>, BottomKBy<i32, u8, 3>, RandomSample<u8, 3>, ExactCovariance, Decayed);
        assert_lawful!(&pairs => Mapped<i32, Vec<u8>>, BTreeMap<i32, Last<u8>>);
        assert_lawful!(&xs.iter().map(|&x| x > -3).collect::<Vec<_>>() => Any, All, Mean);
    });
}

#[test]
fn every_rounding_aggregator_is_lawful_up_to_rounding() {
    fn close<const N: usize>(a: [Option<f64>; N], b: [Option<f64>; N]) -> bool {
        a.iter().zip(b).all(|(a, b)| *a == b || a.zip(b).is_some_and(|(a, b)| (a - b).abs() < 1e-9))
    }
    for_all(vec((-9.0..9.0, -9.0..9.0), 0..40), |pairs: Vec<(f64, f64)>| {
        let read = |(sum, v, m): &(Sum<f64>, Variance, Moments)| {
            [
                Some(sum.0),
                v.mean(),
                v.sample_variance(),
                m.population_skewness(),
                m.population_kurtosis(),
            ]
        };
        check_with(&pairs.iter().map(|pair| pair.0).collect::<Vec<_>>(), |a, b| {
            close(read(a), read(b))
        })
        .unwrap();
        let read = |c: &Covariance| [c.correlation(), c.sample_covariance()];
        check_with(&pairs, |a, b| close(read(a), read(b))).unwrap();
    });
}

/// A sum with one fault, chosen by `FAULT`.
#[derive(Debug, PartialEq)]
struct Faulty<const FAULT: char>(i64);

impl<const FAULT: char> Semigroup for Faulty<FAULT> {
    fn combine_assign(&mut self, later: Self) {
        self.0 += later.0;
        if FAULT == 'a' {
            self.0 = self.0.clamp(-100, 100);
        }
    }
}

impl<const FAULT: char> Monoid for Faulty<FAULT> {
    fn empty() -> Self {
        Self((FAULT == 'e').into())
    }
}

impl<const FAULT: char> Aggregate<i64> for Faulty<FAULT> {
    fn from_sample(sample: &i64) -> Self {
        Self(*sample)
    }

    fn push(&mut self, sample: &i64) {
        self.combine_assign(Self(if FAULT == 'p' && *sample == 77 { 0 } else { *sample }));
    }

    fn push_slice(&mut self, samples: &[i64]) {
        let kept = if FAULT == 's' { samples.len().min(20) } else { samples.len() };
        samples[..kept].iter().for_each(|sample| self.combine_assign(Self(*sample)));
    }
}

#[test]
fn each_fault_is_named_with_a_small_counterexample() {
    let mut xs = repeated(&[1, -1], 500);
    (xs[40], xs[250], xs[460]) = (77, 90, -90);
    check::<Faulty<'-'>, _>(&xs).unwrap();

    let violation = check::<Faulty<'a'>, _>(&xs).unwrap_err();
    assert_eq!(violation.law(), Law::Associativity);
    assert!(violation.to_string().len() < 240, "{violation}");

    let violation = check::<Faulty<'e'>, _>(&xs).unwrap_err();
    assert_eq!(violation.law(), Law::Identity);

    let lines = [
        "broken law: `push` agrees with `from_sample` and `combine`",
        "  a is the aggregate of []",
        "  b is the aggregate of [77]",
        "  a, after pushing each sample of b is Faulty(0)",
        "  but a + b is Faulty(77)",
    ];
    assert_eq!(check::<Faulty<'p'>, _>(&xs).unwrap_err().to_string(), lines.join("\n"));
    assert_eq!(check::<Faulty<'s'>, _>(&xs).unwrap_err().law(), Law::PushSlice);
    assert_eq!(check::<Max<f64>, _>(&[f64::NAN]).unwrap_err().law(), Law::Repeatability);
}
