use std::collections::BTreeMap;

use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;
use jiff::civil::Date;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{HEADER_LEN, frame};

type Sample = (Count, Vec<u8>);

fn stored() -> Vec<u8> {
    partial::to_bytes(&Sample::from_samples(&[1_u8, 2])).unwrap()
}

fn kind(bytes: &[u8]) -> ErrorKind {
    partial::from_bytes::<Sample>(bytes).unwrap_err().kind()
}

#[test]
fn the_envelope_is_as_documented() {
    assert_eq!(frame(1, &stored()[HEADER_LEN..]), stored());
}

#[test]
fn each_fault_of_the_envelope_has_its_own_error() {
    let good = stored();
    assert_eq!(kind(b"{\"count\": 1}"), ErrorKind::NotAPartial);
    assert_eq!(kind(&frame(2, b"anything")), ErrorKind::NewerVersion);
    assert_eq!(kind(&[&good[..], &[0]].concat()), ErrorKind::TrailingBytes);
    assert_eq!(kind(&frame(1, &[&good[HEADER_LEN..], &[0]].concat())), ErrorKind::Invalid);
    for len in 0..good.len() {
        assert_eq!(kind(&good[..len]), ErrorKind::Truncated);
    }
    for bit in 0..good.len() * 8 {
        let mut flipped = good.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(
            kind(&flipped),
            if bit < 64 { ErrorKind::NotAPartial } else { ErrorKind::Damaged }
        );
    }
}

/// Reads an empty `A` as a `B`: the type alone must show the difference.
fn misread<A: Monoid + Serialize + DeserializeOwned, B: DeserializeOwned>() -> String {
    let error = partial::from_bytes::<B>(&partial::to_bytes(&A::empty()).unwrap())
        .err()
        .expect("it was accepted");
    assert_eq!(error.kind(), ErrorKind::DifferentAggregate, "{error}");
    error.to_string()
}

macro_rules! stats {
    ($module:ident { $($field:ident: $type:ty),* }) => {
        mod $module {
            use super::*;
            #[derive(Semigroup, Monoid, Serialize, Deserialize)]
            pub struct Stats { $(pub $field: $type),* }
        }
    };
}

stats!(original { total: Sum, top: Max<i64> });
stats!(reordered { top: Max<i64>, total: Sum });
stats!(renamed { sum: Sum, top: Max<i64> });
stats!(shorter { total: Sum });
stats!(least { total: Sum, top: Min<i64> });

#[test]
fn a_different_struct_is_refused_with_the_place() {
    let message = misread::<original::Stats, least::Stats>();
    assert_eq!(
        message,
        "a different aggregate: `top` was stored as `Max`, and is being read as `Min`"
    );
    assert!(misread::<original::Stats, renamed::Stats>().contains("`Stats { top, total }`"));
    assert!(misread::<original::Stats, shorter::Stats>().contains("`Stats { total }`"));
    assert!(misread::<shorter::Stats, original::Stats>().contains("`Stats { total }`"));
}

#[test]
fn the_module_the_order_of_fields_and_the_hasher_do_not_matter() {
    let bytes = partial::to_bytes(&original::Stats { total: Sum(1), top: Max(2) }).unwrap();
    let read: reordered::Stats = partial::from_bytes(&bytes).unwrap();
    assert_eq!((read.total, read.top), (Sum(1), Max(2)));
    let bytes = partial::to_bytes(&Mapped::from([("a".to_owned(), Count(1))])).unwrap();
    assert_eq!(
        partial::from_bytes::<Mapped<Box<str>, Count, std::hash::RandomState>>(&bytes).unwrap()["a"],
        Count(1)
    );
}

#[test]
fn differences_show_at_any_depth_and_without_any_data() {
    misread::<Mapped<u32, Count>, Mapped<u64, Count>>();
    misread::<Mapped<(u8, String), Count>, Mapped<(u8, char), Count>>();
    misread::<Nullable<Max<String>>, Nullable<Min<String>>>();
    misread::<Sum<i64>, Sum<f64>>();
    misread::<TopK<u8, 3>, TopK<u8, 4>>();
    misread::<TopK<u8, 3>, BottomK<u8, 3>>();
    misread::<TopK<u8, 3>, TopK<i8, 3>>();
    misread::<FrequenciesUpTo<u8, 3>, FrequenciesUpTo<u8, 4>>();
    misread::<Mapped<u8, FixedHistogram<Even<0, 10, 5>>>, Mapped<u8, FixedHistogram<Even<0, 20, 5>>>>(
    );
    // Past types that refuse made-up values.
    misread::<(Variance, Quantiles, Max<f64>), (Variance, Quantiles, Min<f64>)>();
    misread::<Mapped<(Date, u8), Max<u8>>, Mapped<(Date, i8), Max<u8>>>();
    misread::<BTreeMap<Date, Max<u8>>, BTreeMap<Date, Min<u8>>>();
}

#[test]
fn a_value_that_would_read_back_as_another_is_not_stored() {
    let error = partial::to_bytes(&Some(Last(None::<u8>))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unstorable);
    assert!(error.to_string().contains("Nullable"));
}

#[test]
fn serde_attributes_that_would_lose_or_hide_a_state_are_refused() {
    #[derive(Serialize, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        inner: original::Stats,
    }
    #[derive(Serialize, Deserialize)]
    struct Lopsided {
        #[serde(skip_serializing)]
        _count: Count,
    }
    assert_eq!(
        partial::to_bytes(&Flat { inner: Monoid::empty() }).unwrap_err().kind(),
        ErrorKind::Unstorable
    );
    let path = tempfile::tempdir().unwrap().path().join("state");
    assert_eq!(
        partial::save(path, &Lopsided { _count: Count(1) }).unwrap_err().kind(),
        ErrorKind::Unstorable
    );
}

#[test]
fn nesting_is_limited_in_writing_and_in_reading() {
    #[derive(Debug, Serialize, Deserialize)]
    enum Chain {
        Link(Box<Chain>),
        End,
    }
    let chain = |links: usize| (0..links).fold(Chain::End, |rest, _| Chain::Link(Box::new(rest)));
    assert!(
        partial::from_bytes::<Chain>(&partial::to_bytes(&chain(partial::MAX_DEPTH)).unwrap())
            .is_ok()
    );
    assert_eq!(
        partial::to_bytes(&chain(partial::MAX_DEPTH + 1)).unwrap_err().kind(),
        ErrorKind::TooDeep
    );

    let endless = frame(1, &[&[0x80][..], &b"\x81\xa4Link".repeat(1_000_000)].concat());
    assert_eq!(partial::from_bytes::<Chain>(&endless).unwrap_err().kind(), ErrorKind::TooDeep);
}

#[test]
fn a_null_that_only_the_value_shows_is_not_stored_as_none() {
    use serde_json::Value;
    let kind = |stored: Result<Vec<u8>, partial::Error>| stored.unwrap_err().kind();
    assert_eq!(kind(partial::to_bytes(&Some(Value::Null))), ErrorKind::Unstorable);
    assert_eq!(kind(partial::to_bytes(&vec![Some(Last(Value::Null))])), ErrorKind::Unstorable);

    let kept = (Nullable(Some(Last(Value::Null))), Some(serde_json::json!([null])));
    assert_eq!(kept, partial::from_bytes(&partial::to_bytes(&kept).unwrap()).unwrap());
}

#[test]
fn a_tagged_enum_that_would_not_read_back_is_not_saved() {
    #[derive(Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Address { value: std::net::IpAddr },
        Wide { value: u128 },
    }
    let folder = tempfile::tempdir().unwrap();
    for tagged in [Tagged::Address { value: [127, 0, 0, 1].into() }, Tagged::Wide { value: 1 }] {
        let error = partial::save(folder.path().join("state"), &Last(tagged)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unstorable);
    }
}
