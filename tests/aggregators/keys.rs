//! Each way of finding a key, against a `BTreeMap`.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;

use aggregate::{TextKey, partial, prelude::*};
use rand::Rng;

use crate::common::*;

const ROWS: i64 = 30_000;

#[track_caller]
fn check<K: Clone + Ord + Hash + Debug>(keys: impl FnMut(i64) -> K) {
    let samples: Vec<(K, i64)> = (0..ROWS).map(keys).zip(0..).collect();
    let mut naive: BTreeMap<K, Vec<i64>> = BTreeMap::new();
    samples.iter().for_each(|(key, n)| naive.entry(key.clone()).or_default().push(*n));
    assert!(Mapped::<K, Vec<i64>>::from_samples(&samples).finish() == naive);
}

#[test]
fn integer_keys_near_or_far_rising_or_falling() {
    let mut rng = rng(1);
    check(|_| rng.random_range(-2000..2000_i32));
    check(|_| rng.random::<i8>());
    check(|_| rng.random_range(u64::MAX - 500..=u64::MAX));
    check(|_| rng.random_range(i64::MAX - 500..=i64::MAX));
    check(|_| (1_u64 << 63) - 250 + rng.random_range(0..500));
    check(|_| [i64::MIN, -1, 0, i64::MAX][rng.random_range(0..4)]);
    check(|n| n / 9);
    check(|n| -n / 90);
    check(|n| n % 300 + if n > 25_000 { n % 2 * 1_000_000_000_000 } else { 0 });
    check(|n| if n % 7 == 0 { n % 50 } else { n / 20 });
}

#[test]
fn tuples_of_integers_stay_apart_as_their_ranges_grow() {
    #[derive(Aggregate)]
    #[aggregate(sample = (i32, u8, i64))]
    struct Groups {
        #[aggregate(by = (sample.0, sample.1), of = sample.2)]
        two: Mapped<(i32, u8), Vec<i64>>,
        #[aggregate(when = sample.2 % 3 > 0, by = (sample.1, sample.0 < 0, sample.0), of = sample.2)]
        three: Mapped<(u8, bool, i64), Vec<i64>>,
    }
    let mut rng = rng(2);
    let mut row = |n: i64| {
        (rng.random_range(-20..1 + n as i32 / 500), rng.random_range(0..2 + (n / 2000) as u8), n)
    };
    let samples: Vec<_> = (0..2 * ROWS).map(&mut row).collect();
    let (mut two, mut three) = (BTreeMap::<_, Vec<i64>>::new(), BTreeMap::<_, Vec<i64>>::new());
    for &(a, b, n) in &samples {
        two.entry((a, b)).or_default().push(n);
        if n % 3 > 0 {
            three.entry((b, a < 0, a.into())).or_default().push(n);
        }
    }
    let groups = Groups::from_samples(&samples);
    assert!(groups.two.finish() == two && groups.three.finish() == three);
}

#[test]
fn text_keys_of_any_length() {
    let mut rng = rng(3);
    let text = |n: i64| TextKey::from(format!("{n}{}", "é".repeat(n as usize % 16)));
    check(|_| text(rng.random_range(0..500)));
    check(|n| text(n / 30));
    check(|_| TextKey::from(rng.random_range(0..20_000).to_string()));
}

#[test]
fn runs_of_any_length_among_scattered_and_skipped_keys() {
    #[derive(Aggregate)]
    #[aggregate(sample = (Option<String>, Option<usize>))]
    struct Groups(#[aggregate(by = sample.0?, of = sample.1?)] Mapped<String, Vec<usize>>);

    let (mut rng, mut samples) = (rng(4), Vec::new());
    while samples.len() < 4 * ROWS as usize {
        let (longest, has_key) = ([1, 9, 30, 1500][rng.random_range(0..4)], rng.random());
        for _ in 0..1500 / longest {
            let key = rng.random_range(0..6000).to_string();
            for _ in 0..rng.random_range(1..=longest) {
                let value = rng.random_bool(0.9).then_some(samples.len());
                samples.push((rng.random_bool(has_key).then(|| key.clone()), value));
            }
        }
    }
    let mut naive: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (key, value) in samples.iter().filter_map(|(key, value)| key.clone().zip(*value)) {
        naive.entry(key).or_default().push(value);
    }
    assert!(Groups::from_samples(&samples).0.finish() == naive);
}

#[test]
fn a_map_of_very_many_keys_grows_merges_and_shrinks() {
    let samples: Vec<(String, i64)> =
        (0..400_000).map(|n| ((n * 7 % 300_000).to_string(), n)).collect();
    let mut map = Mapped::<TextKey, [Sum; 16]>::from_samples(&samples[..350_000]);
    map.combine_assign(Mapped::from_samples(&samples[350_000..]));
    assert_eq!(
        (map.len(), map.remove("0").map(|sums| sums[0]), map.get("0")),
        (300_000, Some(Sum(300_000)), None)
    );
    for n in 1..300_000 {
        assert_eq!(
            map[samples[n as usize].0.as_str()][15].0,
            if n < 100_000 { 2 * n + 300_000 } else { n }
        );
    }
}

#[test]
fn a_text_key_takes_the_place_of_a_string() {
    #[derive(serde::Deserialize)]
    struct Visit {
        page: TextKey,
        user: Option<String>,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Visit)]
    struct Visits {
        #[aggregate(by = sample.page)]
        pages: Mapped<String, Count>,
        #[aggregate(by = (sample.page, sample.user.as_deref()))]
        pairs: Mapped<(TextKey, Option<TextKey>), Count>,
        #[aggregate(of = sample.page)]
        distinct: Distinct,
    }
    let input = aggregate::source::reader(
        "visits",
        "page,user\nhome,ada\nhome,\nshop,ada\nhome,ada\n".as_bytes(),
    );
    let visits: Visits = aggregate::source::csv(input).aggregate().unwrap();
    assert_eq!(visits.pairs.get_tuple(("home", Some("ada"))), Some(&Count(2)));
    assert_eq!(visits.distinct, Distinct::from_samples(&["home", "shop"]));

    let stored = partial::to_bytes(&visits.pages).unwrap();
    let opened: Mapped<TextKey, Count> = partial::from_bytes(&stored).unwrap();
    assert_eq!((opened["home"], partial::to_bytes(&opened).unwrap()), (Count(3), stored));
    assert_eq!(format!("{opened:?}"), format!("{:?}", visits.pages));
}

#[test]
fn a_condition_that_changes_puts_no_sample_in_another_group() {
    struct Restless(std::cell::Cell<usize>);
    impl Restless {
        fn len(&self) -> usize {
            self.0.replace(self.0.get() + 1) % 7
        }
    }
    #[derive(Aggregate)]
    #[aggregate(sample = (i64, &Restless))]
    struct Groups(
        #[aggregate(when = sample.1.len() > 1, by = sample.0, of = sample.0)]
        Mapped<i64, (Min<i64>, Max<i64>)>,
    );

    let restless = Restless(0.into());
    let groups =
        Groups::from_samples(&(0..ROWS).map(|n| (n % 97, &restless)).collect::<Vec<_>>()).0;
    assert!(
        groups.len() == 97 && groups.iter().all(|(&key, &range)| range == (Min(key), Max(key)))
    );
}

#[test]
fn a_file_is_grouped_by_a_text_key() {
    let rows = aggregate::source::csv(aggregate::source::reader(
        "cities",
        "city\nOslo\nOslo\n".as_bytes(),
    ));
    let cities: Mapped<TextKey, Count> =
        rows.rows::<(String,)>().aggregate_by(|row| &row.0).unwrap();
    assert_eq!(cities["Oslo"], Count(2));
}
