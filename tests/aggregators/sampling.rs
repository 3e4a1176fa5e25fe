use std::collections::BTreeMap;

use aggregate::prelude::*;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::common::*;

#[test]
fn heavy_hitters_keep_their_bounds_on_skewed_keys_under_merging() {
    let mut rng = rng(9);
    // Key k has a share of about 1 / k, over a million keys.
    let mut keys: Vec<u32> = (0..12_000).map(|_| 1e6_f64.powf(rng.random()) as u32).collect();
    keys.extend([77_777; 1300]);
    let mut truth: BTreeMap<u32, u64> = BTreeMap::new();
    keys.iter().for_each(|&key| *truth.entry(key).or_default() += 1);
    for is_sorted in [false, true] {
        if is_sorted {
            keys.sort_unstable();
        }
        for (path, built) in code_paths::<HeavyHitters<u32, 10>, _>(&keys) {
            assert!(*built.bounds(&0).end() > 0, "nothing was dropped by {path}");
            for (key, count) in &truth {
                let bounds = built.bounds(key);
                assert!(bounds.contains(count), "{path}: {key} has {count}, not {bounds:?}");
                assert!(bounds.end() - bounds.start() <= keys.len() as u64 / 257, "{path}");
            }
            let top = built.finish();
            assert!(top.iter().all(|hit| (hit.at_least..=hit.at_most).contains(&truth[&hit.key])));
            assert_eq!(
                (top.len(), top[0].key, top[1].key, top[2].key),
                (10, 77_777, 1, 2),
                "{path}"
            );
        }
    }
}

#[test]
fn heavy_hitters_of_few_keys_are_exact() {
    for_all(lists("[a-e]{0,3}"), |words: Vec<String>| {
        let mut expected = Frequencies::<String>::from_samples(&words).finish();
        expected.truncate(4);
        for (path, built) in code_paths::<HeavyHitters<String, 4>, _>(&words) {
            let found = built.finish().into_iter().map(|hit| (hit.key, hit.at_least, hit.at_most));
            assert!(found.eq(expected.iter().map(|(key, n)| (key.clone(), *n, *n))), "{path}");
        }
    });
}

#[test]
fn a_random_sample_is_the_same_in_any_order() {
    for_all(lists(0..300_u16), |ids| {
        let mut pairs: Vec<(u16, u16)> = ids.iter().map(|&id| (id, id)).collect();
        let expected = RandomSample::<u16, 8>::from_samples(&pairs).finish();
        let distinct = std::collections::BTreeSet::from_iter(ids);
        assert_eq!(expected.len(), distinct.len().min(8));
        assert!(expected.iter().all(|id| distinct.contains(id)));
        pairs.shuffle(&mut rng(2));
        assert_code_paths::<RandomSample<u16, 8>, _>(&pairs, expected);
    });
    assert_code_paths::<RandomSample<char, 3>, _>(&[("id", 'a'), ("id", 'b')], vec!['a']);
    assert_code_paths::<RandomSample<char, 0>, _>(&[("id", 'a')], vec![]);
}

#[test]
fn a_random_sample_is_uniform() {
    const ROUNDS: usize = 2000;
    let (mut chosen, mut neighbours) = ([0_f64; 50], 0.0);
    for round in 0..ROUNDS {
        let sample: RandomSample<usize, 5> =
            (0..50).map(|place| (round * 50 + place, place)).aggregate();
        let sample = sample.finish();
        sample.iter().for_each(|&place| chosen[place] += 1.0);
        neighbours += sample.iter().filter(|&place| sample.contains(&(place + 1))).count() as f64;
    }
    let expected = ROUNDS as f64 / 10.0;
    let chi_square: f64 = chosen.iter().map(|count| (count - expected).powi(2) / expected).sum();
    // With 49 degrees of freedom, 0.1% lie beyond each of these.
    assert!((24.0..85.4).contains(&(chi_square * 49.0 / 45.0)), "{chi_square}");
    assert!(near(neighbours, ROUNDS as f64 * 0.4, 0.12), "{neighbours}");
}

#[test]
fn a_derived_key_counts_as_its_fields() {
    #[derive(DistinctKey)]
    struct UserId(u32);
    #[derive(DistinctKey)]
    struct Visit<'a, T> {
        user: T,
        page: &'a str,
    }
    #[derive(DistinctKey)]
    enum Who {
        Guest,
        User(UserId),
        Bot { name: String },
    }
    fn of<T: aggregate::DistinctKey>(key: T) -> Distinct {
        Distinct::from_sample(&key)
    }
    assert_eq!(of(UserId(7)), of(7));
    assert_eq!(of(Visit { user: UserId(7), page: "/" }), of((7, "/")));
    assert_eq!(of(Who::Guest), of(("Guest",)));
    assert_eq!(of(Who::User(UserId(7))), of(("User", 7)));
    assert_eq!(of(Who::Bot { name: "b".into() }), of(("Bot", "b")));
}

#[test]
fn pairs_are_ranked_by_key_alone() {
    #[derive(Debug, Clone)]
    struct Unordered(#[allow(dead_code)] usize);
    for_all(lists(0..9_u8), |keys| {
        let pairs: Vec<_> =
            keys.iter().enumerate().map(|(place, &key)| (key, Unordered(place))).collect();
        let mut sorted = pairs.clone();
        sorted.sort_by_key(|pair| pair.0);
        assert_code_paths::<BottomKBy<u8, Unordered, 4>, _>(
            &pairs,
            sorted.iter().take(4).cloned().collect(),
        );
        sorted.sort_by_key(|pair| std::cmp::Reverse(pair.0));
        assert_code_paths::<TopKBy<u8, Unordered, 4>, _>(
            &pairs,
            sorted.into_iter().take(4).collect(),
        );
    });
    assert_code_paths::<TopKBy<f64, u8, 2>, _>(
        &[(1.0, 1_u8), (f64::NAN, 2), (3.0, 3)],
        vec![(f64::NAN, 2), (3.0, 3)],
    );
}

#[test]
fn they_take_borrowed_fields_in_a_derive() {
    #[derive(Aggregate)]
    #[aggregate(sample = (u32, String, std::time::Duration))]
    struct Requests {
        #[aggregate(of = (sample.2, sample.1))]
        slowest: TopKBy<std::time::Duration, String, 1>,
        #[aggregate(of = ((sample.0, 7), sample.1))]
        some: RandomSample<String, 9>,
        #[aggregate(of = sample.1)]
        pages: HeavyHitters<String, 1>,
        #[aggregate(of = sample.2)]
        time: (Median, MeanOf<std::time::Duration>),
        #[aggregate(of = sample.0 > 1)]
        rate: Mean,
        #[aggregate(of = (sample.0, sample.2.as_secs()))]
        both: (Decayed, ExactCovariance),
    }
    let rows = [(1, "a"), (2, "b"), (3, "b")]
        .map(|(n, page)| (n, page.to_owned(), std::time::Duration::from_secs(n.into())));
    let found = Requests::from_samples(&repeated(&rows, 60));
    assert_eq!(
        (&*found.slowest.finish()[0].1, found.some.iter().len(), found.pages.bounds("b")),
        ("b", 3, 40..=40)
    );
    assert_eq!(found.time.finish(), (Some(2.0), Some(rows[1].2)));
    assert_eq!((found.rate.value(), found.both.1.slope()), (Some(2.0 / 3.0), Some(1.0)));
}
