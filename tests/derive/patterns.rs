//! `when = let ..`, whose bindings `by` and `of` see.

use aggregate::prelude::*;

use crate::common::{repeated, roads};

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
    for (road, shop) in roads::<Shop, _>(&repeated(&events, 1200)) {
        assert_eq!((shop.sold, shop.refunded), (Sum(3600), Sum(600)), "by {road}");
        assert_eq!((shop.by_city["a"], shop.by_city["b"]), (Sum(1500), Sum(2100)), "by {road}");
        assert_eq!((shop.large, shop.visits), (Count(300), Count(300)), "by {road}");
    }
}
