//! Iterators go by blocks only where no caller can tell.

use std::cell::{Cell, RefCell};

use aggregate::prelude::*;

use crate::common::*;

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = (u8, f64))]
struct Stats {
    #[aggregate(by = sample.0, of = sample.1)]
    groups: Mapped<u8, Vec<f64>>,
    #[aggregate(of = sample.1)]
    total: Sum<f64>,
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = (u8, f64))]
struct Nested {
    all: Stats,
    #[aggregate(when = sample.0 > 2)]
    some: Nullable<Stats>,
    #[aggregate(of = sample.1)]
    spread: (Variance, Sum<f64>),
}

#[test]
fn the_iterator_of_a_slice_gives_the_bits_of_any_other() {
    let samples: Vec<(u8, f64)> = (0..5000).map(|n| (n as u8 % 9, f64::from(n).sin())).collect();
    let rest: Nested = samples.iter().skip(1).aggregate();
    assert_eq!(rest.all.total.0, samples[1..].iter().map(|sample| sample.1).sum::<f64>());
    let (mut borrowed, mut owned) = (samples.iter(), samples.clone().into_iter());
    assert_eq!(borrowed.next().copied(), owned.next());
    assert_eq!(borrowed.aggregate::<Nested>(), rest);
    assert_eq!(owned.aggregate::<Nested>(), rest);
}

#[test]
fn any_other_item_is_added_and_dropped_before_the_next_is_pulled() {
    #[derive(Aggregate)]
    #[aggregate(sample = Cell<i64>)]
    struct Read(#[aggregate(of = sample.get())] Sum);
    let cell = Cell::new(0);
    assert_eq!((1..=1000).map(|n| cell.set(n)).map(|()| &cell).aggregate::<Read>().0, Sum(500_500));

    #[derive(Aggregate)]
    #[aggregate(sample = std::cell::RefMut<'_, i64>)]
    struct Guarded(#[aggregate(of = **sample)] Sum);
    let guarded = RefCell::new(2);
    assert_eq!((0..1000).map(|_| guarded.borrow_mut()).aggregate::<Guarded>().0, Sum(2000));
}

#[test]
fn statistics_take_every_number_of_an_iterator_of_any_length() {
    for len in [2, 32, 33, 34, 1055, 1056, 1057, 3000] {
        let numbers = || (1..=len).filter(|_| true);
        let (n, moments) = (f64::from(len), numbers().aggregate::<Moments>());
        assert_eq!(numbers().aggregate::<Mean>().value(), Some((n + 1.0) / 2.0));
        for variance in [&numbers().aggregate::<Variance>(), moments.as_variance()] {
            assert_eq!(variance.count(), len as u64);
            assert!(near(variance.sample_variance().unwrap(), n * (n + 1.0) / 12.0, 1e-14));
        }
    }
}
