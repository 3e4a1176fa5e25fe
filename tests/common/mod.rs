//! Every code path from samples to an aggregate, and seeded property tests.
#![allow(dead_code)] // Each test binary uses its own share.

use std::fmt::Debug;

use aggregate::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

pub fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// Runs `test` on 48 values from a fixed seed, and shrinks a failure.
pub fn for_all<T: Debug>(strategy: impl Strategy<Value = T>, test: impl Fn(T)) {
    let config = Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap();
}

/// Lists that are short, or long enough to cross every block size.
pub fn lists<T: Debug + Clone>(
    item: impl Strategy<Value = T> + Clone,
) -> impl Strategy<Value = Vec<T>> {
    use proptest::collection::vec;
    prop_oneof![3 => vec(item.clone(), 0..6), 3 => vec(item.clone(), 0..70), 1 => vec(item, 250..1300)]
}

/// The aggregate of `samples`, built in every way, each with its name.
pub fn code_paths<A, S>(samples: &[S]) -> Vec<(String, A)>
where
    A: Aggregate<S> + Monoid + Send,
    S: Sync,
{
    let mut built: Vec<(String, A)> = vec![
        ("concat_map".into(), concat_map(samples, A::from_sample)),
        ("iterator".into(), samples.iter().aggregate()),
        ("from_samples".into(), A::from_samples(samples)),
        ("par_from_samples".into(), A::par_from_samples(samples)),
        ("7 partitions".into(), A::par_from_partitions(samples, 7)),
        ("parallel iterator".into(), samples.par_iter().aggregate()),
        ("filtered parallel iterator".into(), samples.par_iter().filter(|_| true).aggregate()),
        ("random tree".into(), random_tree(samples, &mut rng(samples.len() as u64))),
    ];
    for cut in (0..=samples.len()).step_by(samples.len() / 6 + 1).chain([samples.len()]) {
        let (earlier, later) = samples.split_at(cut);
        built.push((
            format!("cut at {cut}"),
            A::from_samples(earlier).combine(A::from_samples(later)),
        ));
        let mut resumed: A = earlier.iter().aggregate();
        resumed.push_slice(later);
        built.push((format!("resumed at {cut}"), resumed));
    }
    built
}

fn random_tree<A: Aggregate<S> + Monoid, S>(samples: &[S], rng: &mut SmallRng) -> A {
    if samples.len() < 2 || rng.random_ratio(1, 12) {
        return A::from_samples(samples);
    }
    let (earlier, later) = samples.split_at(rng.random_range(0..=samples.len()));
    random_tree::<A, S>(earlier, rng).combine(random_tree(later, rng))
}

/// Asserts that every code path finishes as `expected`. It compares text, to tell NaN and -0 exactly.
#[track_caller]
pub fn assert_code_paths<A, S>(samples: &[S], expected: A::Output)
where
    A: Aggregate<S> + Monoid + Send + Finish<Output: Debug>,
    S: Sync,
{
    for (path, built) in code_paths::<A, S>(samples) {
        assert_eq!(format!("{:?}", built.finish()), format!("{expected:?}"), "by {path}");
    }
}

/// Asserts that `read` is within a relative `tolerance` of `expected` on every code path.
#[track_caller]
pub fn assert_code_paths_near<A, S>(
    samples: &[S],
    read: impl Fn(&A) -> Option<f64>,
    expected: f64,
    tolerance: f64,
) where
    A: Aggregate<S> + Monoid + Send,
    S: Sync,
{
    for (path, built) in code_paths::<A, S>(samples) {
        let found = read(&built).unwrap_or_else(|| panic!("no value by {path}"));
        assert!(
            near(found, expected, tolerance),
            "by {path}: found {found:e}, expected {expected:e}"
        );
    }
}

/// A file of the public test data, which is not part of the repository.
pub fn test_data(name: &str) -> std::path::PathBuf {
    let folder =
        std::env::var_os("AGGREGATE_TEST_DATA").expect("AGGREGATE_TEST_DATA names no folder");
    let path = std::path::Path::new(&folder).join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub fn near(found: f64, expected: f64, tolerance: f64) -> bool {
    found == expected
        || (found.is_nan() && expected.is_nan())
        || (expected.is_finite() && (found - expected).abs() <= tolerance * expected.abs())
}

/// `pattern` over and over, to reach the vector kernels.
pub fn repeated<T: Clone>(pattern: &[T], len: usize) -> Vec<T> {
    pattern.iter().cycle().take(len).cloned().collect()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
