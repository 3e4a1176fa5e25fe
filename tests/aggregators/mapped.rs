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
        assert_roads::<Mapped<u8, Vec<i16>>, _>(&pairs, expected.clone());
        assert_roads::<BTreeMap<u8, Vec<i16>>, _>(&pairs, expected.clone());
        let firsts = expected.iter().map(|(&key, values)| (u64::from(key), values[0])).collect();
        assert_roads::<Mapped<u64, First<i16>, RandomState>, _>(&pairs, firsts);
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
