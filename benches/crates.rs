//! The core beside the crates that do parts of its job.

mod common;

use std::collections::HashMap;
use std::hint::black_box;

use aggregate::prelude::*;
use common::{SAMPLES, Target, compare, generate};
use itertools::Itertools;
use rand::Rng;

fn main() {
    let floats: Vec<f64> = generate(SAMPLES, |rng| rng.random_range(-100.0..100.0));
    let floats = || black_box(floats.as_slice());
    let pairs: Vec<(u16, i64)> =
        generate(SAMPLES, |rng| (rng.random_range(0..120), rng.random_range(0..1000)));
    let pairs = || black_box(pairs.as_slice());

    let (ours, theirs) =
        (|| Variance::from_samples(floats()), || floats().iter().collect::<average::Variance>());
    assert!(
        ours()
            .sample_variance()
            .is_some_and(|variance| (variance / theirs().sample_variance() - 1.0).abs() < 1e-9)
    );
    compare("Variance / average", Target::None, ours, theirs);
    compare(
        "Variance of an iterator / average",
        Target::SpeedAtLeast(2.0),
        || floats().iter().map(|x| x * 0.5).aggregate::<Variance>(),
        || floats().iter().map(|x| x * 0.5).collect::<average::Variance>(),
    );
    let pushed = || {
        let mut all = Variance::empty();
        floats().iter().for_each(|x| all.push(x));
        all
    };
    compare("Variance by push / average", Target::None, pushed, theirs);
    compare(
        "Moments / average",
        Target::None,
        || Moments::from_samples(floats()),
        || floats().iter().collect::<average::Kurtosis>(),
    );

    let extremes = || <(Min<f64>, Max<f64>)>::from_samples(floats());
    compare("Min and Max / itertools minmax", Target::None, extremes, || floats().iter().minmax());
    let (ours, theirs) = (
        || Mapped::<u16, Sum>::from_samples(pairs()),
        || pairs().iter().copied().into_grouping_map().sum(),
    );
    assert_eq!(ours().finish(), theirs().into_iter().collect());
    compare("Mapped of Sum / itertools grouping map", Target::None, ours, theirs);

    // In frunk a sample is a monoid value, and a keyed one is a whole map. Hence a hundredth of them.
    let few = || &pairs()[..SAMPLES / 100];
    let by_frunk = || {
        let combine = |total: HashMap<u16, i64>, pair: &(u16, i64)| {
            frunk::Semigroup::combine(&total, &HashMap::from([*pair]))
        };
        few().iter().fold(frunk::Monoid::empty(), combine)
    };
    compare(
        "Mapped of Sum / frunk HashMap",
        Target::None,
        || Mapped::<u16, Sum>::from_samples(few()),
        by_frunk,
    );
    let by_frunk = || {
        let combine = |total: (i64, frunk::semigroup::Max<i64>), &(_, n): &(u16, i64)| {
            frunk::Semigroup::combine(&total, &(n, frunk::semigroup::Max(n)))
        };
        pairs().iter().fold((0, frunk::semigroup::Max(i64::MIN)), combine)
    };
    compare(
        "Sum and Max by concat_map / frunk tuple",
        Target::None,
        || concat_map(pairs(), |&(_, n)| (Sum(n), Max(n))),
        by_frunk,
    );
}
