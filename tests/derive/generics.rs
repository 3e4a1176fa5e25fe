use std::hash::Hash;
use std::marker::PhantomData;

use aggregate::prelude::*;

#[test]
fn an_associated_type() {
    #[derive(Aggregate)]
    #[aggregate(sample = I::Item)]
    struct Peak<I: Iterator> {
        top: Nullable<Max<I::Item>>,
    }

    assert_eq!(Peak::<std::ops::Range<u8>>::from_samples(&[1, 3, 2]).top.finish(), Some(3));
}

#[test]
fn lifetimes_consts_defaults_and_a_where_clause() {
    struct NotAnAggregator;
    #[derive(Aggregate)]
    #[aggregate(sample = (&'a str, T), output = Done, output_derive(Debug))]
    struct Everything<'a, Marker, T = i64, const N: usize = 2>
    where
        T: Clone + PartialOrd,
    {
        #[aggregate(of = sample.0)]
        names: Vec<&'a str>,
        #[aggregate(of = sample.1)]
        tops: [Nullable<Max<T>>; N],
        marker: PhantomData<Marker>,
    }

    let done = Everything::<NotAnAggregator>::from_samples(&[("a", 1), ("b", 5)]).finish();
    assert_eq!((done.names, done.tops, done.marker), (vec!["a", "b"], [Some(5); 2], PhantomData));
}

#[test]
fn a_generic_aggregator_and_key() {
    #[derive(Aggregate)]
    #[aggregate(sample = (K, i32), output = Done, output_derive(Debug, PartialEq))]
    struct Grouped<K: Clone + Ord + Hash, A: Aggregate<i32>> {
        #[aggregate(by = sample.0)]
        counts: Mapped<K, Count>,
        #[aggregate(of = sample.1)]
        all: A,
    }

    let done = Grouped::<char, Sum>::from_samples(&[('a', 2), ('a', 3)]).finish();
    assert_eq!(done, Done { counts: [('a', 2)].into(), all: 5 });
}

#[test]
fn an_explicit_bound() {
    #[derive(Aggregate)]
    #[aggregate(sample = [T; 2], bound = "T: Clone + aggregate::Addend")]
    struct Left<T>(#[aggregate(of = sample[0])] Sum<T>);

    assert_eq!(Left::from_samples(&[[1_u8, 10], [2, 20]]).0, Sum(3));
}

#[test]
fn a_tree() {
    #[derive(Debug, Aggregate)]
    #[aggregate(sample = (&[&str], i64), output = Totals, output_derive(Debug))]
    struct Node {
        #[aggregate(of = sample.1)]
        total: Sum,
        #[aggregate(by = sample.0.first()?, of = (&sample.0[1..], sample.1))]
        children: Mapped<String, Box<Self>>,
    }

    let tree =
        Node::par_from_samples(&[(&["a", "b"][..], 1), (&["a", "c"], 2), (&["d"], 4)]).finish();
    assert_eq!(
        (tree.total, tree.children["a"].total, tree.children["a"].children["c"].total),
        (7, 3, 2)
    );
}

#[test]
fn a_generic_tree() {
    #[derive(Semigroup, Monoid)]
    struct Node<T> {
        total: Sum<T>,
        children: Mapped<char, Box<Self>>,
    }

    let leaf = |total: u8| Box::new(Node { total: Sum(total), ..Node::empty() });
    let root = |total: u8| Node { total: Sum(total), children: Mapped::from([('a', leaf(total))]) };
    assert_eq!(root(1).combine(root(2)).children[&'a'].total, Sum(3));
}
