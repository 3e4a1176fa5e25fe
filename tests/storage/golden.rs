//! The files in `tests/golden` must open for ever. Never change or remove one.
//! `AGGREGATE_ADD_GOLDEN=1` writes those that do not exist yet.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::fs;
use std::path::PathBuf;

use aggregate::{Bins, Edges, TextKey, partial, prelude::*};
use num_bigint::BigUint;
use rust_decimal::Decimal;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::every_aggregator::*;

/// Opens the stored result and the JSON of this name. Each must be stored again as the same bytes.
fn open_golden<A: Serialize + DeserializeOwned>(name: &str, expected: &A) -> [A; 2] {
    let file = |extension: &str| PathBuf::from(format!("tests/golden/v1/{name}.{extension}"));
    if std::env::var_os("AGGREGATE_ADD_GOLDEN").is_some() && !file("partial").exists() {
        partial::save(file("partial"), expected).unwrap();
        fs::write(file("json"), serde_json::to_string(expected).unwrap()).unwrap();
    }
    let json = fs::read_to_string(file("json")).expect(name);
    let both = [partial::load(file("partial")).unwrap(), serde_json::from_str(&json).expect(name)];
    for opened in &both {
        assert_eq!(
            partial::to_bytes(opened).unwrap(),
            fs::read(file("partial")).unwrap(),
            "{name}"
        );
    }
    both
}

struct Golden {
    input: &'static str,
    opened: usize,
}

impl Check for Golden {
    fn check<A: Storable>(&mut self, name: &str, expected: A) {
        for opened in open_golden(&format!("{}/{name}", self.input), &expected) {
            // Merged with a fresh state, so that a sketch whose hash had changed would count twice.
            let with_fresh =
                |state: A| format!("{:?}", (state.clone(), state.combine(expected.clone())));
            assert_eq!(with_fresh(opened), with_fresh(expected.clone()), "{name}");
            self.opened += 1;
        }
    }
}

#[test]
fn every_file_of_version_1_opens() {
    let mut golden = Golden { input: "", opened: 0 };
    let inputs: [(&str, &[f64]); 3] = [
        ("plain", &[-2.5, 0.0, 1.0, 7.0, 7.0, 12.25]),
        ("empty", &[]),
        ("extreme", &[f64::MAX, f64::MAX, 5e-324, f64::NEG_INFINITY, f64::INFINITY]),
    ];
    for (input, xs) in inputs {
        golden.input = input;
        every_aggregator(xs, &mut golden);
    }
    golden.input = "plain";
    golden.check("distinct-registers", (0..5000).map(|n| n.to_string()).aggregate::<Distinct>());
    golden.check(
        "distinct-tuples",
        Distinct::from_samples(&[(u128::MAX, 'é', true), (1, 'a', false)]),
    );
    golden.check(
        "heavy-hitters-dropped",
        (0..2000_u32).map(|n| n.min(n % 3 * 999)).aggregate::<HeavyHitters<u32, 2>>(),
    );
    let files = inputs
        .iter()
        .flat_map(|(input, _)| fs::read_dir(format!("tests/golden/v1/{input}")).unwrap());
    assert_eq!(golden.opened, files.count());
}

/// The stored forms that `every_aggregator` leaves out.
#[test]
fn the_other_forms_of_version_1_open() {
    fn check<A: Serialize + DeserializeOwned + Debug + PartialEq>(name: &str, expected: A) {
        for opened in open_golden(&format!("other/{name}"), &expected) {
            assert_eq!(opened, expected, "{name}");
        }
    }
    let mut bins = Bins::new(&Edges::try_even(0.0, 1.0, 4).unwrap());
    bins.push_slice(&[-1.0, 0.0, 0.5, 1.0, 2.0, f64::NAN]);
    check("bins", bins);
    let texts = ["short", "a text that is too long to be held inline", "short"];
    check("text-keys", <(Frequencies<TextKey>, ExactDistinct<TextKey>)>::from_samples(&texts));
    check("string", String::from_samples(&texts));
    check("hashed", (HashSet::from([7_u8]), HashMap::from([("a".to_owned(), Max(1.5))])));
    check("product", (Product(-6_i64), Product(BigUint::from(u128::MAX).pow(2))));
    check("extreme-decimals", (Max(Decimal::MAX), Min(Decimal::new(-1, 28)), First(Decimal::ONE)));
    check("dates", (Max(jiff::civil::date(2024, 2, 29)), Last(jiff::Timestamp::UNIX_EPOCH)));
}
