use std::collections::BTreeMap;

use aggregate::prelude::*;
use proptest::prelude::*;

use crate::common::*;

#[derive(Debug, Clone)]
struct Leg {
    miles: u16,
}

#[derive(Debug, Clone)]
struct Flight {
    origin: String,
    dest: String,
    delay: Option<i32>,
    leg: Leg,
    stops: Vec<Option<u8>>,
}

fn flights() -> impl Strategy<Value = Vec<Flight>> {
    let stops = proptest::collection::vec(proptest::option::of(0..4_u8), 0..5);
    let parts = ("[ab]", "[xyz]", proptest::option::of(-50..50), 0..900_u16, stops);
    lists(parts.prop_map(|(origin, dest, delay, miles, stops)| Flight {
        origin,
        dest,
        delay,
        leg: Leg { miles },
        stops,
    }))
}

#[derive(Aggregate)]
#[aggregate(sample = Leg, output = Miles, output_derive(Debug))]
struct LegStats(#[aggregate(of = sample.miles)] Sum, Count);

#[derive(Semigroup, Monoid)]
#[aggregate(sample = Flight, output = Report, output_derive(Debug))]
struct Stats {
    flights: Count,
    #[aggregate(of = sample.delay?)]
    delay: (Sum, Nullable<Max<i32>>),
    #[aggregate(when = sample.delay? > 0)]
    late: Count,
    #[aggregate(of = sample.leg)]
    legs: LegStats,
    #[aggregate(when = sample.origin == "a", of = &sample.leg)]
    legs_from_a: Nullable<LegStats>,
    #[aggregate(by = (sample.origin, sample.dest), of = sample.delay?)]
    routes: Mapped<(String, String), Vec<i32>>,
    #[aggregate(by = sample.origin)]
    #[aggregate(by = sample.dest.trim())]
    nested: Mapped<String, Mapped<String, Count>>,
    #[aggregate(each = &sample.stops, of = item?)]
    stops: Vec<u8>,
    #[aggregate(each = sample.stops, when = item? > 0, by = item?, of = sample.leg.miles)]
    miles_by_stop: Mapped<u8, Sum>,
}

fn by_hand(flights: &[Flight]) -> Report {
    let mut report = Report {
        flights: 0,
        delay: (0, None),
        late: 0,
        legs: Miles(0, 0),
        legs_from_a: None,
        routes: BTreeMap::new(),
        nested: BTreeMap::new(),
        stops: Vec::new(),
        miles_by_stop: BTreeMap::new(),
    };
    for Flight { origin, dest, delay, leg, stops } in flights.iter().cloned() {
        let miles = i64::from(leg.miles);
        report.flights += 1;
        report.legs = Miles(report.legs.0 + miles, report.legs.1 + 1);
        if origin == "a" {
            let legs = report.legs_from_a.get_or_insert(Miles(0, 0));
            *legs = Miles(legs.0 + miles, legs.1 + 1);
        }
        if let Some(delay) = delay {
            report.delay = (report.delay.0 + i64::from(delay), report.delay.1.max(Some(delay)));
            report.late += u64::from(delay > 0);
            report.routes.entry((origin.clone(), dest.clone())).or_default().push(delay);
        }
        *report.nested.entry(origin).or_default().entry(dest).or_default() += 1;
        for stop in stops.into_iter().flatten() {
            report.stops.push(stop);
            if stop > 0 {
                *report.miles_by_stop.entry(stop).or_default() += miles;
            }
        }
    }
    report
}

#[test]
fn every_attribute_agrees_with_a_hand_loop() {
    for_all(flights(), |flights| assert_code_paths::<Stats, _>(&flights, by_hand(&flights)));
}

#[test]
fn fields_with_the_same_expressions_each_get_every_value() {
    #[derive(Aggregate)]
    #[aggregate(sample = Option<u8>, output = Done, output_derive(Debug))]
    struct Same(
        #[aggregate(of = sample?)] Sum,
        #[aggregate(of = sample?)] Vec<u8>,
        #[aggregate(of = sample?)] Count,
        #[aggregate(of = sample?, when = sample? > 9)] Vec<u8>,
    );

    for_all(lists(any::<Option<u8>>()), |samples| {
        let values: Vec<u8> = samples.iter().flatten().copied().collect();
        let (total, count) = (values.iter().map(|&x| i64::from(x)).sum(), values.len() as u64);
        let large = values.iter().copied().filter(|&x| x > 9).collect();
        assert_code_paths::<Same, _>(&samples, Done(total, values, count, large));
    });
}

#[test]
fn shapes_and_operators() {
    #[derive(Debug, PartialEq, Semigroup, Monoid)]
    #[aggregate(ops)]
    struct Pair(Sum, Vec<char>);
    #[derive(Debug, PartialEq, Aggregate)]
    #[aggregate(sample = u8, output = Nothing, output_derive(Debug, PartialEq))]
    struct Unit;

    let mut pair = Pair::empty() + Pair(Sum(1), vec!['a']);
    pair += Pair(Sum(2), vec!['b']);
    assert_eq!(pair, Pair(Sum(3), vec!['a', 'b']));
    assert_eq!(Unit::from_samples(&[0; 40]).finish(), Nothing);
}

#[test]
fn a_struct_with_no_empty_value_works_inside_a_map() {
    #[derive(Debug, PartialEq, Semigroup)]
    #[aggregate(sample = i32)]
    struct Ends(First<i32>, Last<i32>);

    let ends = Mapped::<char, Ends>::from_samples(&[('a', 1), ('b', 2), ('a', 3)]);
    assert_eq!(ends[&'a'], Ends(First(1), Last(3)));
}

#[test]
fn numbers_reach_their_fields_in_slices() {
    /// The longest slice that it was given.
    #[derive(Debug, Semigroup, Monoid)]
    struct Widest(Max<usize>);
    impl Aggregate<u16> for Widest {
        fn from_sample(_: &u16) -> Self {
            Self(Max(1))
        }
        fn push_slice(&mut self, samples: &[u16]) {
            self.0.push(&samples.len());
        }
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Leg)]
    struct Inner(#[aggregate(of = sample.miles)] Widest);
    #[derive(Aggregate)]
    #[aggregate(sample = Option<Leg>)]
    struct Outer {
        #[aggregate(when = sample.is_some(), of = sample?.miles + 1)]
        direct: Widest,
        #[aggregate(of = sample?)]
        nested: Inner,
    }

    let outer = Outer::from_samples(&repeated(&[Some(Leg { miles: 1 }), None], 1000));
    assert_eq!((outer.direct.0, outer.nested.0.0), (Max(256), Max(256)));
}

#[test]
fn computed_fields_come_last_and_see_the_aggregate() {
    macro_rules! with_computed {
        ($($fields:tt)*) => {
            #[derive(Aggregate)]
            #[aggregate(sample = T, output = Figures, output_derive(serde::Serialize))]
            #[aggregate(bound = "T: Copy + Ord", computed($($fields)*))]
            struct Values<T: Copy + Ord> {
                all: Vec<T>,
                count: Count,
            }
        };
    }
    with_computed!(
        last: Option<T> = self.all.clone().drain(..).chain(self.all.iter().copied()).next_back(),
        #[serde(rename = "twice")]
        double: u64 = 2 * self.count.0,
    );
    let figures = Values::from_samples(&[3, 4]).finish();
    assert_eq!((figures.last, figures.double), (Some(4), 4));
    assert_eq!(
        serde_json::to_string(&figures).unwrap(),
        r#"{"all":[3,4],"count":2,"last":4,"twice":4}"#
    );
}

#[test]
fn a_question_mark_in_a_computed_field_gives_none() {
    #[derive(Aggregate)]
    #[aggregate(sample = u8, output = Figures, output_derive(Debug, PartialEq))]
    #[aggregate(computed(
        wrapped: Option<f64> = Some(self.mean.value()? * 2.0),
        bare: Option<f64> = self.mean.value()? + 1.0,
        text: Option<String> = format!("{:?}", self.mean.value()?),
        outside: u64 = [self.count.0, 0].iter().find_map(|n| n.checked_sub(1)?.checked_add(5)).unwrap_or(9),
    ))]
    struct Stats {
        count: Count,
        mean: Mean,
    }
    let Figures { wrapped, bare, text, outside, .. } = Stats::from_samples(&[3]).finish();
    assert_eq!((wrapped, bare, text.as_deref(), outside), (Some(6.0), Some(4.0), Some("3.0"), 5));
    let Figures { wrapped, bare, text, outside, .. } = Stats::empty().finish();
    assert_eq!((wrapped, bare, text, outside), (None, None, None, 9));
}
