use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use aggregate::prelude::*;

use crate::common::*;

#[test]
fn sequences_and_sets_collect() {
    for_all(lists(0..50_u8), |xs| {
        let set: BTreeSet<u8> = xs.iter().copied().collect();
        assert_roads::<(Vec<u8>, VecDeque<u8>, BTreeSet<u8>), _>(
            &xs,
            (xs.clone(), xs.clone().into(), set),
        );
        for (road, built) in roads::<HashSet<u8>, _>(&xs) {
            assert_eq!(built, xs.iter().copied().collect(), "by {road}");
        }
    });
}

#[test]
fn strings_join() {
    for_all(lists("[a-zé]{0,2}"), |words: Vec<String>| {
        let text = words.concat();
        assert_roads::<String, _>(&words, text.clone());
        assert_roads::<String, _>(
            &words.iter().map(String::as_str).collect::<Vec<_>>(),
            text.clone(),
        );
        assert_roads::<String, _>(&text.chars().collect::<Vec<_>>(), text);
    });
}

#[test]
fn hash_maps_combine_their_values() {
    for (road, built) in roads::<HashMap<String, Sum>, _>(&[("a", 1), ("b", 2), ("a", 3)]) {
        assert_eq!(
            built.finish(),
            HashMap::from([("a".to_owned(), 4), ("b".to_owned(), 2)]),
            "by {road}"
        );
    }
}

#[test]
fn arrays_boxes_and_unit_share_the_sample() {
    for_all(lists(-9..9_i64), |xs| {
        let total = xs.iter().sum();
        assert_roads::<([Sum; 2], Box<Sum>, ()), _>(&xs, ([total; 2], Box::new(total), ()));
    });
}
