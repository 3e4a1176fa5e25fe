//! `by` and `when` in every syntax that the derive treats differently, against a loop on a `BTreeMap`.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use aggregate::prelude::*;
use jiff::ToSpan;
use jiff::civil::{Date, DateTime, date};
use rand::Rng;

use crate::common::{code_paths, rng};

struct Trip {
    id: u32,
    city: String,
    driver: Option<String>,
    start: DateTime,
    km: Option<f32>,
    seats: u8,
}

impl Trip {
    fn initial(&self) -> &str {
        &self.city[..1]
    }
}

fn lowered(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.to_lowercase().into() }
}

/// Keys come in runs in the first part, and whole blocks of it have no driver.
fn trips() -> Vec<Trip> {
    let (mut rng, cities) = (rng(5), ["Oslo", " Lima ", "Bern", "MÜNCHEN", "Rio"]);
    let trip = |id: u32| {
        let pick: u32 = if id < 1500 { id / 90 } else { rng.random_range(0..900) };
        Trip {
            id,
            city: cities[pick as usize % 5].into(),
            driver: (id > 1100 && !pick.is_multiple_of(3)).then(|| format!("Driver {}", pick % 40)),
            start: date(2024, 1, 1).at(0, 0, 0, 0) + (i64::from(pick) * 17).hours(),
            km: rng.random_bool(0.7).then(|| rng.random_range(0.0..90.0)),
            seats: rng.random_range(1..7),
        }
    };
    (0..4000).map(trip).collect()
}

/// The ids of each key, in order.
fn by_hand<K: Ord>(trips: &[Trip], key: impl Fn(&Trip) -> Option<K>) -> BTreeMap<K, Vec<u32>> {
    let mut groups = BTreeMap::<K, Vec<u32>>::new();
    for (key, id) in trips.iter().filter_map(|trip| Some((key(trip)?, trip.id))) {
        groups.entry(key).or_default().push(id);
    }
    assert!(groups.len() > 1);
    groups
}

macro_rules! check {
    ($key:ty, [$($attributes:tt)*], $by_hand:expr) => {{
        #[derive(Aggregate)]
        #[aggregate(sample = Trip)]
        struct Ids {
            #[aggregate($($attributes)*, of = sample.id)]
            ours: Mapped<$key, Vec<u32>>,
            #[aggregate($($attributes)*, of = sample.id)]
            stds: HashMap<$key, Vec<u32>>,
        }
        let trips = trips();
        let expected = by_hand::<$key>(&trips, $by_hand);
        for (path, ids) in code_paths::<Ids, _>(&trips) {
            assert_eq!(BTreeMap::from_iter(ids.ours), expected, "by {path}");
            assert_eq!(BTreeMap::from_iter(ids.stds), expected, "by {path}");
        }
    }};
}

#[test]
fn a_key_that_only_reads() {
    check!(u8, [when = (2..=4).contains(&sample.seats), by = sample.seats], |trip| {
        (2..=4).contains(&trip.seats).then_some(trip.seats)
    });
    check!(String, [when = sample.km? > 40.0, by = sample.driver?], |trip| {
        trip.driver.clone().filter(|_| trip.km > Some(40.0))
    });
    check!(String, [by = sample.city[..1]], |trip| Some(trip.initial().into()));
}

#[test]
fn a_key_that_a_call_makes_of_the_sample() {
    check!(Date, [by = sample.start.date()], |trip| Some(trip.start.date()));
    check!(String, [by = sample.initial()], |trip| Some(trip.initial().into()));
    check!(String, [by = sample.driver?.to_uppercase()], |trip| {
        trip.driver.as_deref().map(str::to_uppercase)
    });
    check!(String, [by = sample.driver?.strip_prefix("Driver 1")?], |trip| {
        trip.driver.as_ref()?.strip_prefix("Driver 1").map(String::from)
    });
    check!(
        (String, u8, i8),
        [
            when = sample.driver.is_some(),
            by = (sample.city.trim(), sample.seats, sample.start.month())
        ],
        |trip| trip.driver.as_ref().map(|_| (
            trip.city.trim().into(),
            trip.seats,
            trip.start.month()
        ))
    );
}

#[test]
fn a_key_that_may_borrow_a_temporary() {
    check!(i16, [by = sample.start.date().year()], |trip| Some(trip.start.year()));
    check!((bool, u32), [by = (sample.seats > 2, (sample.km? / 8.0).floor().to_bits())], |trip| {
        Some((trip.seats > 2, (trip.km? / 8.0).floor().to_bits()))
    });
    check!(
        u8,
        [by = match sample.seats {
            1 => 1,
            2..=4 => 4,
            _ => 9,
        }],
        |trip| { Some([0, 1, 4, 4, 4, 9, 9][usize::from(trip.seats)]) }
    );
    check!(String, [when = sample.km.is_none(), by = sample.city.to_lowercase().trim()], |trip| {
        trip.km.is_none().then(|| trip.city.trim().to_lowercase())
    });
    check!(String, [by = &*lowered(&sample.city)], |trip| Some(lowered(&trip.city).into()));
    check!(String, [by = format!("{}/{}", sample.city, sample.seats)], |trip| {
        Some(format!("{}/{}", trip.city, trip.seats))
    });
}

#[test]
fn a_key_that_a_condition_binds() {
    check!(String, [when = sample.city.contains('i') && let Some(name) = &sample.driver, by = name], |trip| {
        trip.driver.clone().filter(|_| trip.city.contains('i'))
    });
    check!(usize, [when = let Some(name) = &sample.driver && sample.seats > 2, by = name.len()], |trip| {
        trip.driver.as_ref().filter(|_| trip.seats > 2).map(String::len)
    });
    check!(
        String,
        [when = sample.seats > 1 && let Some((_, number)) = sample.driver?.split_once(' '), by = number],
        |trip| Some(trip.driver.as_ref().filter(|_| trip.seats > 1)?[7..].into())
    );
}

struct Calls(Cell<usize>);

impl Calls {
    fn count<T>(&self, value: T) -> T {
        self.0.set(self.0.get() + 1);
        value
    }
}

#[derive(Aggregate)]
#[aggregate(sample = (K, u32), params = [Calls; 4])]
struct Counted<K: Copy + Eq + Hash> {
    #[aggregate(when = params[0].count(sample.1 >= 1000), by = params[1].count(sample.0))]
    called: Mapped<K, Count>,
    #[aggregate(when = let Some(n) = params[2].count(sample.1.checked_sub(500)), by = n % 2)]
    bound: Mapped<u32, Count>,
    #[aggregate(by = params[3].count(sample.1).pow(2) % 5)]
    chained: Mapped<u32, Count>,
}

#[test]
fn a_call_runs_once_for_a_sample() {
    let samples: Vec<(u8, u32)> = trips().iter().map(|trip| (trip.seats, trip.id)).collect();
    let calls = [0; 4].map(Cell::new).map(Calls);
    let counted = Counted::with(&calls).run_slice(&samples);
    assert_eq!(calls.map(|calls| calls.0.get()), [4000, 3000, 4000, 4000]);
    assert_eq!(counted.called.values().map(|count| count.0).sum::<u64>(), 3000);
    assert_eq!((counted.bound[&1], counted.chained[&4]), (Count(1750), Count(1600)));
}

#[test]
fn keys_may_be_larger_than_a_stack_has_room_for() {
    #[derive(Aggregate)]
    #[aggregate(sample = Trip)]
    struct Wide(#[aggregate(by = [sample.seats; 8192])] Mapped<[u8; 8192], Count>);

    let trips = &trips()[..600];
    let expected = trips.iter().filter(|trip| trip.seats == 3).count();
    assert_eq!(Wide::from_samples(trips).0[&[3; 8192]], Count(expected as u64));
}
