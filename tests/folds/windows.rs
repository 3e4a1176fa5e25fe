use std::cell::Cell;

use aggregate::fold::{self, WindowEvent};
use aggregate::live::TimeWindow;
use aggregate::partial::{from_bytes, to_bytes};
use aggregate::{Window, prelude::*};
use proptest::prelude::any;
use rand::Rng;

use crate::common::*;

#[test]
fn a_sliding_window_holds_the_last_samples_in_order() {
    for_all((lists(any::<u8>()), 1..40_usize), |(xs, width)| {
        let mut window = Window::<Vec<u8>>::new(width);
        let mut ends = Window::<Option<(First<u8>, Last<u8>)>>::new(width);
        assert!(window.is_empty() && window.value().is_empty());
        for (index, x) in xs.iter().enumerate() {
            window.push(x);
            assert_eq!(window.value(), xs[(index + 1).saturating_sub(width)..=index]);
            assert_eq!(window.len(), width.min(index + 1));
            // An aggregate with no heap is held in another way.
            ends.push(x);
            let first = xs[(index + 1).saturating_sub(width)];
            assert_eq!(ends.value().finish(), Some((first, *x)));
        }
    });
}

thread_local!(static COMBINES: Cell<usize> = const { Cell::new(0) });

#[derive(Clone, Monoid)]
struct Counting<A>(A);

impl<A> Semigroup for Counting<A> {
    fn combine_assign(&mut self, _: Self) {
        COMBINES.set(COMBINES.get() + 1);
    }
}

impl<A: Monoid> Aggregate<()> for Counting<A> {
    fn from_sample((): &()) -> Self {
        Self::empty()
    }
}

#[test]
fn a_sample_costs_the_same_combines_at_any_width() {
    fn combines<A: Monoid + Clone>(width: usize) -> usize {
        let mut window = Window::<Counting<A>>::new(width);
        for _ in 0..5000 {
            window.push(&());
            let _ = window.value();
        }
        COMBINES.take()
    }
    for width in [1, 10, 1000, usize::MAX] {
        assert!(combines::<()>(width) <= 3 * 5000);
        assert!(combines::<String>(width) <= 4 * 5000);
    }
}

#[test]
fn the_value_of_a_time_window_takes_few_combines_at_any_span() {
    for (span, late) in [(300, 0), (3000, 0), (3000, 20), (3000, 2000)] {
        let mut window = TimeWindow::<Counting<()>>::new(span, 1);
        for now in 0..6000 {
            window.push(now, &());
            window.push(now - late, &());
            let _ = window.value(now);
        }
        let each = COMBINES.take() / 6000;
        assert!(each < 120, "{each} at a span of {span}, with samples {late} late");
    }
}

#[test]
fn a_long_time_window_equals_its_samples_and_rounds_as_a_stored_copy_does() {
    for (seed, span, start) in
        [(1, 16, -40), (2, 300, -900), (3, 5000, i64::MIN), (4, u64::MAX, i64::MAX - 9000)]
    {
        let (mut rng, mut latest, mut kept) = (rng(seed), start, Vec::new());
        let mut window = TimeWindow::<(Vec<u32>, Sum<f64>)>::new(span, 1);
        for n in 0..2500_u32 {
            let time = latest.saturating_add(match rng.random_range(0..100) {
                0 => rng.random_range(0..400),
                1..10 => -rng.random_range(0..400),
                _ => rng.random_range(0..4),
            });
            latest = if n == 0 { time } else { latest.max(time) };
            window.push_partial(time, (vec![n], Sum(rng.random())));
            kept.insert(kept.partition_point(|&(known, _)| known <= time), (time, n));
            kept.retain(|&(time, _)| latest.abs_diff(time) < span);
            if n % 23 == 0 {
                let now = latest.saturating_add(rng.random_range(-30..30));
                let within = kept.iter().filter(|(at, _)| *at <= now && now.abs_diff(*at) < span);
                assert!(window.value(now).0.iter().eq(within.map(|(_, n)| n)), "{span}, {n}");
                let copy: TimeWindow<_> = from_bytes(&to_bytes(&window).unwrap()).unwrap();
                assert_eq!(window.value(now), copy.value(now));
            }
        }
    }
}

#[test]
fn every_timed_sample_is_in_its_window_or_reported_late() {
    for_all((lists(-8..9_i64), 1..7_i64, 0..9_i64), |(jitter, width, lateness)| {
        let times: Vec<i64> =
            jitter.iter().zip(-20..).map(|(jitter, time)| time + jitter).collect();
        let (mut on_time, mut late) =
            (std::collections::BTreeMap::<i64, Vec<i64>>::new(), Vec::new());
        for (index, &time) in times.iter().enumerate() {
            let start = time.div_euclid(width) * width;
            let closed = times[..index].iter().any(|&earlier| earlier >= start + width + lateness);
            if closed { late.push(time) } else { on_time.entry(start).or_default().push(time) }
        }

        let (mut found, mut found_late) = (Vec::new(), Vec::new());
        for event in fold::to_vec()
            .time_windows(width as u64, |&time| time, times)
            .allow_lateness(lateness as u64)
        {
            match event {
                WindowEvent::Closed { start, output } => found.push((start, output)),
                WindowEvent::Late(time) => found_late.push(time),
            }
        }
        assert_eq!((found, found_late), (on_time.into_iter().collect(), late));
    });
}

#[test]
fn time_windows_close_as_they_go_and_at_the_ends_of_time() {
    let closed = |start, output| WindowEvent::Closed { start, output };
    assert_eq!(fold::count().time_windows(10, |&time| time, 0..).nth(1), Some(closed(10, 10)));
    let ends = fold::count().time_windows(u64::MAX, |&time| time, [i64::MIN, i64::MAX]);
    assert_eq!(ends.collect::<Vec<_>>(), [closed(i64::MIN, 1), closed(0, 1)]);
}

#[test]
fn a_width_of_zero_is_refused() {
    let attempts: [fn(); 4] = [
        || drop(Window::<Count>::new(0)),
        || drop(fold::count().take(0).runs(0..3)),
        || _ = fold::count().take(0).repeat(fold::count()).run(0..3),
        || drop(fold::count().time_windows(0, |&time| time, 0..3)),
    ];
    for attempt in attempts {
        let panic = std::panic::catch_unwind(attempt).unwrap_err();
        assert!(panic.downcast_ref::<&str>().unwrap().contains("width must be at least 1"));
    }
}
