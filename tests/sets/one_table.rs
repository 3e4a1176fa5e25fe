//! What is an error between two rows is one between two files, and what reads as one file reads as several.

use std::sync::Arc;

use aggregate::source::{self, ReadError, ReadErrorKind};
use arrow_array::{ArrayRef, Int64Array};
use jiff::civil::{Date, date};
use serde::de::DeserializeOwned;

use crate::lake::parquet_of;
use crate::{folder_of, read};

/// The cells of a column as one file. Each way to cut them in two, in either order, must give the same.
#[track_caller]
fn joined<T>(cells: &[&str]) -> Result<Vec<T>, ReadErrorKind>
where
    T: DeserializeOwned + Clone + Send + PartialEq + std::fmt::Debug,
{
    let text = |cells: &[&str]| {
        cells.iter().fold("n;note\n".to_owned(), |text, cell| format!("{text}{cell};x\n"))
    };
    let of = |parts: &[(&str, String)]| {
        read::<T>("csv", &folder_of(parts)).map_err(|error| error.kind())
    };
    let whole = of(&[("a", text(cells))]);
    for (start, end) in [1, cells.len() / 2, cells.len() - 1].map(|cut| cells.split_at(cut)) {
        assert_eq!(of(&[("a", text(start)), ("b", text(end))]), whole);
        assert_eq!(of(&[("a", text(end)), ("b", text(start))]).err(), whole.clone().err());
    }
    whole
}

#[test]
fn units_do_not_mix() {
    assert_eq!(joined::<f64>(&["$5", "100 SEK"]), Err(ReadErrorKind::BadRow));
    assert_eq!(joined::<i64>(&["$5", "7", "$100"]), Ok(vec![5, 7, 100]));
    assert_eq!(joined::<f64>(&["5%", "0.05"]), Err(ReadErrorKind::Ambiguous));
    assert_eq!(joined::<rust_decimal::Decimal>(&["0.05", "5%"]), Err(ReadErrorKind::Ambiguous));
    assert_eq!(joined::<f64>(&["5%", "0", "7%"]), Ok(vec![5.0, 0.0, 7.0]));
    assert_eq!(joined::<String>(&["5%", "$1"]).unwrap(), ["5%", "$1"]);
}

#[test]
fn nor_do_they_long_after_the_first_rows() {
    for (first, last) in
        [("1", ["$5", "100 SEK"]), ("1", ["5%", "6%"]), ("1%", ["5%", "6"]), ("", ["6", "5%"])]
    {
        let cells = [vec![first; 3000], last.to_vec()].concat();
        assert!(
            joined::<Option<i64>>(&cells).is_err() && joined::<Option<f64>>(&cells).is_err(),
            "{last:?}"
        );
        let text = format!("n\n{}", cells.join("\n"));
        let piped: Result<Vec<f64>, ReadError> =
            source::csv(source::reader("in", text.as_bytes())).rows::<f64>().aggregate();
        assert!(piped.is_err(), "{last:?}");
    }
}

#[test]
fn another_file_settles_what_is_ambiguous() {
    assert_eq!(
        joined::<Date>(&["01/02/2024", "13/02/2024"]),
        Ok(vec![date(2024, 2, 1), date(2024, 2, 13)])
    );
    assert_eq!(joined::<f64>(&["1.234", "2,5"]), Ok(vec![1234.0, 2.5]));
    assert_eq!(joined::<Date>(&["01/02/2024", "03/02/2024"]), Err(ReadErrorKind::Ambiguous));
    let at_odds =
        folder_of(&[("a", "n\n13/02/2024\n"), ("b", "n\n02/13/2024\n"), ("c", "n\n01/02/2024\n")]);
    let error = read::<Date>("csv", &at_odds).unwrap_err();
    assert!(error.kind() == ReadErrorKind::Ambiguous && error.file().unwrap().ends_with('c'));
}

#[test]
fn a_row_that_goes_by_position_refuses_columns_that_have_moved() {
    let write = |format: &str, names: [&str; 3]| match format {
        "csv" => format!("{}\n0,1,2\n", names.join(",")).into_bytes(),
        _ => parquet_of(
            names
                .into_iter()
                .zip(0..)
                .map(|(name, n)| (name, Arc::new(Int64Array::from(vec![n])) as ArrayRef))
                .collect(),
        ),
    };
    for format in ["csv", "parquet"] {
        let two = |second| {
            folder_of(&[("a", write(format, ["id", "cents", "x"])), ("b", write(format, second))])
        };
        let error = read::<(i64, i64)>(format, &two(["Cents", "id", "x"])).unwrap_err();
        assert_eq!((error.kind(), error.column()), (ReadErrorKind::Ambiguous, Some("Cents")));
        assert!(read::<Vec<i64>>(format, &two(["id", "x", "cents"])).is_err());
        assert_eq!(read::<i64>(format, &two(["id", "x", "cents"])), Ok(vec![0, 0]));
        assert_eq!(read::<(i64, i64)>(format, &two(["nr", "price", "y"])), Ok(vec![(0, 1); 2]));
    }
}

/// The table of "Time zones" in the docs.
#[test]
fn what_a_type_with_no_zone_makes_of_an_offset() {
    let at = "2024-04-01T00:30:00+02:00";
    let second = at.parse::<jiff::Timestamp>().unwrap().as_second();
    let stamps =
        arrow_array::TimestampMillisecondArray::from(vec![second * 1000]).with_timezone("+02:00");
    let (written, in_utc) = (date(2024, 4, 1).at(0, 30, 0, 0), date(2024, 3, 31).at(22, 30, 0, 0));
    for (format, bytes, day, time) in [
        ("csv", format!("at\n{at}\n").into_bytes(), written.date(), in_utc),
        ("jsonl", format!("{at:?}\n").into_bytes(), written.date(), written),
        ("parquet", parquet_of(vec![("at", Arc::new(stamps))]), in_utc.date(), in_utc),
    ] {
        let root = folder_of(&[("a", bytes)]);
        assert_eq!(
            (read(format, &root), read(format, &root)),
            (Ok(vec![day]), Ok(vec![time])),
            "{format}"
        );
    }
}
