use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

use aggregate::fold::{self, count, sum, to_vec};
use aggregate::prelude::*;

use crate::common::*;

/// Asserts the output by value, by reference, by slice and by hand.
#[track_caller]
pub fn assert_runs<F: Fold<Item = i64, Output: Debug + PartialEq>>(
    fold: F,
    xs: &[i64],
    expected: F::Output,
) {
    assert_eq!(fold.run(xs.iter().copied()), expected);
    assert_eq!(fold.run(xs), expected);
    assert_eq!(fold.run_slice(xs), expected);
    let mut by_hand = fold.begin();
    xs.iter().for_each(|x| by_hand.push(x));
    assert_eq!(by_hand.finish(), expected);
}

/// Asserts it in parallel and over merged cuts too.
#[track_caller]
pub fn assert_merges<F>(fold: F, xs: &[i64], expected: F::Output)
where
    F: MergeFold<Item = i64, State: Send, Output: Debug + PartialEq> + Sync,
{
    assert_eq!(fold.par_run(xs), expected);
    for cut in (0..=xs.len()).step_by(xs.len() / 5 + 1) {
        let (mut earlier, mut later) = ((&fold).begin(), (&fold).begin());
        earlier.extend(xs[..cut].iter().copied());
        later.extend(xs[cut..].iter().copied());
        earlier.merge(later);
        assert_eq!(earlier.finish(), expected, "cut at {cut}");
    }
    assert_runs(fold, xs, expected);
}

fn large(x: &i64) -> bool {
    *x > 7
}

#[test]
fn whole_input() {
    for_all(lists(-9..10_i64), |xs| {
        let (it, xs) = (|| xs.iter().copied(), xs.as_slice());
        assert_merges(
            (count(), sum(), to_vec(), fold::last()),
            xs,
            (xs.len() as u64, it().sum(), xs.to_vec(), it().last()),
        );
        assert_merges((fold::min(), fold::max()), xs, (it().min(), it().max()));
        assert_merges(
            fold::mean(),
            xs,
            (!xs.is_empty()).then(|| it().sum::<i64>() as f64 / xs.len() as f64),
        );
        assert_merges(fold::variance().map(|v| v.count), xs, xs.len() as u64);
        assert_merges(
            fold::product().map_input(|x: &i64| x.signum()),
            xs,
            it().map(i64::signum).product(),
        );
        let by_size = |a: &i64, b: &i64| a.abs().cmp(&b.abs());
        assert_merges(
            (fold::min_by(by_size), fold::max_by(by_size)),
            xs,
            (it().min_by(by_size), it().rev().max_by(by_size)),
        );
        assert_merges(fold::concat_map(i64::to_string), xs, it().map(|x| x.to_string()).collect());
        assert_merges(
            fold::new(0, |bits, x| *bits ^= x).with_merge(|a, b| *a ^= b),
            xs,
            it().fold(0, |a, b| a ^ b),
        );
    });
}

#[test]
fn searches() {
    for_all(lists(-9..10_i64), |xs| {
        let (it, xs) = (|| xs.iter().copied(), xs.as_slice());
        assert_merges((fold::first(), fold::find(large)), xs, (it().next(), it().find(large)));
        assert_merges(fold::position(large), xs, xs.iter().position(large));
        assert_merges(
            (fold::any(large), fold::all(|x| *x > -9), count()),
            xs,
            (xs.iter().any(large), !xs.contains(&-9), xs.len() as u64),
        );
        assert_runs(fold::nth(3), xs, it().nth(3));
    });
}

#[test]
fn changing_the_input() {
    for_all(lists(-9..10_i64), |xs| {
        let (it, xs) = (|| xs.iter().copied(), xs.as_slice());
        assert_merges(to_vec().map_input(|x: &i64| x * 2), xs, it().map(|x| x * 2).collect());
        assert_merges(
            to_vec().project(|pair: &(i64, i64)| &pair.1).map_input(|&x| (0, x)),
            xs,
            xs.to_vec(),
        );
        assert_merges(
            to_vec().filter_map(|&x| u8::try_from(x).ok()),
            xs,
            it().flat_map(u8::try_from).collect(),
        );
        assert_merges(
            to_vec::<i64>().unpack(|&x, sink| sink.extend(0..x)),
            xs,
            it().flat_map(|x| 0..x).collect(),
        );
        assert_merges(
            to_vec().filter(large).map_input(|x: &i64| x + 3),
            xs,
            it().map(|x| x + 3).filter(large).collect(),
        );
        let counts = (it().filter(large).count() as u64, it().filter(|x| *x > 0).count() as u64);
        assert_merges(count().filter(large).zip(count().filter(|x| *x > 0)), xs, counts);
    });
}

#[test]
fn prefixes() {
    for_all(lists(-9..10_i64), |xs| {
        let (it, xs, small) = (|| xs.iter().copied(), xs.as_slice(), |x: &i64| !large(x));
        assert_runs(
            (to_vec().take(3), to_vec().skip(3)),
            xs,
            (it().take(3).collect(), it().skip(3).collect()),
        );
        assert_merges(to_vec().take_while(small), xs, it().take_while(small).collect());
        assert_runs(to_vec().skip_while(small), xs, it().skip_while(small).collect());
        let rising = xs.chunk_by(|a, b| a < b).next().unwrap_or_default();
        assert_runs(
            to_vec().span_by(|a, b| a < b, to_vec()),
            xs,
            (rising.to_vec(), xs[rising.len()..].to_vec()),
        );
    });
}

#[test]
fn routing() {
    for_all(lists(-9..10_i64), |xs| {
        let (it, xs) = (|| xs.iter().copied(), xs.as_slice());
        assert_merges(to_vec().partition(large, to_vec()), xs, it().partition(large));
        let mut groups: BTreeMap<i64, Vec<i64>> = BTreeMap::new();
        it().for_each(|x| groups.entry(x % 3).or_default().push(x));
        let firsts: HashMap<_, _> =
            groups.iter().map(|(&key, group)| (key, Some(group[0]))).collect();
        let chosen = groups.iter().map(|(&key, group)| {
            (key, if key == 0 { group.first() } else { group.last() }.copied())
        });
        let choose = |key: &i64| {
            if *key == 0 { fold::first().boxed_mergeable() } else { fold::last().boxed_mergeable() }
        };
        assert_merges(fold::demux(|x| x % 3, choose), xs, chosen.collect());
        assert_merges(fold::first().group_by(|x| x % 3), xs, firsts);
        assert_merges(to_vec().group_by_ordered(|x| x % 3), xs, groups);

        let over = |limit: i64| count().filter(move |x| *x > limit);
        let expected = [0, 5].map(|limit| it().filter(|x| *x > limit).count() as u64);
        assert_merges([over(0), over(5)], xs, expected);
        assert_merges(vec![over(0), over(5)], xs, expected.to_vec());
    });
}

#[test]
fn running_outputs_and_repetition() {
    for_all(lists(-9..10_i64), |xs| {
        let prefix_sums: Vec<i64> = (1..=xs.len()).map(|end| xs[..end].iter().sum()).collect();
        assert_eq!(sum::<i64>().scan(&xs).collect::<Vec<_>>(), prefix_sums);
        assert_runs(sum().pipe(to_vec()), &xs, prefix_sums);
        let chunks: Vec<Vec<i64>> = xs.chunks(3).map(<[i64]>::to_vec).collect();
        assert_eq!(to_vec::<i64>().take(3).runs(&xs).collect::<Vec<_>>(), chunks);
        assert_runs(to_vec().take(3).repeat(to_vec()), &xs, chunks);

        let mut total = sum::<i64>().begin();
        assert!(total.tap(&xs).eq(&xs));
        assert_eq!(total.finish(), xs.iter().sum::<i64>());
    });
}

#[test]
fn arithmetic_makes_one_pass() {
    let n = count().map(|n| n as i64);
    assert_merges((sum() - fold::constant(2)) * n + sum() / n, &[1, 2, 6], 7 * 3 + 3);
}
