//! Files in an object store.

use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use aggregate::source::{self, ReadErrorKind};
use aggregate::{fold, prelude::*};
use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use futures::FutureExt;
use object_store::{ObjectStoreExt, local::LocalFileSystem};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;
use rand::Rng;
use serde::Deserialize;

use crate::common::{on_threads, rng};
use crate::lake::{FORMATS, parquet_of};
use crate::wrapped_store::{Wrapped, failure, put};
use crate::{folder_of, read};

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Id {
    id: i64,
}

pub(crate) fn ids_as(format: &str, ids: std::ops::Range<i64>) -> Vec<u8> {
    match format {
        "csv" => ids.fold("id\n".to_owned(), |text, id| text + &format!("{id}\n")).into(),
        "jsonl" => String::from_iter(ids.map(|id| format!("{{\"id\":{id}}}\n"))).into(),
        _ => parquet_of(vec![("id", Arc::new(Int64Array::from_iter_values(ids)))]),
    }
}

fn ids(format: &str, store: &Arc<Wrapped>, pattern: &str) -> Result<Vec<i64>, source::ReadError> {
    Ok(read::<Id>(format, source::objects(store.clone(), pattern))?
        .iter()
        .map(|row| row.id)
        .collect())
}

fn hundred_files(format: &str, store: Wrapped) -> Arc<Wrapped> {
    store.with((0..100).map(|n| (format!("in/{n:02}"), ids_as(format, n * 10..n * 10 + 10))))
}

#[test]
fn names_prefixes_and_patterns_give_what_they_do_on_a_disk() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Row {
        id: i64,
        city: Option<String>,
    }
    for format in FORMATS {
        let names = [
            "t/city=S%C3%A3o Paulo/b",
            "t/city=S%C3%A3o Paulo/a",
            "t/city=Oslo/x/1",
            "t/city=Oslo-2/1",
            "t/city=Oslo/_temporary/0",
            "t/city=Oslo/.0",
            "t2/city=Rio/1",
        ];
        let mut files = Vec::from_iter(
            names.into_iter().zip(0..).map(|(name, n)| (name, ids_as(format, n * 2..n * 2 + 2))),
        );
        files.push(("t/_SUCCESS", Vec::new()));
        let (folder, store) = (folder_of(&files), Wrapped::default().with(files));
        // Some tools mark a folder with an empty object.
        put(&store.inner, "t", "");
        put(&store.inner, "t/city=Oslo", "");
        put(&store.inner, "t/city=Nowhere", "");
        let local = Arc::new(LocalFileSystem::new_with_prefix(&folder).unwrap());
        for pattern in [
            "",
            "t",
            "t/",
            "t/*",
            "t/*/?",
            "t*/**/1",
            "t/**/*",
            "t/city=Oslo",
            "t/city=S%C3%A3o Paulo/a",
        ] {
            let expected = read::<Row>(format, source::glob(folder.path().join(pattern))).unwrap();
            assert_eq!(
                read::<Row>(format, source::objects(store.clone(), pattern)).unwrap(),
                expected,
                "{pattern}"
            );
            assert_eq!(
                read::<Row>(format, source::objects(local.clone(), pattern)).unwrap(),
                expected,
                "{pattern}"
            );
        }
        for pattern in ["t/city", "u", "t/*.csv", "u/**/*"] {
            let error = ids(format, &store, pattern).unwrap_err();
            assert_eq!(
                (error.kind(), error.file()),
                (ReadErrorKind::Io(ErrorKind::NotFound), Some(pattern))
            );
        }
        assert_eq!(
            ids(format, &store, "s3://lake/t").unwrap_err().kind(),
            ReadErrorKind::InvalidOption
        );
        put(&store.inner, "t/city=Oslo", "rows");
        for pattern in ["t", "t/*"] {
            let error = ids(format, &store, pattern).unwrap_err();
            assert!(error.cause().contains("both an object and a folder"), "{error}");
        }
        assert_eq!(ids(format, &store, "t*/*Rio").unwrap(), [12, 13]);
    }
}

#[test]
fn a_table_with_a_log_is_refused_from_inside_too() {
    let file = ids_as("parquet", 0..3);
    let files = [
        "d/_delta_log/0.json",
        "d/y=1/a.parquet",
        "i/metadata/v1.metadata.json",
        "i/data/a.parquet",
    ];
    let store = Wrapped::default().with(files.map(|name| (name, &file)));
    for pattern in ["d", "d/y=1", "d/y=1/*.parquet", "i/data"] {
        assert_eq!(
            ids("parquet", &store, pattern).unwrap_err().kind(),
            ReadErrorKind::Ambiguous,
            "{pattern}"
        );
    }
}

#[test]
fn a_long_object_is_fetched_once_in_pieces_and_may_be_compressed() {
    let text = String::from_iter((0..9000).map(|n| format!("{n:01000}\n")));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let store = Wrapped::default().with([
        ("in/a", text.clone().into_bytes()),
        ("in/b", gzip.finish().unwrap()),
        ("in/c", Vec::new()),
    ]);
    let mut last = None;
    let source = source::file_lines(source::objects(store.clone(), "in")).parse(str::parse::<u32>);
    let numbers: Vec<u32> =
        source.on_progress(|progress| last = Some(progress)).aggregate().unwrap();
    assert!(numbers.into_iter().eq((0..9000).chain(0..9000)));
    let (last, fetched) = (last.unwrap(), store.bytes.load(SeqCst));
    assert_eq!((last.bytes_read(), last.total_bytes()), (fetched, Some(fetched)));
    assert!(store.requests.load(SeqCst) < 20);
    assert_eq!(
        source::file_lines(source::objects(store, "in/b")).par_run(&fold::count()).unwrap(),
        9000
    );
}

#[test]
fn parquet_fetches_the_columns_and_row_groups_that_it_needs() {
    #[derive(Deserialize)]
    struct Row {
        c3: i64,
        c17: i64,
    }
    // The first is one row group, which two threads must not both fetch.
    for (files, rows, group_len) in [(1, 40_000, 40_000), (20, 3000, 1000)] {
        let mut rng = rng(1);
        let mut column = |n: usize| -> (String, ArrayRef) {
            let values =
                (0..rows).map(|row| if n == 3 { row } else { rng.random_range(0..1 << 30) });
            (format!("c{n}"), Arc::new(Int64Array::from_iter_values(values)))
        };
        let batch = RecordBatch::try_from_iter((0..20).map(&mut column)).unwrap();
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_max_row_group_row_count(Some(group_len));
        let mut bytes = Vec::new();
        let mut writer =
            ArrowWriter::try_new(&mut bytes, batch.schema(), Some(properties.build())).unwrap();
        writer.write(&batch).unwrap();
        let groups = writer.close().unwrap().row_groups().to_vec();
        let footer =
            u64::from(u32::from_le_bytes(*bytes[bytes.len() - 8..].first_chunk().unwrap())) + 8;
        let store =
            Wrapped::default().with((0..files).map(|n| (format!("in/part={n}/a.parquet"), &bytes)));
        let c17 = batch.column(17).as_any().downcast_ref::<Int64Array>().unwrap().values();

        for (parts, wanted) in [(files, groups.len()), (1, 1)] {
            let (before, len) = (store.bytes.load(SeqCst), (wanted * group_len) as i64);
            let source = source::parquet(source::objects(store.clone(), "in"))
                .where_in("part", 0..parts)
                .where_in("c3", 0..len);
            let sum: Sum = on_threads(2, || {
                source.rows::<Row>().map(|row| row.c3 + row.c17).aggregate().unwrap()
            });
            assert_eq!(sum.0, parts * (0..len).map(|row| row + c17[row as usize]).sum::<i64>());
            let columns = groups[..wanted].iter().map(|group| {
                group.column(3).compressed_size() + group.column(17).compressed_size()
            });
            assert_eq!(
                store.bytes.load(SeqCst) - before,
                parts as u64 * (footer + columns.sum::<i64>() as u64)
            );
        }
    }
}

#[test]
fn requests_overlap() {
    for format in FORMATS {
        let store = hundred_files(format, Wrapped::default());
        // A request for rows is slow, and those before are not: for the first bytes, the footer's length and the footer.
        let (mut seen, quick) = (
            std::collections::HashMap::<String, u32>::new(),
            if format == "parquet" { 3 } else { 0 },
        );
        store.set_hook(move |name, _| {
            let count = seen.entry(name.to_owned()).or_default();
            *count += 1;
            Ok(Duration::from_millis(if *count > quick { 300 } else { 0 }))
        });
        let files = source::objects(store.clone(), "in/");
        let count: Count = on_threads(1, || match format {
            "csv" => source::csv(files).rows::<Id>().aggregate(),
            "jsonl" => source::json_lines(files).rows::<Id>().aggregate(),
            _ => source::parquet(files).rows::<Id>().aggregate(),
        })
        .unwrap();
        assert!(
            count == Count(1000) && (16..=64).contains(&store.most_at_once.load(SeqCst)),
            "{format}"
        );
    }
}

#[test]
fn a_store_that_stalls_or_fails_gives_the_answer_or_names_the_object() {
    for format in FORMATS {
        let store = hundred_files(format, Wrapped { lacks_etags: true, ..Wrapped::default() });
        let mut rng = rng(2);
        store.set_hook(move |_, _| {
            Ok(Duration::from_millis(if rng.random_ratio(1, 50) { 60 } else { 0 }))
        });
        assert_eq!(ids(format, &store, "in").unwrap(), Vec::from_iter(0..1000));

        // Each request for one object fails in its turn. One that was made ahead and never ends holds nothing up.
        for good in 0..if format == "parquet" { 4 } else { 1 } {
            let mut seen = 0;
            store.set_hook(move |name, _| {
                seen += u32::from(name == "in/40");
                match name {
                    "in/40" if seen > good => Err(failure("timed out")),
                    "in/45" if format != "parquet" => Ok(Duration::from_secs(3600)),
                    _ => Ok(Duration::ZERO),
                }
            });
            let error = ids(format, &store, "in").unwrap_err();
            assert_eq!(
                (error.kind(), error.file()),
                (ReadErrorKind::Io(ErrorKind::Other), Some("in/40")),
                "{error}"
            );
            assert!(error.cause().contains("timed out"));
        }
        store.set_hook(|name, inner| {
            inner.delete(&name.into()).now_or_never();
            Ok(Duration::ZERO)
        });
        assert_eq!(
            ids(format, &store, "in/[0-9]*").unwrap_err().kind(),
            ReadErrorKind::Io(ErrorKind::NotFound)
        );

        let error = ids(
            format,
            &hundred_files(format, Wrapped { fails_to_list: true, ..Wrapped::default() }),
            "in",
        )
        .unwrap_err();
        assert!(error.file() == Some("in") && error.cause().contains("the next page is lost"));
    }
}

#[test]
fn a_failed_search_of_other_files_is_not_passed_over() {
    // Without the first file, the second would settle the third's date.
    let files = [
        ("in/a", "day,n\n13/01/2024,1\n"),
        ("in/b", "day,n\n01/13/2024,1\n"),
        ("in/c", "day,n\n01/02/2024,1\n"),
    ];
    let store = Wrapped::default().with(files);
    let mut seen = 0;
    store.set_hook(move |name, _| {
        seen += u32::from(name == "in/a");
        if name == "in/a" && seen == 2 { Err(failure("reset")) } else { Ok(Duration::ZERO) }
    });
    #[derive(Deserialize)]
    struct Row {
        day: jiff::civil::Date,
    }
    let rows = source::csv(source::objects(store, "in")).rows::<Row>().map(|row| row.day);
    let error = rows.into_iter().collect::<Result<Vec<_>, _>>().unwrap_err();
    assert!(error.file() == Some("in/a") && error.cause().contains("reset"), "{error}");
}

#[test]
fn an_object_that_is_replaced_during_its_read_is_an_error() {
    let padded = |first: i64| {
        (first..first + 3000)
            .fold("id,pad\n".to_owned(), |text, id| text + &format!("{id},{:x<1000}\n", ""))
            .into_bytes()
    };
    for (format, [old, new]) in [
        ("csv", [1000, 2000].map(padded)),
        ("parquet", [1000, 2000].map(|n| ids_as("parquet", n..n + 9))),
    ] {
        assert_eq!(old.len(), new.len());
        for (lacks_etags, ignores_conditions) in [(false, false), (false, true), (true, true)] {
            let store = Wrapped { lacks_etags, ignores_conditions, ..Wrapped::default() }
                .with([("a.parquet", &old)]);
            let (new, mut seen) = (new.clone(), 0);
            store.set_hook(move |name, inner| {
                seen += 1;
                if seen > 1 {
                    put(inner, name, &new);
                }
                Ok(Duration::ZERO)
            });
            let error = ids(format, &store, "*.parquet").unwrap_err();
            assert!(
                error.file() == Some("a.parquet") && error.cause().contains("replaced"),
                "{error}"
            );
        }
    }
}

#[test]
fn it_reads_inside_a_runtime_of_either_kind() {
    let store = hundred_files(
        "parquet",
        Wrapped { latency: Duration::from_millis(1), ..Wrapped::default() },
    );
    for mut builder in
        [tokio::runtime::Builder::new_current_thread(), tokio::runtime::Builder::new_multi_thread()]
    {
        let rows = async {
            source::parquet(source::objects(store.clone(), "in"))
                .rows::<Id>()
                .into_iter()
                .flatten()
                .count()
        };
        assert_eq!(builder.build().unwrap().block_on(rows), 1000);
    }
}

#[test]
fn workers_share_objects_that_cross_threads_and_panics_as_files_do() {
    fn as_released<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    as_released::<(source::Files, source::OpenFile, source::Parquet, source::FileLines)>();

    for format in ["csv", "parquet"] {
        let parts = [("in/a", 0..50_000), ("in/b", 50_000..50_000), ("in/c", 50_000..60_000)];
        let store = Wrapped::default().with(parts.map(|(name, ids)| (name, ids_as(format, ids))));
        let files = source::objects(store, "in");
        let all = aggregate::dataflow::Job::threads(4).run(move |share| {
            Ok(match format {
                "csv" => source::csv(files.clone())
                    .share(share)
                    .rows::<Id>()
                    .map(|row| row.id)
                    .aggregate::<Vec<i64>>()?,
                _ => source::parquet(files.clone())
                    .share(share)
                    .rows::<Id>()
                    .map(|row| row.id)
                    .aggregate()?,
            })
        });
        assert!(all.unwrap().unwrap().into_iter().eq(0..60_000));
    }
}
