use aggregate::{Bins, Edges, partial, prelude::*};
use proptest::prelude::*;
use proptest::sample::select;
use rand::seq::SliceRandom;

use crate::common::*;
use crate::every_aggregator::*;

struct RoundTrip;

impl Check for RoundTrip {
    fn check<A: Storable>(&mut self, name: &str, original: A) {
        let json = serde_json::to_string(&original).unwrap();
        let copies: [A; 3] = [
            serde_json::from_str(&json).unwrap_or_else(|error| panic!("{name}: {error} in {json}")),
            postcard::from_bytes(&postcard::to_stdvec(&original).unwrap()).expect(name),
            partial::from_bytes(&partial::to_bytes(&original).unwrap()).expect(name),
        ];
        // Merging shows the parts of a state that its results do not.
        let behaviour =
            |state: A| format!("{:?}", (state.clone(), state.combine(original.clone())));
        for copy in copies {
            assert_eq!(serde_json::to_string(&copy).unwrap(), json, "{name}");
            assert_eq!(behaviour(copy), behaviour(original.clone()), "{name}");
        }
    }
}

#[test]
fn every_state_survives_json_postcard_and_the_envelope() {
    let odd = select(vec![
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -0.0,
        f64::MAX,
        f64::MIN,
        5e-324,
        -1e-322,
    ]);
    let values = prop_oneof![4 => -9.0..9.0, 2 => any::<u64>().prop_map(f64::from_bits), 1 => odd];
    for_all(proptest::collection::vec(values, 0..9), |xs| every_aggregator(&xs, &mut RoundTrip));
    every_aggregator(&[], &mut RoundTrip);
}

#[test]
fn sketches_survive_at_every_size() {
    for count in [7, 8, 9, 768, 769, 20_000] {
        RoundTrip.check("distinct", (0..count).aggregate::<Distinct>());
    }
    let everywhere = (0..0x7ff0_u64 << 48).step_by(1 << 47).chain(1..300).map(f64::from_bits);
    RoundTrip.check("quantiles", everywhere.flat_map(|x| [x, x, -x]).aggregate::<Quantiles>());
    let huge_counts =
        (0..60).fold(Quantiles::from_samples(&[0, 1, 2]), |sketch, _| sketch.clone() + sketch);
    RoundTrip.check("quantiles", huge_counts);
}

#[test]
fn json_has_no_null_and_reads_back_equal() {
    type Odd = (Min<f64>, Mean, Nullable<Max<u8>>, Mapped<(u8, char), Count>);
    let odd: Odd =
        (Min::empty(), Mean::from_sample(&f64::NAN), Nullable(None), [((1, 'a'), Count(2))].into());
    let json = serde_json::to_string(&odd).unwrap();
    let mean = r#"{"count":1,"sum":{"high":"NaN","low":0.0,"exponent":0}}"#;
    assert_eq!(json, format!(r#"["inf",{mean},[],[{{"key":[1,"a"],"value":2}}]]"#));
    assert_eq!(serde_json::from_str::<Odd>(&json).unwrap(), odd);
}

#[test]
fn maps_with_decimal_keys_or_inside_a_tagged_enum() {
    RoundTrip.check("decimal keys", Mapped::from([(rust_decimal::Decimal::new(15, 1), Count(1))]));

    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Totals { by_key: Mapped<u8, Sum> },
    }
    let tagged = Tagged::Totals { by_key: [(1, Sum(2))].into() };
    assert_eq!(
        partial::from_bytes::<Tagged>(&partial::to_bytes(&tagged).unwrap()).unwrap(),
        tagged
    );
}

#[test]
fn bins_keep_their_edges() {
    let mut bins = Bins::new(&Edges::even(0.0, 1.0, 3));
    bins.push_slice(&[0.5, 2.0]);
    assert_eq!(partial::from_bytes::<Bins>(&partial::to_bytes(&bins).unwrap()).unwrap(), bins);
}

#[test]
fn equal_maps_give_equal_bytes() {
    for_all(lists("(a long shared prefix |b){0,2}[a-c\\x00]{0,9}"), |mut keys: Vec<String>| {
        let encode = |keys: &[String]| {
            let map: Mapped<String, Count> =
                keys.iter().map(|key| (key.clone(), Count(1))).collect();
            (partial::to_bytes(&map).unwrap(), serde_json::to_string(&map).unwrap())
        };
        let before = encode(&keys);
        keys.shuffle(&mut rng(1));
        assert_eq!(encode(&keys), before);
    });
}
