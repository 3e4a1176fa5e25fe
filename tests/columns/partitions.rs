//! Folders named `key=value`.

use std::path::Path;

use aggregate::dataflow::Job;
use aggregate::prelude::*;
use aggregate::source::{self, ReadErrorKind};
use jiff::civil::{Date, date};
use serde::Deserialize;

use crate::{groups_of, numbered, write};

fn part(root: &Path, folder: &str, rows: std::ops::Range<i64>) {
    std::fs::create_dir_all(root.join(folder)).unwrap();
    write(&root.join(folder).join("part-0.parquet"), &numbered(rows), groups_of(100));
}

#[derive(Debug, Clone, PartialEq, Deserialize, serde::Serialize)]
struct Number {
    n: i64,
}

fn numbers(source: source::Source<'_, source::Parquet>) -> Vec<i64> {
    source.rows::<Number>().aggregate::<Vec<Number>>().unwrap().iter().map(|row| row.n).collect()
}

#[test]
fn a_folder_gives_a_column_of_the_type_that_the_field_asks_for() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Row {
        year: Option<u16>,
        city: Option<String>,
        day: Date,
        key: String,
    }
    let root = tempfile::tempdir().unwrap();
    part(root.path(), "year=2023/city=S%C3%A3o%20Paulo%2F1/day=2023-05-06/key=ignored", 1..2);
    part(root.path(), "year=2024/city=007/day=2024-01-02", 2..3);
    part(
        root.path(),
        "year=__HIVE_DEFAULT_PARTITION__/city=__HIVE_DEFAULT_PARTITION__/day=2020-02-29",
        3..4,
    );
    let row = |year, city: Option<&str>, day, key: &str| Row {
        year,
        city: city.map(Into::into),
        day,
        key: key.into(),
    };
    assert_eq!(
        source::parquet(root.path()).rows::<Row>().aggregate::<Vec<Row>>().unwrap(),
        [
            row(Some(2023), Some("São Paulo/1"), date(2023, 5, 6), "k"),
            row(Some(2024), Some("007"), date(2024, 1, 2), "kk"),
            row(None, None, date(2020, 2, 29), "kkk"),
        ]
    );
    type All = (i64, String, u16, String, Date);
    assert_eq!(
        source::parquet(root.path().join("year=2024"))
            .rows::<All>()
            .aggregate::<Vec<All>>()
            .unwrap(),
        [(2, "kk".into(), 2024, "007".into(), date(2024, 1, 2))]
    );

    #[derive(Debug, Clone, Deserialize)]
    struct Wrong {
        #[serde(rename = "city")]
        _city: u8,
    }
    let error = source::parquet(root.path()).rows::<Wrong>().aggregate::<Count>().unwrap_err();
    assert_eq!((error.column(), error.row()), (Some("city"), Some(1)));
}

#[test]
fn a_folder_that_fails_a_filter_is_not_opened() {
    let root = tempfile::tempdir().unwrap();
    for month in 1..=12 {
        part(root.path(), &format!("year=2024/month={month}"), month * 1000..month * 1000 + 500);
    }
    part(root.path(), "year=__HIVE_DEFAULT_PARTITION__/month=9", 0..5);
    std::fs::write(root.path().join("year=2024/month=1/part-0.parquet"), "damaged").unwrap();
    let of_2024 = {
        let root = root.path().to_owned();
        move || source::parquet(&root).where_eq("year", 2024)
    };
    // As numbers, though the folders come in the order of their names.
    let expected: Vec<i64> = (10_000..10_500).chain(9250..9500).collect();
    fn autumn(all: source::Source<'_, source::Parquet>) -> source::Source<'_, source::Parquet> {
        all.where_in("month", 9..=10).where_in("n", 9250..)
    }
    assert_eq!(numbers(autumn(of_2024())), expected);
    assert_eq!(numbers(of_2024().where_eq("month", "2")), Vec::from_iter(2000..2500));
    assert_eq!(numbers(of_2024().where_eq("month", 13)), [0; 0]);
    let mistyped = of_2024().where_eq("month", 13).where_eq("kay", 1).rows::<Number>();
    assert_eq!(mistyped.aggregate::<Count>().unwrap_err().kind(), ReadErrorKind::MissingColumn);
    part(root.path(), "_other", 0..1);
    let beside = source::parquet(root.path().join("year=2024/../_other")).where_eq("year", 2024);
    assert_eq!(
        beside.rows::<Number>().aggregate::<Count>().unwrap_err().kind(),
        ReadErrorKind::MissingColumn
    );
    let error = of_2024().rows::<Number>().aggregate::<Count>().unwrap_err();
    assert_eq!(error.kind(), ReadErrorKind::Malformed);

    let mut last = None;
    let seen = autumn(source::parquet(root.path()).where_eq("year", 2024))
        .on_progress(|progress| last = Some((progress.bytes_read(), progress.total_bytes())));
    assert_eq!(seen.rows::<Number>().aggregate::<Count>().unwrap().0, 750);
    assert!(last.is_some_and(|(read, total)| read > 0 && Some(read) == total), "{last:?}");

    let shares = Job::threads(3).run(move |share| {
        let own: Vec<Number> = autumn(of_2024()).share(share).rows::<Number>().aggregate()?;
        Ok((vec![!own.is_empty()], own))
    });
    let (have_rows, rows) = shares.unwrap().unwrap();
    assert!(rows.iter().map(|row| row.n).eq(expected));
    assert_eq!(have_rows, [true; 3]);
}

#[test]
fn a_folder_inside_a_table_that_has_a_log_is_refused() {
    for log in ["_delta_log", ".hoodie"] {
        let root = tempfile::tempdir().unwrap();
        part(root.path(), "year=2024/month=1", 0..3);
        std::fs::create_dir(root.path().join(log)).unwrap();
        for folder in ["", "year=2024", "year=2024/month=1"] {
            let error = source::parquet(root.path().join(folder))
                .rows::<Number>()
                .aggregate::<Count>()
                .unwrap_err();
            assert!(error.to_string().contains("table"), "{error}");
        }
    }
}

#[test]
fn schemas_list_each_file_with_its_own_columns_and_its_folders() {
    use aggregate::source::schema::ColumnKind::{Integer, Struct, Text};
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("year=2024")).unwrap();
    write(&folder.path().join("a.parquet"), &numbered(0..0), groups_of(9));
    let nested = crate::column(arrow_array::StructArray::from(numbered(0..3)));
    write(&folder.path().join("year=2024/b.parquet"), &nested, groups_of(2));

    let files = source::parquet(folder.path()).schemas().unwrap();
    let kinds = |columns: &[source::schema::ColumnSchema]| {
        columns.iter().map(|column| (column.name().to_owned(), column.kind())).collect::<Vec<_>>()
    };
    assert_eq!(kinds(files[0].columns()), [("n".into(), Integer), ("key".into(), Text)]);
    assert_eq!(kinds(files[1].columns()), [("x".into(), Struct), ("year".into(), Text)]);
    assert_eq!(files[1].columns()[0].members(), files[0].columns());
    assert!((files[0].rows(), files[1].rows()) == (0, 3) && files[1].path().ends_with("b.parquet"));
}
