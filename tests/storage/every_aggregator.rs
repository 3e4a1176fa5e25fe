//! One list of all the aggregators, for each kind of test to go through.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Debug;
use std::num::{Saturating, Wrapping};
use std::time::Duration;

use aggregate::prelude::*;
use num_bigint::BigInt;
use rust_decimal::Decimal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub trait Storable: Serialize + DeserializeOwned + Debug + Clone + Monoid {}
impl<A: Serialize + DeserializeOwned + Debug + Clone + Monoid> Storable for A {}

pub trait Check {
    fn check<A: Storable>(&mut self, name: &str, aggregate: A);
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Sign {
    Negative,
    Other { zero: bool },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Key {
    sign: Sign,
    whole: Option<i16>,
}

#[derive(Debug, Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = f64)]
struct Derived {
    count: Count,
    #[aggregate(by = key(*sample))]
    by_struct: Mapped<Key, (Min<f64>, Mean)>,
    #[aggregate(by = (sample.to_string(), *sample > 0.0))]
    by_tuple: Mapped<(String, bool), Count>,
    #[aggregate(when = (2.0..99.0).contains(sample), by = *sample as u8, of = sample / 2.0)]
    tree: Mapped<u8, Box<Self>>,
}

fn key(x: f64) -> Key {
    let sign = if x < 0.0 { Sign::Negative } else { Sign::Other { zero: x == 0.0 } };
    Key { sign, whole: (x.fract() == 0.0).then_some(x as i16) }
}

/// The names are those of the golden files, so an entry here must never change.
pub fn every_aggregator(xs: &[f64], check: &mut impl Check) {
    macro_rules! each {
        ($samples:expr; $($name:literal: $type:ty,)*) => {
            let samples: Vec<_> = $samples.collect();
            $(check.check::<$type>($name, concat_map(&samples, <$type>::from_sample));)*
        };
    }
    let floats = || xs.iter().copied();
    let integers = || floats().map(|x| x as i16);
    each! { floats();
        "count": Count,
        "sum-float": Sum<f64>,
        "product-float": Product<f64>,
        "max": Max<f64>,
        "min": Min<f64>,
        "first": Nullable<First<f64>>,
        "last": Option<Last<f64>>,
        "top-k": TopK<f64, 3>,
        "bottom-k": BottomK<f64, 3>,
        "exact-sum": ExactSum,
        "mean": Mean,
        "variance": Variance,
        "moments": Moments,
        "histogram": Histogram,
        "fixed-histogram": FixedHistogram<Even<-3, 7, 6>>,
        "distinct": Distinct,
        "quantiles": Quantiles,
        "derived": Derived,
        "median": Median,
        "exact-quantiles": ExactQuantiles,
        "exact-variance": ExactVariance,
    }
    each! { integers();
        "sum": Sum,
        "sum-wide": (Sum<i128>, Sum<Wrapping<i16>>, Sum<Saturating<i64>>),
        "sum-bigint": Sum<BigInt>,
        "heavy-hitters": HeavyHitters<i16, 2>,
        "mean-of-decimal": MeanOf<Decimal>,
        "exact-distinct": ExactDistinct<i16>,
        "frequencies": Frequencies<i16>,
        "frequencies-up-to": (FrequenciesUpTo<i16, 2>, FrequenciesUpTo<i16, 100>),
        "std": (Vec<i16>, VecDeque<i16>, BTreeSet<i16>, [Box<Count>; 2], ()),
    }
    each! { floats().zip(floats().rev());
        "covariance": Covariance,
        "weighted-mean": WeightedMean,
        "exact-covariance": ExactCovariance,
        "decayed": Decayed,
        "top-k-by": TopKBy<f64, f64, 2>,
        "bottom-k-by": BottomKBy<f64, f64, 2>,
        "random-sample": RandomSample<f64, 3>,
        "max-by": Nullable<MaxBy<f64, f64>>,
        "min-by": Nullable<MinBy<f64, f64>>,
        "last-pair": Nullable<Last<(f64, f64)>>,
    }
    each! { integers().map(|n| (n.to_string(), n)); "mapped": Mapped<String, Sum>, "std-map": BTreeMap<String, Sum>, }
    each! { integers().map(|n| Decimal::new(n.into(), 2)); "sum-decimal": Sum<Decimal>, }
    each! { integers().map(|n| Duration::from_millis(n.unsigned_abs().into())); "sum-duration": Sum<Duration>, "mean-of-duration": MeanOf<Duration>, }
    each! { floats().map(|x| (x.to_string(), key(x))); "exact-distinct-tuples": ExactDistinct<(String, Key)>, }
    each! { floats().map(|x| x > 0.0); "any-all": (Any, All), }
    each! { floats().map(|x| (x > 0.0).then_some(x as f32)); "last-option": Nullable<Last<Option<f32>>>, }
}
