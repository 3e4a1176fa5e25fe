use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use aggregate::prelude::*;

use crate::common::*;

#[test]
fn sequences_and_sets_collect() {
    for_all(lists(0..50_u8), |xs| {
        let set: BTreeSet<u8> = xs.iter().copied().collect();
        assert_code_paths::<(Vec<u8>, VecDeque<u8>, BTreeSet<u8>), _>(
            &xs,
            (xs.clone(), xs.clone().into(), set),
        );
        for (path, built) in code_paths::<HashSet<u8>, _>(&xs) {
            assert_eq!(built, xs.iter().copied().collect(), "by {path}");
        }
    });
}

#[test]
fn strings_join() {
    for_all(lists("[a-zé]{0,2}"), |words: Vec<String>| {
        let text = words.concat();
        assert_code_paths::<String, _>(&words, text.clone());
        assert_code_paths::<String, _>(
            &words.iter().map(String::as_str).collect::<Vec<_>>(),
            text.clone(),
        );
        assert_code_paths::<String, _>(&text.chars().collect::<Vec<_>>(), text);
    });
}

#[test]
fn hash_maps_combine_their_values() {
    for (path, built) in code_paths::<HashMap<String, Sum>, _>(&[("a", 1), ("b", 2), ("a", 3)]) {
        assert_eq!(
            built.finish(),
            HashMap::from([("a".to_owned(), 4), ("b".to_owned(), 2)]),
            "by {path}"
        );
    }
}

#[test]
fn arrays_boxes_and_unit_share_the_sample() {
    for_all(lists(-9..9_i64), |xs| {
        let total = xs.iter().sum();
        assert_code_paths::<([Sum; 2], Box<Sum>, ()), _>(&xs, ([total; 2], Box::new(total), ()));
    });
}

#[test]
fn exact_distinct_counts_what_a_set_holds() {
    use rand::Rng;

    // Small and large sets, so that samples wait in some and not in others.
    for (len, values) in [(0, 1), (50, 20), (1500, 1 << 40), (30_000, 3000), (30_000, 40_000)] {
        let mut rng = rng(len);
        let ids: Vec<u64> = (0..len).map(|_| rng.random_range(0..values)).collect();
        let expected: std::collections::BTreeSet<u64> = ids.iter().copied().collect();
        let whole = ExactDistinct::<u64>::from_samples(&ids);
        for (path, set) in code_paths::<ExactDistinct<u64>, _>(&ids) {
            let mut members: Vec<u64> = set.iter().copied().collect();
            members.sort_unstable();
            assert!(members.iter().eq(&expected) && set == whole, "by {path}");
            assert_eq!((set.len(), set.is_empty()), (expected.len(), len == 0), "by {path}");
            assert_eq!(set.finish(), expected.len() as u64, "by {path}");
        }
        assert_eq!(whole.to_string(), expected.len().to_string());
        let stored = aggregate::partial::to_bytes(&whole).unwrap();
        assert_eq!(aggregate::partial::from_bytes::<ExactDistinct<u64>>(&stored).unwrap(), whole);
        assert_ne!(whole, whole.clone() + ExactDistinct::from_sample(&u64::MAX));

        let names: Vec<String> = ids.iter().map(u64::to_string).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        assert_code_paths::<ExactDistinct<String>, _>(&names, expected.len() as u64);
    }
}
