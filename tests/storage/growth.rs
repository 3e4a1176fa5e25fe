//! A struct that has gained a field opens what was stored before.

use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;
use jiff::civil::Date;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

macro_rules! versions {
    ($($module:ident $body:tt)*) => {$(
        mod $module {
            use super::*;
            #[derive(Debug, PartialEq, Serialize, Deserialize)]
            pub struct Stats $body
        }
    )*};
}

fn seven() -> Count {
    Count(7)
}

versions! {
    old { pub day: First<Date>, pub total: Sum }
    grown {
        #[serde(default = "seven")] pub first: Count,
        pub day: First<Date>,
        #[serde(default)] pub top: Option<Max<u8>>,
        pub total: Sum,
        #[serde(default, alias = "average")] pub mean: Mean,
    }
    unmarked { pub day: First<Date>, #[serde(default)] pub mean: Mean, pub total: Sum, pub rows: Count }
    optional { pub day: First<Date>, pub total: Sum, pub top: Option<Max<u8>> }
    aliased { #[serde(alias = "date")] pub day: First<Date>, #[serde(default)] pub total: Sum }
    swapped { pub day: First<Date>, #[serde(default)] pub sum: Sum }
    retyped { pub day: First<Date>, pub total: Sum<f64>, #[serde(default)] pub mean: Mean }
}

fn old() -> old::Stats {
    old::Stats { day: First(Date::ZERO), total: Sum(5) }
}

fn reread<B: DeserializeOwned>(
    old: &(impl Serialize + DeserializeOwned),
) -> Result<B, partial::Error> {
    partial::from_bytes(&partial::to_bytes(old).unwrap())
}

#[test]
fn new_fields_start_from_their_defaults_at_any_depth() {
    let grown = || grown::Stats {
        first: Count(7),
        day: First(Date::ZERO),
        top: None,
        total: Sum(5),
        mean: Mean::empty(),
    };
    assert_eq!(reread::<grown::Stats>(&old()).unwrap(), grown());

    type Deep<S> = (Count, Mapped<u8, Nullable<Last<Vec<S>>>>);
    fn deep<S>(stats: S) -> Deep<S> {
        (Count(1), Mapped::from([(1, Nullable(Some(Last(vec![stats]))))]))
    }
    assert_eq!(reread::<Deep<grown::Stats>>(&deep(old())).unwrap(), deep(grown()));
}

#[test]
fn a_tuple_struct_grows_at_its_end() {
    #[derive(Serialize, Deserialize)]
    #[serde(rename = "Stats")]
    struct Two(Count, Sum);
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename = "Stats")]
    struct Three(Count, Sum, #[serde(default)] Count);

    assert_eq!(reread::<Three>(&Two(Count(1), Sum(2))).unwrap(), Three(Count(1), Sum(2), Count(0)));
}

#[test]
fn every_other_difference_is_refused_even_with_no_data() {
    fn refusal<S: DeserializeOwned>() -> String {
        let error = reread::<Mapped<u8, S>>(&Mapped::<u8, old::Stats>::new()).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::DifferentAggregate);
        error.to_string()
    }
    let remedy =
        |field| format!("; to start `{field}` from its default, mark it `#[serde(default)]`");
    assert!(refusal::<unmarked::Stats>().ends_with(&remedy("rows")));
    assert!(refusal::<optional::Stats>().ends_with(&remedy("top")));
    refusal::<aliased::Stats>();
    assert!(!refusal::<swapped::Stats>().contains("default"));
    assert!(!refusal::<retyped::Stats>().contains("default"));
    let grown: grown::Stats = reread(&old()).unwrap();
    assert!(!reread::<old::Stats>(&grown).unwrap_err().to_string().contains("default"));
}
