//! `table` on structs of every shape.

use aggregate::{Table, prelude::*};

mod facade {
    pub use aggregate as library;
}

#[derive(Aggregate)]
#[aggregate(sample = (K, f64), table)]
pub struct Grouped<K: Clone + Ord + std::hash::Hash, A: Aggregate<f64>> {
    #[aggregate(by = sample.0, of = sample.1)]
    pub groups: Mapped<K, A>,
    #[aggregate(of = sample.1)]
    pub overall: A,
}

#[derive(Aggregate)]
#[aggregate(sample = &'a str, table)]
struct Borrowing<'a> {
    r#type: Nullable<Max<&'a str>>,
}

#[derive(Semigroup, Monoid)]
#[aggregate(table)]
struct Nothing;

macro_rules! counted {
    ($name:ident, $key:expr) => {
        #[derive(Aggregate)]
        #[aggregate(crate = $crate::tables::facade::library, sample = str, table)]
        struct $name(#[aggregate(by = $key)] Mapped<usize, Count>);
    };
}

#[derive(Aggregate)]
#[aggregate(sample = str, table)]
struct Flattened {
    #[aggregate(output_attr(serde(flatten)))]
    inner: Inner,
    #[aggregate(output_attr(serde(serialize_with = "in_words")))]
    words: Count,
}

#[derive(Aggregate)]
#[aggregate(sample = str, table)]
struct Inner {
    #[aggregate(by = sample.len())]
    lengths: Mapped<usize, Count>,
}

#[allow(clippy::trivially_copy_pass_by_ref)]
fn in_words<S: serde::Serializer>(count: &u64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("{count} words"))
}

#[test]
fn generic_borrowing_empty_and_written_by_a_macro() -> Result<(), aggregate::TableError> {
    counted!(Lengths, sample.len());
    let grouped = Grouped::<u8, Mean>::from_samples(&[(1, 2.0), (1, 4.0)]);
    assert_eq!(Table::of(grouped)?.to_string(), "overall\n      3\n\nkey  groups\n  1       3");
    assert_eq!(Table::of(Borrowing::from_samples(&["a", "b"]))?.to_string(), "type\nb");
    assert_eq!(Table::of(Nothing)?.to_string(), "");
    assert_eq!(Table::of(Lengths::from_sample("ab"))?.to_string(), "len  value\n  2      1");
    let flattened = Table::of(Flattened::from_sample("ab"))?;
    assert_eq!(flattened.to_string(), "words\n1 words\n\nlen  lengths\n  2        1");
    Ok(())
}
