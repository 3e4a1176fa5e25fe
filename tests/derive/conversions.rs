use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use aggregate::prelude::*;

use crate::common::*;

/// A user's aggregator, which takes exactly one type.
#[derive(Debug, Semigroup, Monoid)]
struct Only<T>(Vec<T>);

impl<T: Clone> Aggregate<T> for Only<T> {
    fn from_sample(sample: &T) -> Self {
        Self(vec![sample.clone()])
    }
}

struct Row<'a> {
    small: u8,
    owned: String,
    borrowed: &'a str,
    cow: Cow<'a, str>,
    name: Option<String>,
    path: &'a Path,
    words: &'a [&'a str],
    range: Range<u8>,
}

fn rows() -> Vec<Row<'static>> {
    let row = || Row {
        small: 7,
        owned: "owned".to_owned(),
        borrowed: "borrowed",
        cow: "cow".into(),
        name: Some("name".to_owned()),
        path: Path::new("path"),
        words: &["x", "y"],
        range: 1..3,
    };
    std::iter::repeat_with(row).take(20).collect()
}

/// Asserts the `Debug` text of `$read` of a one-field struct, on every code path.
macro_rules! assert_field {
    ($type:ty, [$($attribute:tt)*], $read:expr, $expected:expr) => {{
        #[derive(Aggregate)]
        #[aggregate(sample = Row<'_>)]
        struct One(#[aggregate($($attribute)*)] $type);

        for (path, One(field)) in code_paths::<One, _>(&rows()) {
            assert_eq!(format!("{:?}", $read(field)), $expected, "by {path}");
        }
    }};
}

fn first<T>(mut only: Only<T>) -> T {
    only.0.remove(0)
}

#[test]
fn borrowed_values_feed_owned_aggregators() {
    type Text = Nullable<Max<String>>;
    assert_field!(Text, [of = sample.owned], Text::finish, r#"Some("owned")"#);
    assert_field!(Text, [of = sample.owned[1..]], Text::finish, r#"Some("wned")"#);
    assert_field!(
        Text,
        [of = sample.owned.to_uppercase().trim()],
        Text::finish,
        r#"Some("OWNED")"#
    );
    assert_field!(Text, [of = sample.borrowed], Text::finish, r#"Some("borrowed")"#);
    assert_field!(Text, [of = sample.cow], Text::finish, r#"Some("cow")"#);
    assert_field!(Text, [of = sample.name?], Text::finish, r#"Some("name")"#);
    assert_field!(Text, [of = sample.name.as_ref()?], Text::finish, r#"Some("name")"#);
    assert_field!(Text, [of = sample.name.as_deref()?], Text::finish, r#"Some("name")"#);
    assert_field!(
        Text,
        [of = format!("{}!", sample.name.as_ref()?)],
        Text::finish,
        r#"Some("name!")"#
    );
    assert_field!(BTreeSet<String>, [each = sample.words], Finish::finish, r#"{"x", "y"}"#);
    assert_field!(BTreeSet<PathBuf>, [of = sample.path], Finish::finish, r#"{"path"}"#);
}

#[test]
fn numbers_widen() {
    assert_field!(Sum, [of = sample.small], Finish::finish, "140");
    assert_field!(Sum, [of = 1], Finish::finish, "20");
    assert_field!(Max<f64>, [of = sample.small], Finish::finish, "7.0");
    assert_field!(Mean, [of = sample.owned.len()], Finish::finish, "Some(5.0)");
    assert_field!(Sum<u64>, [each = sample.range], Finish::finish, "60");
    assert_field!(Sum, [each = 0..300], Finish::finish, "897000");
}

#[test]
fn an_open_type_becomes_the_fields_own() {
    assert_field!(
        Nullable<Max<i64>>,
        [of = 1 << (sample.small + 24)],
        Finish::finish,
        "Some(2147483648)"
    );
    assert_field!(Sum<u64>, [of = 1], Finish::finish, "20");
    assert_field!(Sum, [of = "3".parse().ok()?], Finish::finish, "60");
    assert_field!(Mapped<u64, Count>, [by = 1], Finish::finish, "{1: 20}");
}

#[test]
fn a_hand_written_aggregator_gets_the_same_conversions() {
    assert_field!(Only<f64>, [of = sample.small], first, "7.0");
    assert_field!(Only<i64>, [each = [&sample.small]], first, "7");
    assert_field!(Only<String>, [of = sample.borrowed], first, r#""borrowed""#);
    assert_field!(
        Only<(u8, String)>,
        [of = (sample.small, sample.owned)],
        first,
        r#"(7, "owned")"#
    );
}

#[test]
fn keys() {
    type By<K> = Mapped<K, Count>;
    assert_field!(By<String>, [by = sample.cow], By::finish, r#"{"cow": 20}"#);
    assert_field!(By<Box<str>>, [by = sample.owned], By::finish, r#"{"owned": 20}"#);
    assert_field!(
        By<String>,
        [each = sample.words, by = item],
        By::finish,
        r#"{"x": 20, "y": 20}"#
    );
    assert_field!(
        By<Option<String>>,
        [by = sample.name.as_deref()],
        By::finish,
        r#"{Some("name"): 20}"#
    );
    assert_field!(
        By<(u32, (String, bool))>,
        [by = (sample.small, (sample.owned, true))],
        By::finish,
        r#"{(7, ("owned", true)): 20}"#
    );
    assert_field!(By<u8>, [by = sample.small, when = sample.small == 0], By::finish, "{}");
}

#[test]
fn a_field_may_borrow_from_the_samples() {
    #[derive(Aggregate)]
    #[aggregate(sample = Row<'a>)]
    struct Borrowing<'a> {
        #[aggregate(by = sample.borrowed, of = sample.words[0])]
        least: Mapped<&'a str, Min<&'a str>>,
    }

    assert_eq!(
        Borrowing::from_samples(&rows()).least.finish(),
        BTreeMap::from([("borrowed", "x")])
    );
}

#[test]
fn the_sample_may_be_unsized() {
    #[derive(Aggregate)]
    #[aggregate(sample = str)]
    struct Words {
        count: Count,
        greatest: Nullable<Max<String>>,
        #[aggregate(by = sample)]
        each: Mapped<String, Count>,
    }

    let words: Words = "b c b".split(' ').aggregate();
    assert_eq!(
        (words.count, words.greatest.finish(), words.each["b"]),
        (Count(3), Some("c".into()), Count(2))
    );
}

#[test]
fn braces_copy_a_field_of_a_packed_sample() {
    #[repr(C, packed)]
    struct Header {
        kind: u8,
        len: u32,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Header)]
    struct Lengths(#[aggregate(by = sample.kind, of = { sample.len })] Mapped<u8, Sum>);

    let headers = [3, 4].map(|len| Header { kind: 1, len });
    assert_eq!(Lengths::from_samples(&headers).0[&1], Sum(7));
}
