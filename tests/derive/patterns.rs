//! `when = let ..`, whose bindings `by` and `of` see.

use aggregate::prelude::*;

use crate::common::{code_paths, repeated};

#[derive(Clone)]
enum Event {
    Purchase { city: &'static str, cents: i64 },
    Refund { cents: i64 },
    Visit,
}

#[derive(Aggregate)]
#[aggregate(sample = Event)]
struct Shop {
    #[aggregate(when = let Event::Purchase { cents, .. } = sample, of = cents)]
    sold: Sum,
    #[aggregate(when = let Event::Refund { cents } = sample, of = cents)]
    refunded: Sum,
    #[aggregate(when = let Event::Purchase { city, cents } = sample, by = city, of = cents)]
    by_city: Mapped<String, Sum>,
    #[aggregate(when = let Event::Purchase { cents, .. } = sample && *cents > 5)]
    large: Count,
    #[aggregate(when = matches!(sample, Event::Visit))]
    visits: Count,
}

#[test]
fn each_field_takes_its_own_variant() {
    let purchase = |city, cents| Event::Purchase { city, cents };
    let events = [purchase("a", 5), Event::Visit, purchase("b", 7), Event::Refund { cents: 2 }];
    for (path, shop) in code_paths::<Shop, _>(&repeated(&events, 1200)) {
        assert_eq!((shop.sold, shop.refunded), (Sum(3600), Sum(600)), "by {path}");
        assert_eq!((shop.by_city["a"], shop.by_city["b"]), (Sum(1500), Sum(2100)), "by {path}");
        assert_eq!((shop.large, shop.visits), (Count(300), Count(300)), "by {path}");
    }
}

#[derive(Clone)]
enum Message {
    Order { city: &'static str, cents: Vec<i64>, coupon: Option<i64> },
    Ping(Vec<Option<i64>>),
}

fn pings(message: &Message) -> &[Option<i64>] {
    if let Message::Ping(pings) = message { pings } else { &[] }
}

fn double(n: Option<i64>) -> i64 {
    n.unwrap_or(0) * 2
}

#[derive(Aggregate)]
#[aggregate(sample = Message)]
struct Lines {
    #[aggregate(when = let Message::Order { cents, .. } = sample, each = cents)]
    all: Vec<i64>,
    #[aggregate(each = cents.iter().skip(1), when = let Message::Order { city, cents, .. } = sample && *item > 2, by = city)]
    large: Mapped<String, Sum>,
    #[aggregate(when = let Message::Order { cents, coupon, .. } = sample && let Some(off) = coupon, each = std::iter::zip(cents, 0..*off), of = item.0 - off)]
    reduced: Sum,
    // In these three, the name in `each` is not the one that `when` binds.
    #[aggregate(each = pings(sample), when = let Message::Ping(pings) = sample, of = i64::try_from(pings.len()).unwrap())]
    called: Sum,
    #[aggregate(each = pings(sample).iter().copied().map(double), when = let Message::Ping(double) = sample, of = item + i64::try_from(double.len()).unwrap())]
    passed: Sum,
    #[aggregate(each = pings(sample).iter().map(|n| n.map(i64::abs)), when = let Some(n) = item, of = n)]
    shadowed: Sum,
}

#[test]
fn when_binds_what_each_runs_over() {
    let order = |cents: &[i64], coupon| Message::Order { city: "a", cents: cents.into(), coupon };
    let messages =
        [order(&[5, 2, 7], None), Message::Ping(vec![Some(4), None]), order(&[9, 3], Some(1))];
    for (path, lines) in code_paths::<Lines, _>(&repeated(&messages, 900)) {
        assert_eq!(lines.all, repeated(&[5, 2, 7, 9, 3], 1500), "by {path}");
        let sums = [lines.large["a"], lines.reduced, lines.called, lines.passed, lines.shadowed];
        assert_eq!(sums, [10, 8, 4, 12, 4].map(|sum| Sum(300 * sum)), "by {path}");
    }
}
