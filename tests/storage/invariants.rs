use aggregate::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// Replaces one part of a valid state, and expects a message with `cause` in it.
#[track_caller]
fn assert_refused<A: Serialize + DeserializeOwned>(
    valid: A,
    pointer: &str,
    value: Value,
    cause: &str,
) {
    let mut state = serde_json::to_value(valid).unwrap();
    *state.pointer_mut(pointer).unwrap() = value;
    let error = serde_json::from_value::<A>(state).err().expect("it was accepted").to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_broken_invariant_is_named() {
    let xs = [1, 2, 9];
    assert_refused(Mean::from_samples(&xs), "/count", json!(0), "no samples");
    assert_refused(Mean::from_samples(&xs), "/sum/exponent", json!(i32::MAX), "malformed");
    assert_refused(WeightedMean::empty(), "/weights/low", json!("NaN"), "malformed");
    assert_refused(Variance::from_samples(&xs), "/squares", json!(-1), "negative");
    assert_refused(Variance::from_samples(&xs), "/count", json!(1), "too few");
    assert_refused(Variance::from_samples(&xs), "/scale", json!(7), "malformed");
    assert_refused(Moments::from_samples(&xs), "/fourths", json!(-1), "out of range");
    assert_refused(Covariance::from_samples(&[(1, 2), (3, 5)]), "/y/count", json!(3), "coordinate");
    assert_refused(ExactSum::from_samples(&xs), "/skipped", json!(200), "too many digits");
    assert_refused(TopK::<i32, 3>::from_samples(&xs), "/2", json!(10), "best first");
    assert_refused(TopK::<i32, 1>::from_samples(&xs), "", json!([2, 1]), "too many");
    assert_refused(ExactVariance::from_samples(&xs), "/squares/negative", json!(true), "negative");
    assert_refused(ExactVariance::from_samples(&xs), "/sum/exponent", json!(i32::MAX), "no floats");
    assert_refused(
        ExactCovariance::from_samples(&[(1, 2), (3, 5)]),
        "/products/exponent",
        json!(9),
        "past 1",
    );
    assert_refused(ExactQuantiles::from_samples(&xs), "/finite/0", json!("NaN"), "not finite");
    assert_refused(MeanOf::<std::time::Duration>::empty(), "/total", json!(1), "its count");
    assert_refused(
        HeavyHitters::<i32, 1>::from_samples(&xs),
        "/counters/0/value/0",
        json!(5),
        "bounds",
    );
    assert_refused(RandomSample::<u8, 2>::empty(), "", json!([[2, 0], [2, 0]]), "do not rise");
    assert_refused(TopKBy::<u8, u8, 2>::empty(), "", json!([[1, 0], [2, 0]]), "best first");
    assert_refused(Decayed::from_sample(&(1, 1)), "/weight", json!(-1), "malformed");
    assert_refused(Nullable(Some(Count(1))), "", json!([1, 2]), "more than one");
    assert_refused(ExactDistinct::<i32>::from_samples(&xs), "/0", json!(2), "twice");
    assert_refused(Frequencies::<i32>::from_samples(&xs), "/0/key", json!(2), "twice");
    assert_refused(Frequencies::<i32>::from_samples(&xs), "/0/value", json!(0), "never occurred");
    let two = json!([{"key": 1, "value": 1}, {"key": 2, "value": 1}]);
    assert_refused(FrequenciesUpTo::<i32, 1>::empty(), "/Counts", two, "limit");
    assert_refused(Histogram::from_samples(&xs), "/counts", json!([3]), "do not match");
    assert_refused(Histogram::from_samples(&xs), "/max", json!(0), "range");
    assert_refused(Histogram::from_samples(&xs), "/outside/nan", json!(u64::MAX), "add up");
    assert_refused(FixedHistogram::<Even<0, 9, 3>>::empty(), "/edges/1", json!(2), "other edges");
    assert_refused(FixedHistogram::<Even<0, 9, 3>>::empty(), "/counts", json!([]), "do not match");
    assert_refused(Distinct::from_samples(&xs), "/Coupons/0", json!(0), "no rank");
    assert_refused(Distinct::empty(), "", json!({"Registers": [1]}), "number of registers");
    assert_refused(Quantiles::from_samples(&xs), "/min", json!(5), "do not rise");
    assert_refused(Quantiles::from_samples(&xs), "/positive/1/0", json!(i32::MAX), "do not rise");
    assert_refused(Quantiles::from_samples(&xs), "/zeros", json!(u64::MAX), "add up");
}
