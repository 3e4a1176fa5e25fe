//! What the API guidelines promise of the public types, and the direction of imports.

use std::error::Error;
use std::fmt::Debug;
use std::path::Path;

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

/// The code of a module, without its comments.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let file = if path.exists() { path.to_owned() } else { path.with_extension("rs") };
    let text = std::fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn each_module_imports_only_those_before_it() {
    let crates = [
        (
            "aggregate",
            "traits params hints input lookup numeric known_types relay stored_form aggregators laws derive_support drivers fold windows live source stream table partial engine dataflow",
        ),
        (
            "aggregate-derive",
            "model groups expression condition sharing attributes validate bounds feed blockwise output params expand distinct_key",
        ),
        (
            "aggregate-report",
            "limits quoting error cell options aggregates read saved report render profile",
        ),
    ];
    for (name, layers) in crates {
        let layers: Vec<&str> = layers.split(' ').collect();
        for (index, module) in layers.iter().enumerate() {
            let code = code(&Path::new(name).join("src").join(module));
            for later in &layers[index + 1..] {
                // `Fold` names the windows that its methods make, as `Iterator` names its adaptors.
                // `input` lists what stands in for a value, and so for a key.
                assert!(
                    [("fold", "windows"), ("input", "lookup")].contains(&(*module, *later))
                        || !code.contains(&format!("crate::{later}::")),
                    "{name}: {module} imports {later}"
                );
            }
        }
    }
}
