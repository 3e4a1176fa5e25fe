use std::cmp::Reverse;
use std::collections::BTreeMap;

use aggregate::{prelude::*, source};
use rand::Rng;
use rayon::prelude::*;

use crate::common::*;

#[derive(serde::Deserialize)]
struct Order {
    customer: String,
    year: i32,
    number: u32,
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Order)]
struct Numbers(#[aggregate(of = sample.number)] Vec<u32>);

fn naive<'a, K: Ord>(orders: &'a [Order], key: impl Fn(&'a Order) -> K) -> BTreeMap<K, Numbers> {
    let mut groups = BTreeMap::new();
    for order in orders {
        groups.entry(key(order)).or_insert(Numbers(Vec::new())).0.push(order.number);
    }
    groups
}

#[track_caller]
fn same<K: Ord + std::fmt::Debug>(found: Mapped<K, Numbers>, expected: &BTreeMap<K, Numbers>) {
    assert_eq!(&BTreeMap::from_iter(found), expected);
}

#[test]
fn aggregate_by_equals_the_hand_loop_with_keys_of_every_form() {
    for_all(lists(("[a-d]{1,2}", 0..3)), |rows: Vec<(String, i32)>| {
        let order = |((customer, year), number)| Order { customer, year, number };
        let orders: Vec<Order> = rows.into_iter().zip(0..).map(order).collect();

        let by_name = naive(&orders, |order| order.customer.clone());
        same(orders.iter().aggregate_by(|order| &order.customer), &by_name);
        same(orders.iter().aggregate_by(|order| order.customer.as_str()), &by_name);
        same(orders.par_iter().aggregate_by(|order| &order.customer), &by_name);
        same(orders.par_iter().filter(|_| true).aggregate_by(|order| &order.customer), &by_name);
        let csv: String =
            orders.iter().map(|o| format!("{},{},{}\n", o.customer, o.year, o.number)).collect();
        let csv = format!("customer,year,number\n{csv}");
        let rows = source::csv(source::reader("orders", csv.as_bytes())).rows::<Order>();
        same(rows.aggregate_by(|order| &order.customer).unwrap(), &by_name);

        let by_both = naive(&orders, |order| (order.year, order.customer.clone()));
        same(orders.iter().aggregate_by(|order| (order.year, &order.customer)), &by_both);
        same(
            orders.par_iter().aggregate_by(|order| (&order.year, order.customer.as_str())),
            &by_both,
        );
        let borrowed = naive(&orders, |order| (order.customer.as_str(), order.year));
        same(orders.iter().aggregate_by(|order| (order.customer.as_str(), order.year)), &borrowed);
        drop(borrowed);
        same(
            orders.into_iter().aggregate_by(|order| (order.year, order.customer.clone())),
            &by_both,
        );
    });
}

#[test]
fn changes_to_a_map_equal_those_to_a_std_one() {
    let mut rng = rng(3);
    for keys in [1, 3, 400] {
        let (mut ours, mut theirs) = (Mapped::<String, Sum>::new(), BTreeMap::<String, Sum>::new());
        for round in 0..200 {
            let key = rng.random_range(0..keys).to_string();
            match rng.random_range(0..8) {
                0 => {
                    // At times long enough for the index of short keys.
                    let len = if round % 4 == 0 { 18_000 } else { 600 };
                    let pairs: Vec<_> =
                        (0..len).map(|n| (rng.random_range(0..keys).to_string(), n)).collect();
                    ours.push_slice(&pairs);
                    pairs.into_iter().for_each(|(key, n)| theirs.entry(key).or_default().0 += n);
                }
                1 => {
                    let keep = |sum: &mut Sum| {
                        sum.0 += 1;
                        sum.0 % 7 != round % 7
                    };
                    ours.retain(|_, sum| keep(sum));
                    theirs.retain(|_, sum| keep(sum));
                }
                2 => assert_eq!(
                    ours.get_mut(&key).map(std::mem::take),
                    theirs.get_mut(&key).map(std::mem::take)
                ),
                _ => assert_eq!(ours.remove(key.as_str()), theirs.remove(&key)),
            }
            assert!(
                ours.len() == theirs.len()
                    && theirs.iter().all(|(key, sum)| ours.get(key) == Some(sum))
            );
        }
        let mut ranked: Vec<_> = theirs.iter().collect();
        ranked.sort_by_key(|(_, sum)| Reverse(sum.0 % 5));
        for n in [0, 2, 1000] {
            assert_eq!(ours.largest(n, |sum| sum.0 % 5), ranked[..n.min(ranked.len())]);
        }
        assert_eq!(ours.total(), theirs.values().copied().sum());
        assert_eq!(ours.into_values().sum::<Sum>(), theirs.into_values().sum());
    }
}

#[test]
fn tuples_are_looked_up_by_borrowed_members() {
    let key = |n: i64| (n.to_string(), n);
    for len in [1, 50] {
        let map: Mapped<(String, i64), Sum> = (0..len).map(|n| (key(n), Sum(n))).collect();
        assert_eq!(
            (map.get_tuple(("0", 0)), map.get_tuple((&key(0).0, 1_u8))),
            (Some(&Sum(0)), None)
        );
    }
}
