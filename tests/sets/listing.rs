//! Which files a folder, a list or a pattern stands for.

use std::io::ErrorKind;
use std::path::Path;

use aggregate::source::{self, Files, ReadErrorKind};
use aggregate::{dataflow::Job, fold};

use crate::lake::{FORMATS, Sale, lake};
use crate::{folder_of, read};

#[test]
fn a_folder_its_patterns_and_the_joined_file_are_one_table() {
    #[derive(Debug, Clone, PartialEq, serde::Deserialize)]
    struct Unsigned {
        cents: Option<u64>,
    }
    for (format, seed) in
        FORMATS.into_iter().flat_map(|format| (0..15).map(move |seed| (format, seed)))
    {
        let lake = lake(format, seed);
        let listed = Files::from(&lake.folder).paths().unwrap();
        let inputs = [Files::from(&lake.joined), Files::from(&lake.folder), source::files(&listed)];
        for input in inputs.into_iter().chain(lake.patterns.iter().map(source::glob)) {
            let mut rows: Vec<Sale> = read(format, input.clone()).unwrap();
            rows.sort();
            assert_eq!(rows, lake.rows, "{format}, seed {seed}, {input:?}");
            assert_eq!(read::<Unsigned>(format, input).unwrap_err().kind(), ReadErrorKind::BadRow);
        }
        for pattern in &lake.patterns {
            assert_eq!(source::glob(pattern).paths().unwrap(), listed, "{pattern:?}");
        }
    }
}

#[test]
fn workers_share_a_folder() {
    let lake = lake("csv", 9);
    let folder = lake.folder.clone();
    let ids = move |share| {
        Ok(source::csv(&folder)
            .share(share)
            .rows::<Sale>()
            .map(|sale| sale.id)
            .aggregate::<Vec<i64>>()?)
    };
    let all = read::<Sale>("csv", &lake.folder).unwrap();
    assert_eq!(
        Job::threads(4).run(ids).unwrap().unwrap(),
        Vec::from_iter(all.iter().map(|sale| sale.id))
    );
}

fn names(root: &Path, files: Files) -> Vec<String> {
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
    files.paths().unwrap().iter().map(|path| name(path)).collect()
}

#[test]
fn only_what_is_counted_by_mistake_is_left_out() {
    let folder = folder_of(
        &["a.csv", "_b.csv", "a.csv.crc", "_temporary/c.csv", "d/e.csv", "d.csv"]
            .map(|name| (name, "x\n")),
    );
    let root = folder.path();
    let matches = |pattern: &str| names(root, source::glob(root.join(pattern)));
    assert_eq!(matches("*.csv"), ["_b.csv", "a.csv", "d.csv"]);
    assert_eq!(matches("*/*.csv"), ["d/e.csv"]);
    assert_eq!(matches("*/"), ["d/e.csv"]);
    assert_eq!(matches("[ad]*"), ["a.csv", "d/e.csv", "d.csv"]);
    assert_eq!(matches("*.crc"), ["a.csv.crc"]);
    assert_eq!(matches("_temporary/*"), ["_temporary/c.csv"]);
    let given = ["d.csv", "a.csv.crc", "d", "d.csv"].map(|name| root.join(name));
    assert_eq!(names(root, source::files(given)), ["d.csv", "a.csv.crc", "d/e.csv", "d.csv"]);
    assert_eq!(source::file_lines(root).par_run(&fold::count()).unwrap(), 4);
}

#[test]
fn nothing_to_read_is_an_error_and_an_empty_file_in_a_list_is_none() {
    let folder =
        folder_of(&[("done/_SUCCESS", ""), ("empty.csv", ""), ("text/a.csv", "PAR1,PAR2\n1,2\n")]);
    let at = |name: &str| folder.path().join(name);
    for files in
        [at("done").into(), at("absent").into(), source::glob(at("done/*")), source::glob(at("d*"))]
    {
        assert_eq!(files.paths().unwrap_err().kind(), ReadErrorKind::Io(ErrorKind::NotFound));
    }
    assert_eq!(read::<i64>("csv", source::files([at("empty.csv")])), Ok(vec![]));
    assert!(read::<i64>("csv", at("empty.csv")).is_err());
    assert!(read::<i64>("parquet", at("text")).unwrap_err().cause().contains("no Parquet files"));
}

#[test]
fn the_output_of_a_spark_stream_is_refused_unless_its_files_are_named() {
    for format in FORMATS {
        let lake = lake(format, 1);
        let named = source::files(Files::from(&lake.folder).paths().unwrap());
        crate::lake::put(&lake.folder, "_spark_metadata/0", "v1");
        let above = lake.folder.parent().unwrap();
        for input in
            lake.patterns.iter().map(source::glob).chain([Files::from(&lake.folder), above.into()])
        {
            assert_eq!(read::<Sale>(format, input).unwrap_err().kind(), ReadErrorKind::Ambiguous);
        }
        assert_eq!(read::<Sale>(format, named).unwrap().len(), lake.rows.len());
    }
}

#[cfg(unix)]
#[test]
fn of_several_links_that_in_a_partition_is_read() {
    use std::os::unix::fs::symlink;
    let folder = folder_of(&[("disk/a", "x\n"), ("t/day=1/a", "x\n")]);
    let root = &folder.path().join("t");
    for (target, name) in
        [("../disk", "day=2"), ("day=2", "a"), ("day=2", "latest"), ("day=1", "day=first")]
    {
        symlink(target, root.join(name)).unwrap();
    }
    for files in ["*/a", "**/a", "*"]
        .map(|end| source::glob(root.join(end)))
        .into_iter()
        .chain([root.into()])
    {
        assert_eq!(names(root, files), ["day=1/a", "day=2/a"]);
    }
}

#[test]
fn data_with_a_name_like_litter_is_kept() {
    let all = ["_started_at=1/a", "_started_jobs.csv", "ext=.crc/a"];
    let folder = folder_of(&[all[0], all[1], all[2], "_started_42"].map(|name| (name, "x\n")));
    assert_eq!(names(folder.path(), folder.path().into()), all);
}

#[test]
fn a_match_that_is_not_parquet_is_an_error_unless_the_pattern_is_a_whole_folder() {
    let lake = lake("parquet", 2);
    crate::lake::put(&lake.folder, "README.md", "Sales");
    assert_eq!(
        read::<Sale>("parquet", source::glob(lake.folder.join("**/*"))).unwrap().len(),
        lake.rows.len()
    );
    let error = read::<Sale>("parquet", source::glob(lake.folder.join("*"))).unwrap_err();
    assert!(error.file().unwrap().ends_with("README.md"));
}

#[test]
fn a_table_with_only_its_log_is_no_folder_of_json() {
    let folder = folder_of(&[("_delta_log/0.json", "{}")]);
    assert_eq!(Files::from(&folder).paths().unwrap_err().kind(), ReadErrorKind::Ambiguous);
    assert_eq!(
        names(folder.path(), source::glob(folder.path().join("_delta_log/*"))),
        ["_delta_log/0.json"]
    );
}
