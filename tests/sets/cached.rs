//! What a cache reuses, and what it must not.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use aggregate::prelude::*;
use aggregate::source::{self, Progress, ReadError, ReadErrorKind};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::common::on_threads;
use crate::folder_of;
use crate::lake::{FORMATS, put};
use crate::objects::ids_as;
use crate::wrapped_store::{self, Wrapped, failure};

/// Waits until the clock of a file system would show a further change to a file that was just written.
pub(crate) fn settle() {
    static IS_COARSE: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        let modified = tempfile::tempfile().unwrap().metadata().unwrap().modified().unwrap();
        modified.duration_since(std::time::UNIX_EPOCH).unwrap().subsec_nanos() == 0
    });
    std::thread::sleep(Duration::from_millis(if *IS_COARSE { 2100 } else { 60 }));
}

#[derive(Deserialize)]
struct Id {
    id: i64,
}

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Id)]
pub(crate) struct Ids(#[aggregate(of = sample.id)] pub(crate) Vec<i64>);

/// The result of a call on a cached source, and the files that it reused.
macro_rules! counted {
    ($source:expr, $($call:tt)*) => {{
        let mut reused = 0;
        let result = $source.on_progress(|progress: aggregate::source::Progress| reused = progress.files_reused()).$($call)*;
        (result, reused)
    }};
}

pub(crate) fn ids(
    format: &str,
    input: impl Into<source::Files>,
    cache: impl Into<source::Files>,
) -> (Result<Ids, ReadError>, u64) {
    match format {
        "csv" => counted!(source::csv(input.into()).cached(cache).version("1"), aggregate()),
        "jsonl" => {
            counted!(source::json_lines(input.into()).cached(cache).version("1"), aggregate())
        }
        _ => counted!(source::parquet(input).cached(cache).version("1"), aggregate()),
    }
}

pub(crate) fn up_to(end: i64) -> Result<Ids, ReadError> {
    Ok(Ids((0..end).collect()))
}

fn names(folder: &Path) -> Vec<String> {
    let mut names = Vec::from_iter(
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    );
    names.sort();
    names
}

#[test]
fn each_night_reads_only_the_new_file_and_the_cache_may_lie_among_them() {
    for format in FORMATS {
        let inbox = tempfile::tempdir().unwrap();
        let cache = inbox.path().join("deep/cache");
        for night in 0..4 {
            // It is long enough for several threads.
            put(
                inbox.path(),
                &format!("{night}.{format}"),
                ids_as(format, night * 50_000..(night + 1) * 50_000),
            );
            settle();
            assert_eq!(
                on_threads(3, || ids(format, &inbox, &cache)),
                (up_to((night + 1) * 50_000), night as u64)
            );
        }
        let others =
            [".keep", "0123456789abcdef.cached.crc", "_SUCCESS"].map(|name| put(&cache, name, ""));
        fs::remove_file(inbox.path().join(format!("3.{format}"))).unwrap();
        assert_eq!(ids(format, &inbox, &cache), (up_to(150_000), 3));
        assert!(names(&cache).len() == 6 && others.iter().all(|path| path.exists()));

        // A run that fails removes nothing.
        put(inbox.path(), &format!("0.{format}"), "PAR1\0");
        assert!(ids(format, &inbox, &cache).0.is_err() && names(&cache).len() == 6);
    }
}

#[test]
fn a_file_that_changes_during_the_run_is_not_stored() {
    let (inbox, cache) = (
        folder_of(&[("a", "id\n0\n"), ("b", "id\n1\n"), ("c", "id\n2\n")]),
        tempfile::tempdir().unwrap(),
    );
    settle();
    // The first has just been read, and the last has yet to be.
    let append = |_: Progress| {
        for name in ["a", "c"] {
            std::io::Write::write_all(
                &mut fs::File::options().append(true).open(inbox.path().join(name)).unwrap(),
                b"\n",
            )
            .unwrap();
        }
    };
    let mut once = Some(append);
    let watch = |progress| once.take().into_iter().for_each(|append| append(progress));
    assert_eq!(
        on_threads(1, || source::csv(&inbox)
            .on_progress(watch)
            .cached(&cache)
            .version("1")
            .aggregate()),
        up_to(3)
    );
    assert_eq!(names(cache.path()).len(), 1);
}

#[test]
fn what_one_file_takes_from_the_others_is_asked_again() {
    #[derive(Deserialize)]
    struct Sale {
        day: Date,
        price: f64,
    }
    #[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Sale)]
    struct Months(#[aggregate(of = (sample.day.month(), sample.price))] Vec<(i8, f64)>);
    #[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = (String,))]
    struct Firsts(#[aggregate(of = sample.0)] Vec<String>);

    let (inbox, cache) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let write = |name: &str, row: &str| put(inbox.path(), name, format!("day,price\n{row}\n"));
    let months = |expected: Option<&[i8]>, reused: u64| {
        settle();
        let (cached, count) = on_threads(1, || {
            counted!(source::csv(&inbox).cached(&cache).version("1"), aggregate::<Months>())
        });
        assert_eq!(cached, source::csv(&inbox).aggregate());
        let months = cached.ok().map(|all| Vec::from_iter(all.0.iter().map(|sale| sale.0)));
        assert_eq!((months.as_deref(), count), (expected, reused));
    };
    write("b", "01/02/2024,$1");
    write("c", "13/03/2024,$2");
    months(Some(&[2, 3]), 0);
    write("d", "14/04/2024,$3");
    months(Some(&[2, 3, 4]), 2);
    write("c", "03/13/2024,$2");
    months(None, 0);
    write("d", "04/14/2024,$3");
    months(Some(&[1, 3, 4]), 0);
    write("a", "04/14/2024,€3");
    months(None, 0);

    let firsts = || {
        on_threads(1, || {
            counted!(
                source::csv(&inbox).header_line(1).cached(&cache).version("1"),
                aggregate::<Firsts>()
            )
        })
    };
    assert_eq!([firsts().1, firsts().1], [0, 4]);
    put(inbox.path(), "0", "price,day\n1,2\n");
    assert_eq!(
        firsts().0.unwrap_err(),
        on_threads(1, || source::csv(&inbox).header_line(1).aggregate::<Firsts>().unwrap_err())
    );
}

#[test]
fn a_result_serves_only_its_own_struct_parser_and_parameters() {
    let (inbox, cache) = (folder_of(&[("a", "id\n1\n2\n")]), tempfile::tempdir().unwrap());
    settle();
    macro_rules! total {
        ($of:expr) => {{
            #[derive(Aggregate, Serialize, Deserialize)]
            #[aggregate(sample = Id, params = HashMap<i64, i64>)]
            struct Total(#[aggregate(of = $of)] Sum);
            |rate: i64| {
                let rates: HashMap<i64, i64> = (0..40).map(|id| (id, rate)).collect();
                let (total, reused) =
                    counted!(source::csv(&inbox).cached(&cache), aggregate_with::<Total>(&rates));
                (total.unwrap().0.0, reused)
            }
        }};
    }
    let (times, plus) =
        (total!(sample.id * params[&sample.id]), total!(sample.id + params[&sample.id]));
    assert_eq!(
        [times(10), times(10), plus(10), plus(20), plus(20)],
        [(30, 0), (30, 1), (23, 0), (43, 0), (43, 1)]
    );

    let lines = || source::file_lines(&inbox);
    let lengths = || {
        counted!(
            lines().parse(|line: &str| Ok::<_, u8>(line.len())).cached(&cache),
            aggregate::<Vec<usize>>()
        )
    };
    assert_eq!([lengths(), lengths()], [(Ok(vec![2, 1, 1]), 0), (Ok(vec![2, 1, 1]), 1)]);
    assert_eq!(
        lines().parse(|_: &str| Ok::<_, u8>(0_usize)).cached(&cache).aggregate(),
        Ok(vec![0_usize; 3])
    );

    let extra = names(cache.path()).len();
    let captures = lines()
        .parse(move |_: &str| Ok::<_, u8>(extra))
        .cached(&cache)
        .aggregate::<Vec<usize>>()
        .map(drop);
    let pattern = source::csv(&inbox).cached(source::glob("*")).aggregate::<Ids>().map(drop);
    assert_eq!(
        [captures, pattern].map(|result| result.unwrap_err().kind()),
        [ReadErrorKind::InvalidOption; 2]
    );
}

#[test]
fn another_build_reads_everything_unless_a_version_stands_for_it() {
    let run = |root: &Path| {
        let (inbox, version) =
            (root.join("inbox"), |cache| ids("csv", root.join("inbox"), root.join(cache)).1);
        [
            counted!(source::csv(inbox).cached(root.join("by build")), aggregate::<Ids>()).1,
            version("by version"),
        ]
    };
    if let Some(root) = std::env::var_os("AGGREGATE_OTHER_BUILD") {
        return assert_eq!(run(root.as_ref()), [0, 1]);
    }
    let root = folder_of(&[("inbox/a", "id\n0\n")]);
    settle();
    assert_eq!([run(root.path()), run(root.path())], [[0, 0], [1, 1]]);

    let other = put(
        root.path(),
        "other",
        [fs::read(std::env::current_exe().unwrap()).unwrap(), vec![0]].concat(),
    );
    fs::set_permissions(
        &other,
        fs::metadata(std::env::current_exe().unwrap()).unwrap().permissions(),
    )
    .unwrap();
    let output = std::process::Command::new(other)
        .arg("another_build_reads")
        .env("AGGREGATE_OTHER_BUILD", root.path())
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains(" 1 passed"), "{output:?}");
}

#[test]
fn the_files_and_the_cache_may_be_in_a_store() {
    for format in FORMATS {
        let name = |n: i64| format!("in/{n:02}.{format}");
        let files = || (0..40).map(|n| (name(n), ids_as(format, n..n + 1)));
        let store = Wrapped::default().with(files());
        let run = |store: &std::sync::Arc<Wrapped>| {
            ids(
                format,
                source::objects(store.clone(), "in"),
                source::objects(store.clone(), "cache/job"),
            )
        };
        wrapped_store::put(&store.inner, "cache/job/notes", "");
        assert_eq!(run(&store), (up_to(40), 0));

        // No file is touched but the one that has changed, and a failure to load costs only time.
        wrapped_store::put(&store.inner, &name(39), ids_as(format, 39..42));
        let (lost, changed) = (store.names()[0].clone(), name(39));
        store.set_hook(move |name, _| {
            if name.starts_with("in/") && name != changed {
                Err(failure("it was read"))
            } else {
                Ok(Duration::ZERO)
            }
        });
        assert_eq!((run(&store), store.names().len()), ((up_to(42), 39), 81));
        store.set_hook(move |name, _| {
            if name.starts_with("cache") && name >= &*lost {
                Err(failure("down"))
            } else {
                Ok(Duration::ZERO)
            }
        });
        assert_eq!(run(&store), (up_to(42), 0));

        let untagged = Wrapped { lacks_etags: true, ..Wrapped::default() }.with(files());
        assert_eq!([run(&untagged), run(&untagged)], [(up_to(40), 0), (up_to(40), 0)]);
        assert!(untagged.names().len() == 40 && untagged.bytes.load(SeqCst) > 0);
    }
}

#[test]
fn a_failed_search_does_not_let_a_stale_result_through() {
    #[derive(Deserialize)]
    struct Day {
        day: Date,
    }
    #[derive(Debug, Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Day)]
    struct Months(#[aggregate(of = sample.day.month())] Vec<i8>);

    let store = Wrapped::default()
        .with([("in/b", "day,n\n01/02/2024,1\n"), ("in/c", "day,n\n13/02/2024,1\n")]);
    let cache = tempfile::tempdir().unwrap();
    let run = || {
        on_threads(1, || {
            source::csv(source::objects(store.clone(), "in"))
                .cached(&cache)
                .version("1")
                .aggregate::<Months>()
        })
    };
    assert_eq!(run().unwrap().0, [2, 2]);
    // This run fails, but stores the result of the new file, which contradicts the last.
    wrapped_store::put(&store.inner, "in/a", "day,n\n02/13/2024,1\n");
    assert_eq!(run().unwrap_err().kind(), ReadErrorKind::Ambiguous);
    store
        .set_hook(|name, _| if name == "in/a" { Err(failure("down")) } else { Ok(Duration::ZERO) });
    assert_eq!(run().unwrap_err().file(), Some("in/a"));
}
