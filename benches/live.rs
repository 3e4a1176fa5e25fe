//! A recorder against a shared mutex and `hdrhistogram`, and a time window against a plain aggregate.

mod common;

use std::hint::black_box;
use std::sync::Mutex;

use aggregate::live::{Recorder, TimeWindow};
use aggregate::prelude::*;
use common::{SAMPLES, Target, compare, generate};
use hdrhistogram::SyncHistogram;
use rand::Rng;

struct Request {
    route: u8,
    status: u16,
    micros: u32,
}

#[derive(Clone, Aggregate)]
#[aggregate(sample = Request)]
struct Metrics {
    requests: Count,
    #[aggregate(of = sample.status >= 500)]
    error_rate: Mean,
    #[aggregate(by = sample.route, of = sample.micros)]
    latency: Mapped<u8, (Mean, Max<u32>)>,
}

/// Gives each thread an even share.
fn on_threads(threads: usize, requests: &[Request], work: impl Fn(&[Request]) + Sync) {
    std::thread::scope(|scope| {
        for share in requests.chunks(requests.len().div_ceil(threads)) {
            scope.spawn(|| work(black_box(share)));
        }
    });
}

fn recorded<A: Monoid + Send + Aggregate<S>, S>(
    threads: usize,
    requests: &[Request],
    sample: impl Fn(&Request) -> &S + Sync,
) -> A {
    let recorder = Recorder::<A>::new();
    on_threads(threads, requests, |share| {
        share.iter().for_each(|request| recorder.record(sample(request)))
    });
    recorder.take()
}

fn locked(threads: usize, requests: &[Request]) -> Mutex<Metrics> {
    let shared = Mutex::new(Metrics::empty());
    on_threads(threads, requests, |share| {
        share.iter().for_each(|request| shared.lock().unwrap().push(request))
    });
    shared
}

/// Two digits, which is the 1% of `Quantiles`.
fn with_hdrhistogram(threads: usize, requests: &[Request]) -> SyncHistogram<u64> {
    let mut histogram = hdrhistogram::Histogram::new(2).unwrap().into_sync();
    let first = Mutex::new(histogram.recorder());
    on_threads(threads, requests, |share| {
        let mut recorder = first.lock().unwrap().clone();
        share.iter().for_each(|request| recorder.record(request.micros.into()).unwrap());
    });
    drop(first);
    histogram.refresh();
    histogram
}

fn main() {
    let requests = &generate(SAMPLES / 2, |rng| Request {
        route: rng.random_range(0..20),
        status: rng.random_range(200..510),
        micros: rng.random_range(100..100_000),
    });
    for (threads, target) in [(1, Target::TimeAtMost(1.5)), (2, Target::SpeedAtLeast(3.0))] {
        let ours = || recorded::<Metrics, _>(threads, requests, |request| request);
        assert_eq!(ours().requests, locked(threads, requests).into_inner().unwrap().requests);
        compare(&format!("Recorder / Mutex, {threads} threads"), target, ours, || {
            locked(threads, requests)
        });

        let ours = || recorded::<Quantiles, _>(threads, requests, |request| &request.micros);
        let theirs = || with_hdrhistogram(threads, requests);
        assert_eq!(ours().count(), theirs().len());
        compare(
            &format!("Recorder<Quantiles> / hdrhistogram, {threads} threads"),
            Target::None,
            ours,
            theirs,
        );
    }

    // In milliseconds, with 10,000 requests a second.
    let timed: Vec<(i64, &Request)> =
        requests.iter().zip(0..).map(|(request, n)| (n / 10, request)).collect();
    let ours = || {
        let mut window = TimeWindow::<Metrics>::new(300_000, 1000);
        black_box(&timed).iter().for_each(|&(time, request)| _ = window.push(time, request));
        window
    };
    let plain = || {
        let mut metrics = Metrics::empty();
        black_box(&timed).iter().for_each(|&(_, request)| metrics.push(request));
        metrics
    };
    compare("TimeWindow::push / push", Target::TimeAtMost(1.5), ours, plain);

    let slide = |span: u64| {
        let mut window = TimeWindow::<Sum>::new(black_box(span), 1);
        (0..60_000).fold(0, |checksum, now| {
            window.push(now, &1);
            checksum ^ window.value(now).0
        })
    };
    let name = "TimeWindow::value, span 30,000 / span 3,000";
    compare(name, Target::TimeAtMost(2.0), || slide(30_000), || slide(3000));
}
