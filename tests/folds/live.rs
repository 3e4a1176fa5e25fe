#[allow(dead_code)]
#[path = "../../examples/service.rs"]
mod service;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use aggregate::live::{Recorder, TimeWindow};
use aggregate::{Window, partial, prelude::*};

use crate::common::*;
use crate::timed::{times, widths};

#[test]
fn each_sample_is_in_one_take_and_a_thread_keeps_its_order() {
    let (recorder, mut all) = (&Recorder::<Vec<(u8, u32)>>::new(), Vec::new());
    thread::scope(|threads| {
        let spawn =
            |id: u8| threads.spawn(move || (0..20_000_u32).for_each(|n| recorder.record(&(id, n))));
        let writers: Vec<_> = (0..6).map(spawn).collect();
        while !writers.iter().all(|writer| writer.is_finished()) {
            all.extend(recorder.take());
        }
    });
    assert_eq!(recorder.snapshot(), recorder.snapshot());
    all.extend(recorder.take());
    for id in 0..6 {
        assert!(all.iter().filter(|sample| sample.0 == id).map(|sample| sample.1).eq(0..20_000));
    }
    assert!(recorder.take().is_empty());
}

#[test]
fn partial_results_are_recorded_among_samples_in_order() {
    let recorder = Recorder::<Vec<u8>>::new();
    recorder.record(&1_u8);
    recorder.record_partial(vec![2, 3]);
    recorder.record(&4_u8);
    assert_eq!(recorder.take(), [1, 2, 3, 4]);
}

#[test]
fn a_panic_stops_no_other_record() {
    let recorder = Recorder::<Sum<u8>>::new();
    recorder.record(&200_u8);
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| recorder.record(&200_u8)))
            .is_err()
    );
    recorder.record(&1_u8);
    thread::scope(|threads| _ = threads.spawn(|| recorder.record(&2_u8)));
    assert_eq!(recorder.take(), Sum(203));
}

#[test]
fn threads_that_have_gone_cost_no_memory() {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    #[derive(Semigroup)]
    #[aggregate(sample = ())]
    struct Counted(Count);
    impl Monoid for Counted {
        fn empty() -> Self {
            MADE.fetch_add(1, Ordering::Relaxed);
            Self(Count(0))
        }
    }
    static RECORDER: Recorder<Counted> = Recorder::new();
    (0..1000).for_each(|_| thread::spawn(|| RECORDER.record(&())).join().unwrap());
    // Threads of other tests come and go too.
    assert!(MADE.load(Ordering::Relaxed) < 50);
    assert_eq!(RECORDER.take().0, Count(1000));
}

#[test]
fn a_time_window_equals_the_samples_of_its_steps() {
    for_all((times(), widths(), widths()), |(times, a, b)| {
        let (span, step) = (a.max(b), a.min(b));
        let number = |time: i64| i128::from(time).div_euclid(step.into());
        let within = |time: i64, now: i64| {
            (0..span.div_ceil(step).into()).contains(&(number(now) - number(time)))
        };
        let (mut window, mut kept) = (TimeWindow::<Vec<usize>>::new(span, step), Vec::new());
        for (index, &time) in times.iter().enumerate() {
            let latest = *times[..=index].iter().max().unwrap();
            let is_taken = if index % 3 == 0 {
                window.push_partial(time, vec![index])
            } else {
                window.push(time, &index)
            };
            assert_eq!(is_taken, within(time, latest));
            kept.push(index);
            kept.retain(|&index| within(times[index], latest));
            kept.sort_by_key(|&index| number(times[index]));
            for now in
                [latest, latest.saturating_add(4), latest.saturating_sub(3), i64::MAX, i64::MIN]
            {
                assert!(
                    window
                        .value(now)
                        .iter()
                        .eq(kept.iter().filter(|&&index| within(times[index], now)))
                );
            }
            if index % 16 == 0 {
                let restored = partial::from_bytes(&partial::to_bytes(&window).unwrap()).unwrap();
                assert_eq!(std::mem::replace(&mut window, restored), window);
            }
        }
    });
}

#[test]
fn a_stored_time_window_opens_and_a_broken_one_does_not() {
    let mut window = TimeWindow::<Sum>::new(30, 10);
    [(-15, 1), (3, 2), (7, 4)].iter().for_each(|(time, n)| assert!(window.push(*time, n)));
    let (golden, json) =
        ("tests/golden/v1/time-window.partial", r#"{"steps":3,"step":10,"held":[[-2,1],[0,6]]}"#);
    if std::env::var_os("AGGREGATE_ADD_GOLDEN").is_some() && !std::fs::exists(golden).unwrap() {
        partial::save(golden, &window).unwrap();
    }
    assert_eq!(partial::load::<TimeWindow<Sum>>(golden).unwrap(), window);
    assert_eq!(serde_json::from_str::<TimeWindow<Sum>>(json).unwrap(), window);
    for (from, to, cause) in [
        ("10", "0", "is 0"),
        ("-2", "-3", "before its span"),
        ("-2", "0", "rise"),
        ("[0", "[9223372036854775807", "outside"),
    ] {
        let error = serde_json::from_str::<TimeWindow<Sum>>(&json.replace(from, to)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_partial_takes_one_place_in_a_window() {
    let mut window = Window::<Vec<u8>>::new(3);
    for n in 0..20 {
        window.push_partial(vec![n, n]);
        assert!(window.value().into_iter().eq((n.saturating_sub(2)..=n).flat_map(|n| [n, n])));
    }
}

#[test]
fn the_service_counts_what_its_clients_sent() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let address = listener.local_addr().unwrap();
    runtime.spawn(service::serve(listener));
    assert_eq!(service::fetch(address, "/metrics").unwrap().lines().count(), 1);

    let paths = ["/", "/users/0", "/users/1", "/users/2", "/users/3", "/nowhere"];
    thread::scope(|clients| {
        for _ in 0..4 {
            clients.spawn(|| {
                repeated(&paths, 60)
                    .iter()
                    .for_each(|path| drop(service::fetch(address, path).unwrap()))
            });
        }
    });
    let report = service::fetch(address, "/metrics").unwrap();
    let rows: Vec<Vec<&str>> =
        report.lines().skip(1).map(|line| line.split_whitespace().collect()).collect();
    let counts: Vec<&[&str]> = rows.iter().map(|row| &row[..3]).collect();
    assert_eq!(
        counts,
        [["/", "40", "0.00"], ["/users/{id}", "160", "0.25"], ["other", "40", "1.00"]]
    );
    assert!(
        rows.iter().all(|row| row[3..].iter().map(|ms| ms.parse::<f64>().unwrap()).is_sorted())
    );
}

#[test]
fn a_thread_local_records_as_it_is_dropped() {
    static SEEN: Recorder<Vec<u8>> = Recorder::new();
    struct Last;
    impl Drop for Last {
        fn drop(&mut self) {
            SEEN.record(&2);
        }
    }
    thread_local!(static LAST: Last = const { Last });
    // It is dropped before the recorder's own thread-local, after it, or where that was never used.
    type Order = (fn(), &'static [u8]);
    let orders: [Order; 3] = [
        (|| LAST.with(|_| SEEN.record(&1)), &[1, 2]),
        (|| (SEEN.record(&1), LAST.with(|_| ())).0, &[1, 2]),
        (|| LAST.with(|_| ()), &[2]),
    ];
    for (run, expected) in orders {
        std::thread::spawn(run).join().unwrap();
        assert_eq!(SEEN.take(), expected);
    }
}
