use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use aggregate::laws::{Law, check, check_close, check_merge, check_with};
use aggregate::prelude::*;
use proptest::collection::vec;
use rand::Rng;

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

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = (u8, f64))]
struct Floats {
    count: Count,
    #[aggregate(of = sample.1)]
    spread: Variance,
    #[aggregate(by = sample.0, of = sample.1)]
    groups: HashMap<u8, (Sum<f64>, Moments, Mean)>,
    #[aggregate(of = (sample.0, sample.1))]
    pairs: (Covariance, WeightedMean, Decayed),
    #[aggregate(of = sample.0)]
    keys: HashSet<u8>,
}

#[test]
fn check_close_allows_rounding_at_any_depth_and_check_names_it() {
    for seed in 0..4 {
        let mut rng = rng(seed);
        let sample = |_| (rng.random_range(0..4), rng.random_range(-9.0..9.0));
        check_close::<Floats, _>(&Vec::from_iter((0..40).map(sample)), 1e-9).unwrap();
    }
    // Sums that cancel, skewness and correlation that are 0, and values that are not finite.
    let lists: [&[f64]; 4] = [
        &[0.1, 0.2, -0.3, 0.3, -0.1, -0.2],
        &[0.1, 0.2, 0.3, 0.2, 0.1],
        &[1e9 + 0.1, 1e9 + 0.2, 1e9 + 0.3, 1e-9],
        &[1.5, f64::NAN, 0.1, f64::INFINITY, f64::NEG_INFINITY],
    ];
    for list in lists {
        let samples: Vec<(u8, f64)> = (0..).zip(list.iter().copied()).collect();
        check_close::<Floats, _>(&samples, 1e-9).unwrap();
        check_close::<(Sum<f64>, Moments), _>(list, 1e-9).unwrap();
    }
    check_close::<Sum<f32>, _>(&[0.1_f32, 0.7, -0.8, 1e3], 1e-6).unwrap();
    assert!(check_close::<Sum<f32>, _>(&[0.1_f32, 0.7, -0.8, 1e3, 0.3, -1e3], 1e-12).is_err());

    let samples: Vec<(u8, f64)> = (1..9).map(|n| (n, f64::from(n * n) / 10.0)).collect();
    let message = check::<Floats, _>(&samples).unwrap_err().to_string();
    assert!(message.contains("differ in `spread.") && message.contains("check_close"), "{message}");
}

/// The fault is in one value of the map. The fields before it are right, but for rounding.
#[derive(Debug, Clone, PartialEq, Semigroup, Monoid)]
#[aggregate(sample = T)]
struct Holder<T: Twice> {
    #[aggregate(sum, of = 0.1)]
    seconds: f64,
    #[aggregate(of = "a { [ \" 1.5, '")]
    names: Vec<String>,
    #[aggregate(by = '}')]
    by_key: HashMap<char, Doubled<T>>,
}

trait Twice: Clone + Default + std::ops::AddAssign {}
impl<T: Clone + Default + std::ops::AddAssign> Twice for T {}

#[derive(Debug, Clone, PartialEq, Semigroup)]
#[aggregate(sample = T)]
struct Doubled<T: Twice> {
    #[aggregate(with = add_twice)]
    total: T,
}

fn add_twice<T: Twice>(total: &mut T, later: T) {
    *total += later.clone();
    *total += later;
}

#[test]
fn a_broken_law_names_the_field_and_both_values() {
    let last_line = |result: Result<(), aggregate::laws::Violation>| {
        let violation = result.unwrap_err();
        assert_eq!(violation.law(), Law::Associativity);
        violation.to_string().lines().last().unwrap().to_owned()
    };
    let line = |values: &str| format!("  they differ in `by_key['}}'].total`: {values}");
    assert_eq!(last_line(check::<Holder<u8>, _>(&[1, 2, 3])), line("11 against 17"));
    assert_eq!(last_line(check_close::<Holder<u8>, _>(&[1, 2, 3], 1e-9)), line("11 against 17"));
    let values = [1, 2, 3].map(|n| Holder::<u8>::from_sample(&n));
    assert_eq!(last_line(check_merge(&values)), line("11 against 17"));
    assert_eq!(last_line(check_merge(&values[..1])), line("5 against 7"));

    // An integer is exact however large, and a float is checked however small.
    assert!(check_close::<Holder<u64>, _>(&[1 << 60, 0, 1], 1e-9).is_err());
    assert!(check_close::<Holder<f64>, _>(&[1e-200, 2e-200, 3e-200], 1e-9).is_err());
}

#[test]
fn check_merge_finds_an_empty_value_that_is_none_in_any_one_value() {
    #[derive(Debug, Clone, Semigroup, Monoid)]
    struct Peak {
        #[aggregate(max, empty = 0.0)]
        top: f64,
    }
    let mut values = vec![Peak { top: 1e300 }; 20];
    check_merge(&values).unwrap();
    check_merge::<Peak>(&[]).unwrap();
    values.push(Peak { top: -1.0 });
    let violation = check_merge(&values).unwrap_err();
    assert_eq!(violation.law(), Law::Identity);
    assert!(violation.to_string().ends_with("`top`: 0.0 against -1.0"), "{violation}");
}

#[test]
fn any_debug_text_is_compared() {
    #[derive(Clone, Semigroup, Monoid)]
    struct Odd(#[aggregate(sum)] f64, #[aggregate(first, empty = "")] &'static str);
    impl std::fmt::Debug for Odd {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "{1} total={0:?} [{0:?}..{0:?}) {1}", self.0, self.1)
        }
    }
    for text in [")", "((", "é: : ,", "}{", "it's", "..."] {
        check_merge(&[0.1, 0.2, 0.3].map(|x| Odd(x, text))).unwrap();
    }
}
