//! Which samples go to the three aggregates of an equation, and how a counterexample is made small.

use std::ops::Range;

/// The positions of the samples of three aggregates, called `a`, `b` and `c`.
pub(super) type Case = [Vec<usize>; 3];

/// A case whose samples lie side by side in each aggregate.
pub(super) type Ranges = [Range<usize>; 3];

/// Every split of up to this many leading samples is tried.
const SHORT: usize = 8;

/// The cases to try, each of three consecutive runs, with the small cases first. They are every split of the short
/// runs at the start, each sample alone, each three neighbours, and then scattered splits of ever longer runs up to
/// the whole input.
pub(super) fn splits(len: usize) -> Vec<Ranges> {
    const SPLITS: usize = 12;
    let mut cases: Vec<Ranges> = Vec::new();
    for end in 0..=len.min(SHORT) {
        for first in 0..=end {
            cases.extend((first..=end).map(|second| [0..first, first..second, second..end]));
        }
    }
    cases.extend((0..len).map(|own| [own..own, own..own + 1, own + 1..own + 1]));
    cases.extend((2..len).map(|last| [last - 2..last - 1, last - 1..last, last..last + 1]));

    // Steps of the golden ratio spread evenly and need no seed.
    let mut phase = 0.0_f64;
    let mut up_to = |most: usize| {
        phase = (phase + 0.618_033_988_749_895).fract();
        (phase * (most + 1) as f64) as usize
    };
    let mut width = SHORT;
    while width < len {
        width = (width * 2).min(len);
        for _ in 0..SPLITS {
            let start = up_to(len - width);
            let (one, other) = (start + up_to(width), start + up_to(width));
            let (first, second) = (one.min(other), one.max(other));
            cases.push([start..first, first..second, second..start + width]);
        }
    }
    cases.push([0..0, 0..len, len..len]);
    cases
}

/// Every ordered choice of three among the first values. A value is repeated only if there are fewer than three,
/// since a sum that fits with each value once could otherwise overflow.
pub(super) fn triples(len: usize) -> impl Iterator<Item = Ranges> {
    let places = move || 0..len.min(SHORT);
    let all =
        places().flat_map(move |a| places().flat_map(move |b| places().map(move |c| [a, b, c])));
    all.filter(move |[a, b, c]| len < 3 || (a != b && b != c && a != c))
        .map(|triple| triple.map(|place| place..place + 1))
}

/// Drops ever smaller runs of samples for as long as the law stays broken.
pub(super) fn shrink<T>(
    mut case: Case,
    mut sides: T,
    failure: impl Fn(&Case) -> Option<T>,
) -> (Case, T) {
    /// Bounds the work when only a long input fails.
    const ATTEMPTS: usize = 2000;
    let mut attempts = 0;
    let mut run = case.iter().map(Vec::len).max().unwrap_or(0).next_power_of_two();
    while run > 0 {
        for part in 0..case.len() {
            let mut end = case[part].len();
            while end > 0 && attempts < ATTEMPTS {
                attempts += 1;
                let start = end.saturating_sub(run);
                let mut smaller = case.clone();
                smaller[part].drain(start..end);
                if let Some(smaller_sides) = failure(&smaller) {
                    (case, sides) = (smaller, smaller_sides);
                }
                end = start;
            }
        }
        run /= 2;
    }
    (case, sides)
}
