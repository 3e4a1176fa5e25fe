//! What the API guidelines promise of the public types.

use std::error::Error;
use std::fmt::Debug;

use aggregate::prelude::*;

#[test]
fn aggregators_have_the_usual_traits_and_default_to_empty() {
    fn usual<
        A: Monoid
            + Default
            + Clone
            + Debug
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::ops::Add<Output = A>
            + 'static,
    >() {
        assert_eq!(A::default() + A::default(), A::empty());
    }
    macro_rules! each {
        ($($type:ty),*) => { $(usual::<$type>();)* };
    }
    each!(Count, Sum, Product, Any, All, Max<u8>, Min<u8>, Nullable<First<u8>>, Nullable<MaxBy<u8, u8>>, TopK<u8, 2>);
    each!(
        Mean,
        WeightedMean,
        Variance,
        Moments,
        Covariance,
        ExactSum,
        Histogram,
        FixedHistogram<Even<0, 1, 1>>
    );
    each!(
        Median,
        ExactQuantiles,
        ExactVariance,
        ExactCovariance,
        MeanOf<std::time::Duration>,
        Decayed
    );
    each!(TopKBy<u8, u8, 2>, BottomKBy<u8, u8, 2>, HeavyHitters<u8, 2>, RandomSample<u8, 2>);
    each!(Mapped<u8, Sum>, Frequencies<u8>, FrequenciesUpTo<u8, 2>, Distinct, Quantiles, ExactDistinct<u8>);
}

const _: fn() = || {
    fn is_error<E: Error + Send + Sync + 'static>() {}
    is_error::<aggregate::InvalidEdges>();
    is_error::<aggregate::TableError>();
    is_error::<aggregate::TooManyKeys>();
    is_error::<aggregate::dataflow::JobError>();
    is_error::<aggregate::fold::HandleError>();
    is_error::<aggregate::fold::Interrupted<aggregate::source::SourceError, ()>>();
    is_error::<aggregate::laws::Violation>();
    is_error::<aggregate::partial::Error>();
    is_error::<aggregate::source::ReadError>();
};
