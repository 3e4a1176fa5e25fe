use std::collections::BTreeMap;
use std::hash::Hash;

use aggregate::prelude::*;
use rayon::prelude::*;

enum Event { Purchase { cents: i64 }, Visit }

// A public aggregate of a private sample.
#[derive(Aggregate)]
#[aggregate(sample = Event)]
pub struct Shop {
    #[aggregate(when = let Event::Purchase { cents } = sample, of = cents)]
    revenue: Sum,
    events: Count,
}

#[test]
fn an_enum_of_events() {
    let events: Vec<Event> = (0..1200).map(|n| if n % 2 == 0 { Event::Visit } else { Event::Purchase { cents: 3 } }).collect();
    for shop in [Shop::from_samples(&events), Shop::par_from_samples(&events), events.iter().aggregate(), events.par_iter().aggregate()] {
        assert_eq!((shop.revenue, shop.events), (Sum(1800), Count(1200)));
    }
}

struct Flight<'a> { origin: &'a str, dest: String, delay: Option<i32>, crew: Vec<String>, params: u8 }

#[derive(Debug, Clone, PartialEq, Aggregate)]
#[aggregate(sample = Flight<'_>, ops, output = Lateness, output_derive(Debug, PartialEq))]
struct Late {
    #[aggregate(when = sample.delay? > 15)]
    late: Count,
    #[aggregate(of = sample.delay?)]
    delay: (Mean, Nullable<Max<i32>>),
}

const params: u8 = 2;

#[derive(Semigroup, Monoid)]
#[aggregate(sample = Flight<'_>, crate = ::aggregate)]
struct Airline {
    overall: Late,
    #[aggregate(by = sample.origin, by = sample.dest)]
    routes: Mapped<String, Mapped<String, Late>>,
    #[aggregate(by = (sample.origin, sample.dest.trim()), of = 1)]
    pairs: Mapped<(String, String), Sum<u8>>,
    #[aggregate(each = &sample.crew, by = item)]
    duties: Mapped<String, Count>,
    #[aggregate(of = sample.params * params)]
    table: Sum,
}

// Names that a later release might want for itself.
impl Airline {
    fn with(self) -> Self { self }
}
struct Median;
struct Table;

#[test]
fn nested_structs_maps_and_outputs() {
    let flight = |delay| Flight { origin: "JFK", dest: "SEA".into(), delay, crew: vec!["A1".into()], params: 1 };
    let airline = Airline::from_samples(&[flight(Some(20)), flight(None)]).with();
    assert_eq!(airline.routes["JFK"]["SEA"], airline.overall);
    assert_eq!(airline.pairs[&("JFK".into(), "SEA".into())], Sum(2));
    assert_eq!(airline.pairs.get(&("JFK".to_owned(), "LAX".to_owned())), None);
    assert_eq!((airline.duties.finish(), airline.table), (BTreeMap::from([("A1".to_owned(), 2)]), Sum(4)));
    assert_eq!((airline.overall + Late::empty()).finish(), Lateness { late: 1, delay: (Some(20.0), Some(20)) });
}

#[derive(Aggregate)]
#[aggregate(sample = (K, T))]
struct Peaks<K: Clone + Eq + Hash, T: Clone + PartialOrd>(#[aggregate(by = sample.0, of = sample.1)] Mapped<K, Max<T>>);

#[derive(Aggregate)]
#[aggregate(sample = str)]
struct Words { #[aggregate(of = sample.len())] longest: Nullable<Max<usize>> }

#[derive(Aggregate)]
#[aggregate(sample = i64, bound = "A: Aggregate<i64> + Monoid")]
struct Beside<A> { inner: A, count: Count }

#[derive(Debug, PartialEq)]
struct Flags(u8);
impl Semigroup for Flags { fn combine_assign(&mut self, later: Self) { self.0 |= later.0 } }
impl Monoid for Flags { fn empty() -> Self { Flags(0) } }
impl Aggregate<u8> for Flags { fn from_sample(sample: &u8) -> Self { Flags(*sample) } }

#[test]
fn generics_and_aggregators_of_ones_own() {
    assert_eq!(Peaks::from_samples(&[('a', 1.5), ('a', 2.5)]).0[&'a'], Max(2.5));
    assert_eq!("to be or not".split(' ').aggregate::<Words>().longest.finish(), Some(3));
    assert_eq!((1..=3).aggregate::<Beside<Sum>>().inner, Sum(6));
    aggregate::laws::check::<Flags, u8>(&[1, 2, 4]).unwrap();
    assert_eq!(reduce([Flags(1), Flags(2)]), Some(concat([Flags(3)])));
    assert_eq!(concat_map([1, 2], |n| (Count(1), Max(n))), (Count(2), Max(2)));
    assert_eq!(["1", "2"].map(str::parse::<i64>).into_iter().try_aggregate::<Sum>(), Ok(Sum(3)));
    assert_eq!((0..5).aggregate::<Count>(), Count(5));
}
