//! The columns of folders named `key=value`.

use std::sync::Arc;

use aggregate::source::{self, ReadErrorKind};
use arrow_array::{Int64Array, StringArray};
use jiff::civil::{Date, date};
use serde::Deserialize;

use crate::lake::{FORMATS, parquet_of};
use crate::{folder_of, read};

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Keyed<T> {
    k: T,
    n: i64,
}

/// The column `n`, and one of text.
fn one_row(format: &str, name: &str) -> Vec<u8> {
    match format {
        "csv" => format!("n,{name}\n1,own\n").into_bytes(),
        "jsonl" => format!("{{\"n\":1,{name:?}:\"own\"}}\n").into_bytes(),
        _ => parquet_of(vec![
            ("n", Arc::new(Int64Array::from(vec![1]))),
            (name, Arc::new(StringArray::from(vec!["own"; 1]))),
        ]),
    }
}

#[track_caller]
fn key<T>(format: &str, folder: &str, column: &str) -> Result<T, ReadErrorKind>
where
    T: serde::de::DeserializeOwned + Clone + Send + PartialEq + std::fmt::Debug,
{
    let root = folder_of(&[(&format!("{folder}/a.{format}"), one_row(format, column))]);
    Ok(read::<Keyed<T>>(format, &root).map_err(|error| error.kind())?.remove(0).k)
}

#[test]
fn a_field_reads_a_folder_as_its_own_type() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    enum Size {
        Small,
    }
    for format in FORMATS {
        assert_eq!(key(format, "k=2024-03-01", "x"), Ok(date(2024, 3, 1)));
        assert_eq!(key(format, "k=007", "x"), Ok("007".to_owned()));
        assert_eq!(key(format, "k=1/k=-07", "x"), Ok(-7_i8));
        assert_eq!(key(format, "k=1.250", "x"), Ok(1.25));
        assert_eq!(key(format, "k=1.250", "x"), Ok(rust_decimal::Decimal::new(125, 2)));
        assert_eq!(key(format, "k=true", "x"), Ok(Some(true)));
        assert_eq!(key(format, "k=Small", "x"), Ok(Size::Small));
        assert_eq!(key::<i64>(format, "k=many", "x"), Err(ReadErrorKind::BadRow));
        for null in ["k=NULL", "k=", "k=__HIVE_DEFAULT_PARTITION__"] {
            assert_eq!(key::<Option<i64>>(format, null, "x"), Ok(None), "{format} {null}");
            assert_eq!(key::<Option<Date>>(format, null, "x"), Ok(None), "{format} {null}");
            assert_eq!(key::<i64>(format, null, "x"), Err(ReadErrorKind::BadRow));
        }
    }
    assert_eq!(key("parquet", "k=NULL", "x"), Ok(Some("NULL".to_owned())));
}

#[test]
fn a_column_of_the_file_displaces_a_folder() {
    for format in FORMATS {
        assert_eq!(key(format, "k=folder", "k"), Ok("own".to_owned()));
    }
    let in_other_case = FORMATS.map(|format| key::<String>(format, "k=folder", "K").unwrap());
    assert_eq!(in_other_case, ["own", "folder", "folder"]);
}

#[test]
fn csv_gives_a_folder_to_names_alone() {
    let root = folder_of(&[
        ("k=5/a.csv", "n\n1\n2\n"),
        ("k=6/a.csv", format!("n\n{}", "3\n".repeat(600)).as_str()),
    ]);
    let by_name: Vec<(u8, u8)> =
        source::csv(&root).columns(["k", "n"]).rows::<(u8, u8)>().aggregate().unwrap();
    assert_eq!(by_name, [vec![(5, 1), (5, 2)], vec![(6, 3); 600]].concat());
    assert_eq!(read::<Vec<u8>>("csv", &root).unwrap()[0], [1]);

    let bare = folder_of(&[("k=5/a.csv", "1\n"), ("k=6/a.csv", "7,2\n")]);
    let rows: Vec<Keyed<u8>> =
        source::csv(&bare).no_header().rows::<Keyed<u8>>().aggregate().unwrap();
    assert_eq!(rows, [Keyed { k: 5, n: 1 }, Keyed { k: 7, n: 2 }]);
}
