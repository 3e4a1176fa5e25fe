use std::cell::Cell;
use std::collections::BTreeMap;
use std::hash::{BuildHasherDefault, Hash, Hasher, RandomState};

use aggregate::prelude::*;
use proptest::prelude::any;
use rand::Rng;

use crate::common::*;

#[test]
fn groups_keep_the_order_of_their_samples() {
    for_all(lists((0..40_u8, any::<i16>())), |pairs| {
        let mut expected: BTreeMap<u8, Vec<i16>> = BTreeMap::new();
        for &(key, value) in &pairs {
            expected.entry(key).or_default().push(value);
        }
        assert_code_paths::<Mapped<u8, Vec<i16>>, _>(&pairs, expected.clone());
        assert_code_paths::<BTreeMap<u8, Vec<i16>>, _>(&pairs, expected.clone());
        let firsts = expected.iter().map(|(&key, values)| (u64::from(key), values[0])).collect();
        assert_code_paths::<Mapped<u64, First<i16>, RandomState>, _>(&pairs, firsts);
    });
}

#[test]
fn looking_keys_up_ahead_changes_nothing_at_any_size() {
    /// Gives 8 hashes in all, so that most guesses are wrong.
    #[derive(Default)]
    struct Weak(u8);
    impl Hasher for Weak {
        fn write(&mut self, bytes: &[u8]) {
            self.0 = bytes.iter().fold(self.0, |sum, byte| sum.wrapping_add(*byte));
        }
        fn finish(&self) -> u64 {
            (self.0 % 8).into()
        }
    }
    #[derive(Aggregate)]
    #[aggregate(sample = (String, u32))]
    struct Groups {
        #[aggregate(by = sample.0, of = sample.1)]
        plain: Mapped<String, Vec<u32>>,
        #[aggregate(by = (sample.0.trim(), sample.1 % 300 / 300), of = (sample.1 < 1500).then_some(sample.1)?)]
        weak: Mapped<(String, u32), Vec<u32>, BuildHasherDefault<Weak>>,
    }

    let mut rng = rng(4);
    for keys in [1, 2, 255, 257, 1000, 12_000_usize] {
        let key = |n: usize| "k".repeat(n % 19) + &n.to_string();
        let samples: Vec<_> =
            (0..3 * keys as u32 + 2000).map(|n| (key(rng.random_range(0..keys)), n)).collect();
        let mut expected: BTreeMap<String, Vec<u32>> = BTreeMap::new();
        samples.iter().for_each(|(key, n)| expected.entry(key.clone()).or_default().push(*n));

        let groups = Groups::par_from_partitions(&samples, 3);
        assert_eq!(groups.plain.finish(), expected);
        assert_eq!(Mapped::<String, Vec<u32>>::from_samples(&samples).finish(), expected);
        assert_eq!(
            groups.weak,
            samples[..1500].iter().map(|(key, n)| ((key.clone(), 0), vec![*n])).collect()
        );
    }
}

#[test]
fn the_left_side_comes_first_whichever_is_larger() {
    let map =
        |keys: u32, item: char| (0..keys).map(|key| (key, vec![item])).collect::<Mapped<_, _>>();
    for (left, right) in [(1, 100), (100, 1), (3, 100), (100, 3), (1, 1)] {
        let merged = map(left, 'l').combine(map(right, 'r'));
        assert_eq!(
            (merged[&0].as_slice(), merged.len()),
            (&['l', 'r'][..], left.max(right) as usize)
        );
    }
}

#[test]
fn a_key_with_an_empty_value_stays() {
    let zero = Mapped::from([("a", Sum(0))]);
    assert_eq!(zero.clone().combine(Mapped::new())["a"], Sum(0));
    assert_eq!(Mapped::new().combine(zero)["a"], Sum(0));
}

#[test]
fn merging_hashes_only_the_smaller_side() {
    thread_local!(static HASHES: Cell<usize> = const { Cell::new(0) });
    #[derive(PartialEq, Eq)]
    struct Key(u32);
    impl Hash for Key {
        fn hash<H: Hasher>(&self, state: &mut H) {
            HASHES.set(HASHES.get() + 1);
            self.0.hash(state);
        }
    }
    let map = |keys: u32| (0..keys).map(|key| (Key(key), Count(1))).collect::<Mapped<_, _>>();
    for (left, right) in [(map(10), map(10_000)), (map(10_000), map(10))] {
        HASHES.set(0);
        assert_eq!(left.combine(right).len(), 10_000);
        assert_eq!(HASHES.get(), 10);
    }
}

#[test]
fn reading() {
    let map = Mapped::from([
        ("b".to_owned(), Sum(1)),
        ("a".to_owned(), Sum(2)),
        ("b".to_owned(), Sum(3)),
    ]);
    assert_eq!((map.get("b"), map.get("c"), map.contains_key("a")), (Some(&Sum(4)), None, true));
    assert_eq!(map.iter_sorted().map(|(key, _)| key.as_str()).collect::<String>(), "ab");
    assert_eq!((map.iter().len(), map.keys().len(), concat(map.values().copied())), (2, 2, Sum(6)));
    assert_eq!(format!("{map:?}"), r#"{"a": Sum(2), "b": Sum(4)}"#);
    assert_eq!(map, map.clone().into_iter().collect());
    assert_ne!(map, Mapped::from([("a".to_owned(), Sum(2))]));
}

#[test]
#[allow(clippy::manual_is_multiple_of)] // Keys are looked up ahead only under plain arithmetic.
fn short_keys_are_told_apart_in_any_order_and_number() {
    #[derive(Aggregate)]
    #[aggregate(sample = (String, u32))]
    struct Groups {
        #[aggregate(by = sample.0, of = sample.1)]
        all: Mapped<String, Vec<u32>>,
        #[aggregate(when = sample.1 % 3 > 0, by = (sample.0, sample.1 % 2, &sample.0[..1]), of = sample.1)]
        most: Mapped<(String, i64, String), Vec<u32>>,
        #[aggregate(when = sample.1 % 50 == 0, by = sample.0, of = sample.1)]
        few: Mapped<String, Vec<u32>>,
        #[aggregate(when = sample.1 % 3 > 0, by = (sample.0.as_str(), sample.1 % 2 == 0, sample.0), of = sample.1)]
        wide: Mapped<(String, bool, String), Vec<u32>>,
    }
    fn naive<K: Ord>(pairs: impl Iterator<Item = (K, u32)>) -> BTreeMap<K, Vec<u32>> {
        let mut groups: BTreeMap<K, Vec<u32>> = BTreeMap::new();
        pairs.for_each(|(key, n)| groups.entry(key).or_default().push(n));
        groups
    }

    let mut rng = rng(5);
    for (keys, is_sorted) in [(3, false), (300, false), (300, true), (5000_usize, false)] {
        // Some are too long to pack, and some differ only in their length.
        let key = |n: usize| (n / 14).to_string() + &"\0".repeat(n % 14);
        let mut picks: Vec<usize> =
            (0..8 * keys + 28_000).map(|_| rng.random_range(0..keys)).collect();
        if is_sorted {
            picks.sort_unstable();
        }
        let samples: Vec<(String, u32)> = picks.into_iter().map(key).zip(0..).collect();
        let (earlier, later) = samples.split_at(22_000);
        let mut groups = Groups::par_from_partitions(&earlier[..3000], 2);
        groups.push_slice(&earlier[3000..]);
        groups.push_slice(later);

        let all = || samples.iter().cloned();
        let most = || all().filter(|(_, n)| n % 3 > 0);
        assert_eq!(groups.all.finish(), naive(all()));
        assert_eq!(groups.few.finish(), naive(all().filter(|(_, n)| n % 50 == 0)));
        assert_eq!(
            groups.most.finish(),
            naive(most().map(|(key, n)| ((key.clone(), i64::from(n % 2), key[..1].to_owned()), n)))
        );
        assert_eq!(
            groups.wide.finish(),
            naive(most().map(|(key, n)| ((key.clone(), n % 2 == 0, key), n)))
        );
    }
}

#[test]
fn mapped_values_keep_their_keys_and_the_largest_are_the_first_finished() {
    for keys in [0, 1, 40_000] {
        let pairs: Vec<(u32, i64)> = (0..keys).map(|n| (n * 7 % 1001, n.into())).collect();
        let sums = Mapped::<u32, Sum>::from_samples(&pairs);
        let mut doubled = sums.clone().map_values(|sum| Sum(2 * sum.0));
        doubled.push_slice(&pairs);
        assert_eq!(doubled.len(), sums.len());
        assert!(sums.iter().all(|(key, sum)| doubled[key].0 == 3 * sum.0));

        let counts: Frequencies<u32> = pairs.iter().map(|pair| pair.0).aggregate();
        let all = counts.clone().finish();
        for n in [0, 1, 50, 143, 5000] {
            assert!(
                counts
                    .largest(n)
                    .into_iter()
                    .eq(all.iter().take(n).map(|(key, count)| (key, *count)))
            );
        }
    }
}
