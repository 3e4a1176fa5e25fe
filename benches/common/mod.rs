//! Times two pieces of work turn by turn, and prints their ratio beside its target.
//!
//! Criterion times one function after another and reports no ratios; taking turns lets a slow
//! spell of the machine fall on both sides. An argument runs only the rows that contain it.
#![allow(dead_code)] // Each benchmark uses its own share.

pub mod answers;

use std::hint::black_box;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::SmallRng;

pub const SAMPLES: usize = 10_000_000;

const FEWEST_TURNS: usize = 5;
const TIME_PER_ROW: Duration = Duration::from_millis(1500);

#[derive(Clone, Copy)]
pub enum Target {
    /// Our time over the baseline's.
    TimeAtMost(f64),
    /// The baseline's time over ours.
    SpeedAtLeast(f64),
    /// Shown as a speed, for information.
    None,
}

pub fn generate<T>(len: usize, mut sample: impl FnMut(&mut SmallRng) -> T) -> Vec<T> {
    let mut rng = SmallRng::seed_from_u64(1);
    (0..len).map(|_| sample(&mut rng)).collect()
}

pub fn is_selected(name: &str) -> bool {
    std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .is_none_or(|filter| name.contains(&filter) || filter.contains(name))
}

/// The seconds that `work` takes, without dropping its result. Never inlined, so that each side
/// is compiled on its own.
#[inline(never)]
pub fn seconds<T>(work: &mut impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed.as_secs_f64()
}

/// Other work on the machine only ever adds time, so the least is the steadiest figure.
pub fn fastest(times: Vec<f64>) -> f64 {
    times.into_iter().fold(f64::INFINITY, f64::min)
}

pub fn compare<A, B>(
    name: &str,
    target: Target,
    mut ours: impl FnMut() -> A,
    mut baseline: impl FnMut() -> B,
) {
    if !is_selected(name) {
        return;
    }
    let (mut our_times, mut baseline_times) = (Vec::new(), Vec::new());
    let start = Instant::now();
    while our_times.len() < FEWEST_TURNS || start.elapsed() < TIME_PER_ROW {
        our_times.push(seconds(&mut ours));
        baseline_times.push(seconds(&mut baseline));
    }
    let (ours, baseline) = (fastest(our_times), fastest(baseline_times));
    let verdict = |met: bool| if met { "met" } else { "MISSED" };
    let (time, speed) = (ours / baseline, baseline / ours);
    let result = match target {
        Target::TimeAtMost(most) => {
            format!("{time:5.2}x the time (at most {most}: {})", verdict(time <= most))
        }
        Target::SpeedAtLeast(least) => {
            format!("{speed:5.2}x as fast (at least {least}: {})", verdict(speed >= least))
        }
        Target::None => format!("{speed:5.2}x as fast"),
    };
    println!("{name:<52} {:8.2} ms vs {:8.2} ms  {result}", ours * 1e3, baseline * 1e3);
}
