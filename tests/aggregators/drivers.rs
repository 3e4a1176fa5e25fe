use aggregate::prelude::*;
use rand::Rng;
use rayon::prelude::*;

use crate::common::*;

/// Records the exact shape of the pushes and merges that built it.
#[derive(Debug, PartialEq)]
struct Shape(String);

impl Semigroup for Shape {
    fn combine_assign(&mut self, later: Self) {
        self.0 = format!("({} {})", self.0, later.0);
    }
}

impl Monoid for Shape {
    fn empty() -> Self {
        Shape(String::new())
    }
}

impl Aggregate<u32> for Shape {
    fn from_sample(sample: &u32) -> Self {
        Shape(sample.to_string())
    }
}

#[test]
fn concat_and_reduce() {
    assert_eq!(concat(Vec::<Sum>::new()), Sum(0));
    assert_eq!(concat([vec![1], vec![2]]), [1, 2]);
    assert_eq!(reduce([First(1), First(2)]), Some(First(1)));
    assert_eq!(reduce(Vec::<First<u8>>::new()), None);
}

#[test]
fn a_hand_written_aggregator_takes_values_and_references() {
    let expected = Shape("(( 1) 2)".to_owned());
    assert_eq!([1, 2].iter().aggregate::<Shape>(), expected);
    assert_eq!([1, 2].into_iter().aggregate::<Shape>(), expected);
}

#[test]
fn try_aggregate_stops_at_the_first_error() {
    let mut items = [Ok(1), Err("first"), Err("second"), Ok(2)].into_iter();
    assert_eq!(items.by_ref().try_aggregate::<Sum>(), Err("first"));
    assert_eq!(items.next(), Some(Err("second")));
    assert_eq!([Ok::<_, ()>(&1), Ok(&2)].into_iter().try_aggregate::<Sum>(), Ok(Sum(3)));
}

#[test]
fn partitions_give_the_same_bits_on_any_number_of_threads() {
    let mut rng = rng(1);
    let xs: Vec<f64> = (0..20_000).map(|_| rng.random_range(-1e9..1e9)).collect();
    let run = |threads| {
        on_threads(threads, || <(Sum<f64>, Mean, Variance)>::par_from_partitions(&xs, 13).finish())
    };
    for threads in [2, 3, 8] {
        assert_eq!(run(threads), run(1));
    }
}

#[test]
fn a_parallel_iterator_merges_the_same_way_however_rayon_splits() {
    for len in [0, 1, 2, 31, 33, 100, 1000, 1027] {
        on_threads(2, || {
            let items = || (0..len).into_par_iter();
            let expected: Shape = items().with_min_len(usize::MAX).aggregate();
            for max_len in [1, 3, 50, 700] {
                assert_eq!(items().with_max_len(max_len).aggregate::<Shape>(), expected);
            }
            for cut in [0, len / 3, len - len / 7, len] {
                let chained = (0..cut).into_par_iter().chain(cut..len);
                assert_eq!(chained.with_max_len(40).aggregate::<Shape>(), expected);
            }
            assert_eq!(items().aggregate::<Vec<u32>>(), (0..len).collect::<Vec<_>>());
        });
    }
}

#[test]
fn more_partitions_than_samples() {
    assert_eq!(Vec::<u8>::par_from_partitions(&[1_u8, 2], usize::MAX), [1, 2]);
}

#[test]
#[should_panic(expected = "at least 1 partition")]
fn zero_partitions_are_refused() {
    let _ = Count::par_from_partitions(&[1], 0);
}
