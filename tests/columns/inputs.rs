//! Order, threads, folders, codecs and the choice of columns.

use std::sync::Arc;

use aggregate::source::{self, BadRows, ReadErrorKind};
use aggregate::{fold, prelude::*};
use arrow_array::{ArrayRef, Int64Array, IntervalYearMonthArray, RecordBatch};
use parquet::basic::Compression;
use parquet::file::properties::WriterVersion;
use serde::Deserialize;

use crate::common::on_threads;
use crate::{column, file, groups_of, key, numbered, write};

#[derive(Deserialize)]
pub struct Row<'a> {
    key: &'a str,
    #[serde(rename = "N")]
    n: i64,
}

#[derive(Debug, PartialEq, Aggregate, serde::Serialize, Deserialize)]
#[aggregate(sample = Row<'_>)]
pub struct All {
    #[aggregate(of = sample.n)]
    numbers: Vec<i64>,
    #[aggregate(by = sample.key, of = sample.n)]
    sums: Mapped<String, Sum>,
}

pub fn one_pass(rows: i64) -> All {
    let mut all = All::empty();
    (0..rows).for_each(|n| all.push(&Row { key: &key(n), n }));
    all
}

#[test]
fn order_is_kept_however_the_rows_are_grouped() {
    const ROWS: i64 = 70_001;
    let (whole, expected) = (numbered(0..ROWS), one_pass(ROWS));
    for group in [3000, 30_000, 100_000] {
        let version =
            if group == 30_000 { WriterVersion::PARQUET_2_0 } else { WriterVersion::PARQUET_1_0 };
        let file = file(&whole, groups_of(group).set_writer_version(version));
        let batches: Vec<RecordBatch> = (0..ROWS as usize)
            .step_by(group)
            .map(|at| whole.slice(at, group.min(ROWS as usize - at)))
            .collect();
        for threads in [1, 2, 4] {
            let mut last = None;
            let stored: All = on_threads(threads, || {
                source::parquet(file.path())
                    .on_progress(|now| last = Some(now))
                    .aggregate()
                    .unwrap()
            });
            assert!(stored == expected, "{group} {threads}");
            let len = file.path().metadata().unwrap().len();
            assert_eq!(
                last.map(|last| (last.bytes_read(), last.total_bytes())),
                Some((len, Some(len)))
            );
            assert!(
                on_threads(threads, || source::arrow(&batches).aggregate::<All>().unwrap())
                    == expected
            );
        }
        let mut pushed = All::empty();
        batches.chunks(1).for_each(|batch| source::arrow(batch).push_to(&mut pushed).unwrap());
        assert!(pushed == expected);
    }
}

#[test]
fn one_large_row_group_is_split_among_threads() {
    let file = file(&numbered(0..60_000), groups_of(100_000));
    #[derive(Aggregate)]
    #[aggregate(sample = (i64,))]
    struct Parts(Merges);

    /// Counts the states that were merged.
    struct Merges(u32);
    impl Semigroup for Merges {
        fn combine_assign(&mut self, later: Self) {
            self.0 += later.0;
        }
    }
    impl Monoid for Merges {
        fn empty() -> Self {
            Self(0)
        }
    }
    impl Aggregate<(i64,)> for Merges {
        fn from_sample(_: &(i64,)) -> Self {
            Self(1)
        }
        fn push(&mut self, _: &(i64,)) {
            self.0 = 1;
        }
    }
    assert_eq!(on_threads(2, || source::parquet(file.path()).aggregate::<Parts>().unwrap()).0.0, 2);
}

#[test]
fn every_codec_is_read() {
    let codecs = [
        Compression::SNAPPY,
        Compression::LZ4,
        Compression::LZ4_RAW,
        Compression::GZIP(Default::default()),
        Compression::ZSTD(Default::default()),
        Compression::BROTLI(Default::default()),
    ];
    for codec in codecs {
        let file = file(&numbered(0..500), groups_of(200).set_compression(codec));
        assert_eq!(source::parquet(file.path()).aggregate::<All>().unwrap(), one_pass(500));
    }
}

#[test]
fn a_folder_is_its_parquet_files_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let read = || source::parquet(folder.path()).aggregate::<All>();
    assert!(read().unwrap_err().to_string().ends_with("the folder has no Parquet files"));

    for name in ["year=2", "_temporary"] {
        std::fs::create_dir(at(name)).unwrap();
    }
    write(&at("year=2/000000_0"), &numbered(5..9).project(&[1, 0]).unwrap(), groups_of(9));
    write(&at("a.parquet"), &numbered(0..5), groups_of(9));
    write(&at("b.parquet"), &numbered(0..0), groups_of(9));
    write(&at("_temporary/c.parquet"), &numbered(0..5), groups_of(9));
    for name in ["_SUCCESS", ".a.parquet.crc", "README.md"] {
        std::fs::write(at(name), "text").unwrap();
    }
    assert_eq!(read().unwrap(), one_pass(9));
    assert_eq!(
        source::parquet(source::files([at("a.parquet"), at("year=2")])).aggregate::<All>().unwrap(),
        one_pass(9)
    );

    std::fs::write(at("cut.parquet"), "").unwrap();
    assert!(read().unwrap_err().file().unwrap().ends_with("cut.parquet"));
    std::fs::create_dir(at("_delta_log")).unwrap();
    assert_eq!(read().unwrap_err().kind(), ReadErrorKind::Ambiguous);
}

#[test]
fn only_the_named_columns_matter() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Named {
        n: i64,
        #[serde(default)]
        absent: Option<i64>,
    }
    #[derive(Clone, Deserialize)]
    struct Nothing {}

    let odd: ArrayRef = Arc::new(IntervalYearMonthArray::from(vec![1]));
    let batches =
        [RecordBatch::try_from_iter([("odd", odd), ("n", Arc::new(Int64Array::from(vec![5])))])
            .unwrap()];
    let (file, expected) = (file(&batches[0], groups_of(9)), [Named { n: 5, absent: None }]);
    assert_eq!(
        source::parquet(file.path()).rows::<Named>().aggregate::<Vec<_>>().unwrap(),
        expected
    );
    assert_eq!(source::arrow(&batches).rows::<Named>().aggregate::<Vec<_>>().unwrap(), expected);
    assert_eq!(source::parquet(file.path()).rows::<Nothing>().run(&fold::count()).unwrap(), 1);
    assert!(
        source::arrow(&batches)
            .rows::<i64>()
            .aggregate::<Sum>()
            .unwrap_err()
            .cause()
            .contains("Interval")
    );

    let no_rows = crate::file(&batches[0].slice(0, 0), groups_of(9));
    for path in [file.path(), no_rows.path()] {
        let error = source::parquet(path).aggregate::<All>().unwrap_err();
        assert!(
            error.cause().starts_with(r#"there is no column "key", only "odd", "n""#),
            "{error}"
        );
    }
}

#[test]
fn the_first_bad_row_is_reported_and_the_others_can_be_skipped() {
    let is_bad = |n: &i64| [34_000, 36_000, 69_999].contains(n);
    let batch = column(Int64Array::from_iter((0..70_000).map(|n| Some(n).filter(|n| !is_bad(n)))));
    let (first, file) = (file(&batch.slice(0, 10), groups_of(9)), file(&batch, groups_of(100_000)));
    let files = || source::files([first.path(), file.path()]);
    for threads in [1, 2, 4] {
        let error =
            on_threads(threads, || source::parquet(files()).rows::<i64>().aggregate::<Sum>())
                .unwrap_err();
        assert_eq!(
            (error.file(), error.row(), error.column()),
            (file.path().to_str(), Some(34_001), Some("x"))
        );

        let mut skipped = BadRows::default();
        let sum: Sum = on_threads(threads, || {
            source::parquet(files()).skip_bad_rows(&mut skipped).rows::<i64>().aggregate()
        })
        .unwrap();
        assert_eq!(sum.0, 45 + (0..70_000).filter(|n| !is_bad(n)).sum::<i64>());
        assert_eq!(
            skipped.first().iter().map(|error| error.row().unwrap()).collect::<Vec<_>>(),
            [34_001, 36_001, 70_000]
        );
    }
    let then_missing = source::parquet(source::files([file.path(), "missing.parquet".as_ref()]));
    assert_eq!(then_missing.rows::<i64>().aggregate::<Sum>().unwrap_err().row(), Some(34_001));
}
