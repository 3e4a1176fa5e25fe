//! Structs that are generic, recursive, not `Clone`, or without an empty value.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;
use std::time::{Duration, Instant};

use aggregate::{laws, prelude::*};

#[derive(Debug, Clone, PartialEq, Semigroup, Monoid)]
#[aggregate(sum, ops(by_ref, iter_sum), output = Totals, output_derive(Debug, PartialEq))]
struct Generic<'a, K: std::hash::Hash + Eq, O, T, const N: usize> {
    total: T,
    counts: HashMap<K, [T; N]>,
    marker: PhantomData<&'a K>,
    #[aggregate(min)]
    least: BTreeMap<O, (T, Option<O>)>,
    #[aggregate(last)]
    label: Option<&'a O>,
    #[aggregate(first, empty = Vec::new())]
    header: Vec<T>,
}

#[test]
fn a_generic_struct_gets_the_bounds_that_its_operations_need() {
    let of = |n: u8, label| Generic {
        total: n,
        counts: HashMap::from([("a", [n, 1])]),
        marker: PhantomData,
        least: BTreeMap::from([('k', (n, (n > 2).then_some('z')))]),
        label,
        header: vec![n],
    };
    let all: Generic<'_, _, _, _, 2> = [of(3, Some(&'x')), of(2, None)].iter().sum();
    let all: Totals<'_, _, _, _, 2> = all.finish();
    assert_eq!((all.total, all.counts["a"], all.least[&'k']), (5, [5, 2], (2, Some('z'))));
    assert_eq!((all.label, all.header), (Some(&'x'), vec![3]));
}

#[derive(Debug, Clone, PartialEq, Semigroup, Monoid)]
#[aggregate(sum, ops(by_ref), output = Sizes, output_derive(Debug))]
struct Tree<T: Clone> {
    bytes: T,
    #[aggregate(merge)]
    children: BTreeMap<String, Tree<T>>,
    #[aggregate(merge)]
    next: Option<Box<Self>>,
}

#[test]
fn a_struct_may_hold_itself() {
    let leaf = |bytes: u64| Tree { bytes, ..Tree::empty() };
    let tree = |name: &str, n| Tree {
        bytes: 1,
        children: BTreeMap::from([(name.to_owned(), leaf(n))]),
        next: Some(Box::new(leaf(n))),
    };
    laws::check_merge(&[tree("a", 2), tree("b", 3), tree("a", 4)]).unwrap();
    let all = (tree("a", 2) + &tree("b", 3) + tree("a", 4)).finish();
    assert_eq!((all.bytes, all.children["a"].bytes, all.next.unwrap().bytes), (3, 6, 9));
}

#[derive(Debug, PartialEq, Addend)]
struct Weight<T> {
    grams: T,
}

#[derive(Debug, Default, PartialEq)]
struct Digest(Vec<u8>);

fn add_digest(digest: &mut Digest, later: &Digest) {
    digest.0.extend(&later.0);
}

/// A public struct with fields of private types, none of them `Clone`.
#[derive(Debug, PartialEq, Semigroup, Monoid)]
#[aggregate(sum, ops(by_ref))]
pub struct Unique {
    weights: BTreeMap<u8, Option<Weight<u32>>>,
    #[aggregate(with_ref = add_digest)]
    digest: Digest,
}

#[test]
fn by_ref_needs_no_clone_of_the_struct_or_of_a_sum() {
    let weights = |grams| BTreeMap::from([(1, Some(Weight { grams }))]);
    let one = Unique { weights: weights(4), digest: Digest(vec![7]) };
    let mut all = Unique::empty();
    all += &one;
    assert_eq!(all + &one, Unique { weights: weights(8), digest: Digest(vec![7, 7]) });
    assert_eq!(Sum(Weight { grams: 1.5 }) + Sum::empty(), Sum(Weight { grams: 1.5 }));
}

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Low,
    High,
}

type Stamp = Option<Instant>;
type Latest<K> = BTreeMap<K, Level>;

#[derive(Debug, Clone, PartialEq, Semigroup)]
#[aggregate(ops(by_ref))]
struct Run {
    #[aggregate(first)]
    name: String,
    #[aggregate(last)]
    host: String,
    #[aggregate(max)]
    level: Level,
    #[aggregate(min)]
    started: (Stamp, Instant),
    #[aggregate(max)]
    levels: Latest<u8>,
}

#[test]
fn values_with_no_bounds_need_only_a_semigroup_and_an_alias_hides_no_container() {
    let now = Instant::now();
    let run = |name: &str, level, stamp, key| Run {
        name: name.into(),
        host: name.into(),
        level,
        started: (stamp, now + Duration::from_secs(key)),
        levels: BTreeMap::from([(key as u8, level)]),
    };
    let runs = [run("", Level::High, None, 2), run("b", Level::Low, Some(now), 1)];
    laws::check_merge(&runs.clone().map(Some)).unwrap();
    let levels = BTreeMap::from([(1, Level::Low), (2, Level::High)]);
    let expected = Run { host: "b".into(), levels, ..run("", Level::High, Some(now), 1) };
    assert_eq!(runs[0].clone() + &runs[1], expected);
    assert_eq!(reduce(runs), Some(expected));
}

#[test]
fn empty_gives_any_field_its_start() {
    use aggregate::{Bins, Edges};

    #[derive(Semigroup, Monoid)]
    struct Started {
        #[aggregate(max, empty = Level::Low)]
        level: Level,
        #[aggregate(empty = Bins::new(&Edges::even(0.0, 1.0, 2)))]
        bins: Bins,
    }
    let mut one = Started { level: Level::High, ..Started::empty() };
    one.bins.push(&0.7);
    let all = concat([one, Started::empty()]);
    assert_eq!((all.level, all.bins.counts()), (Level::High, &[0, 1][..]));
}
