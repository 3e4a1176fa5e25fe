//! The library in programs that are built otherwise than these tests are.

#[path = "common/outside.rs"]
mod outside;

use outside::{assert_success, run};

/// Checks that its state reads back, and prints the stored bytes and the JSON.
const STORES: &str = r#"
use aggregate::{partial, prelude::*};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Money(Decimal);

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Decimal)]
struct Inside {
    total: Sum<Decimal>,
    top: TopK<Decimal, 2>,
    keys: Frequencies<Decimal>,
    #[aggregate(by = (sample, 1_u8), of = Some(*sample))]
    pairs: Mapped<(Decimal, u8), Last<Option<Decimal>>>,
    #[aggregate(of = 0.1)]
    floats: (Sum<f64>, Variance, Quantiles),
}

fn main() {
    let amounts: [Decimal; 2] = ["1234567890123456.78", "-0.50"].map(|text| text.parse().unwrap());
    let inside = Inside::from_samples(&amounts);
    let json = serde_json::to_string(&inside).unwrap();
    assert_eq!(inside, serde_json::from_str(&json).unwrap());

    let value = serde_json::json!([1, -2, 0.25, 1e300]);
    let whole = (inside, amounts.to_vec(), Money(amounts[0]), Last(value));
    let bytes = partial::to_bytes(&whole).unwrap();
    assert_eq!(whole, partial::from_bytes(&bytes).unwrap());
    println!("{json}\n{bytes:?}");

    // What a build that reads decimals as floats once stored.
    let as_float = partial::from_bytes::<Sum<Decimal>>(&partial::to_bytes(&Sum(2.5)).unwrap());
    let expected = std::env::args().nth(1).map(|text| Sum(text.parse().unwrap()));
    assert_eq!(as_float.ok(), expected);
}
"#;

#[test]
#[ignore = "builds the library several times"]
fn stored_states_do_not_depend_on_the_features_of_other_crates() {
    let stored = |decimal: &str, json: &str, arguments: &[&str]| {
        let manifest = format!(
            "serde = {{ version = '1', features = ['derive'] }}\n\
             serde_json = {{ version = '1', features = [{json}] }}\n\
             rust_decimal = {{ version = '1', default-features = false, features = [{decimal}] }}"
        );
        let output =
            run("stores", "'serde', 'sketch', 'rust_decimal'", &manifest, STORES, arguments);
        assert_success(&output);
        String::from_utf8(output.stdout).unwrap()
    };
    let plain = stored("", "", &[]);
    assert!(plain.contains("\"1234567890123456.28\""));
    assert_eq!(stored("'serde-float'", "", &[]), plain);
    assert_eq!(stored("'serde-str'", "'arbitrary_precision'", &[]), plain);
    assert_eq!(stored("'serde-str', 'serde-float'", "", &["2.5"]), plain);
    assert_eq!(stored("'serde-float', 'serde-arbitrary-precision'", "", &[]), plain);
}

#[test]
#[ignore = "builds timely again"]
fn a_failed_share_gives_its_cause_where_a_panic_aborts() {
    let source = r#"
        fn main() {
            let job = aggregate::dataflow::Job::threads(2);
            job.run::<aggregate::Count, _>(|_| Err("no such shard".into())).unwrap();
        }"#;
    let output = run("aborts", "'timely'", "[profile.dev]\npanic = 'abort'", source, &[]);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && errors.contains("failed: no such shard"), "{errors}");
}
