//! Structs of plain fields, against the same merge by hand and against their typed twins.

mod common;

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::Duration;

use aggregate::prelude::*;
use common::{SAMPLES, Target, compare, generate};
use rand::Rng;

const LEVEL: Target = Target::SpeedAtLeast(0.95);

macro_rules! counters {
    ($($name:ident)*) => {
        #[derive(Debug, Clone, Default, PartialEq, Semigroup, Monoid)]
        #[aggregate(sum, ops(by_ref))]
        struct Counters {
            $($name: u64,)*
            by_status: BTreeMap<u16, u64>,
        }

        impl Counters {
            fn random(rng: &mut impl Rng, keys: usize) -> Self {
                let by_status = (0..keys).map(|_| (rng.random_range(200..220), 1)).collect();
                Self { $($name: rng.random_range(0..1000),)* by_status }
            }

            fn merge_ref(&mut self, other: &Self) {
                $(add(&mut self.$name, other.$name);)*
                for (&status, &count) in &other.by_status {
                    add(self.by_status.entry(status).or_default(), count);
                }
            }

            fn merge(&mut self, other: Self) {
                $(add(&mut self.$name, other.$name);)*
                for (status, count) in other.by_status {
                    add(self.by_status.entry(status).or_default(), count);
                }
            }
        }
    };
}

counters!(a b c d e f g h i j k l);

fn add(total: &mut u64, later: u64) {
    *total = total.checked_add(later).expect("a counter overflowed");
}

/// The parts fit the cache, so that memory does not hide the merge.
fn merges() {
    fn merged(parts: &[Counters], merge: impl Fn(&mut Counters, &Counters)) -> Counters {
        let mut total = Counters::default();
        (0..200).for_each(|_| black_box(parts).iter().for_each(|part| merge(&mut total, part)));
        total
    }
    for keys in [0, 4] {
        let parts: Vec<Counters> = generate(1000, |rng| Counters::random(rng, keys));
        let ours = || merged(&parts, |total, part| *total += part);
        let by_hand = || merged(&parts, Counters::merge_ref);
        assert_eq!(ours(), by_hand());
        compare(&format!("12 counters, {keys} keys, by reference / by hand"), LEVEL, ours, by_hand);

        let ours = || merged(&parts, |total, part| *total += part.clone());
        let by_hand = || merged(&parts, |total, part| total.merge(part.clone()));
        assert_eq!(ours(), by_hand());
        compare(&format!("12 counters, {keys} keys, by value / by hand"), LEVEL, ours, by_hand);
    }
}

struct Request {
    status: u16,
    bytes: u32,
    load: f64,
    busy: Duration,
    retries: Option<u8>,
}

#[rustfmt::skip]
#[derive(Aggregate)]
#[aggregate(sample = Request, sum)]
struct Plain {
    #[aggregate(of = 1)] requests: u64,
    #[aggregate(when = sample.status >= 215, of = 1)] failed: u64,
    #[aggregate(of = sample.bytes)] bytes: u64,
    #[aggregate(of = sample.load)] load: f64,
    #[aggregate(max, of = sample.load)] peak: f64,
    #[aggregate(of = sample.busy)] busy: Duration,
    #[aggregate(min, of = sample.retries?)] retries: Option<u8>,
}

#[rustfmt::skip]
#[derive(Aggregate)]
#[aggregate(sample = Request)]
struct Typed {
    requests: Count,
    #[aggregate(when = sample.status >= 215)] failed: Count,
    #[aggregate(of = sample.bytes)] bytes: Sum<u64>,
    #[aggregate(of = sample.load)] load: Sum<f64>,
    #[aggregate(of = sample.load)] peak: Max<f64>,
    #[aggregate(of = sample.busy)] busy: Sum<Duration>,
    #[aggregate(of = sample.retries?)] retries: Nullable<Min<u8>>,
}

#[derive(Aggregate)]
#[aggregate(sample = Request)]
struct PlainMap(#[aggregate(sum, by = sample.status, of = sample.bytes)] BTreeMap<u16, u64>);

#[derive(Aggregate)]
#[aggregate(sample = Request)]
struct TypedMap(#[aggregate(by = sample.status, of = sample.bytes)] BTreeMap<u16, Sum<u64>>);

fn twins() {
    let requests = generate(SAMPLES, |rng| Request {
        status: rng.random_range(200..220),
        bytes: rng.random(),
        load: rng.random(),
        busy: Duration::from_micros(rng.random_range(0..100_000)),
        retries: rng.random_bool(0.9).then(|| rng.random()),
    });
    let requests = || black_box(requests.as_slice());
    let (plain, typed) = (|| Plain::from_samples(requests()), || Typed::from_samples(requests()));
    let (ours, theirs) = (plain(), typed());
    assert_eq!(
        (ours.failed, ours.load, ours.busy),
        (theirs.failed.0, theirs.load.0, theirs.busy.0)
    );
    compare("7 plain fields of a slice / typed", LEVEL, plain, typed);

    fn pushed<A: Aggregate<Request> + Monoid>(requests: &[Request]) -> A {
        let mut all = A::empty();
        requests.iter().for_each(|request| all.push(request));
        all
    }
    let (plain, typed) = (|| pushed::<Plain>(requests()), || pushed::<Typed>(requests()));
    compare("7 plain fields by push / typed", LEVEL, plain, typed);

    let plain = || PlainMap::from_samples(requests());
    let typed = || TypedMap::from_samples(requests());
    assert_eq!(plain().0, typed().0.finish());
    compare("a plain BTreeMap of a slice / typed", LEVEL, plain, typed);
}

fn main() {
    merges();
    twins();
}
