//! A set of files is one table, and each file is read in its own format.

#[path = "../../../tests/sets/lake.rs"]
mod lake;

use std::fs;
use std::path::Path;

use lake::{FORMATS, lake, put};

use crate::command::run;
use crate::*;

fn open(path: &Path, options: &Options) -> Result<Report, String> {
    Profile::open(path, options)
        .and_then(|profile| profile.report(options))
        .map_err(|error| error.to_string())
}

/// The rows and some figures of each group.
fn groups(report: &Report) -> Vec<String> {
    let columns = |group: &Value| {
        let own = group["columns"].as_array().unwrap().iter();
        Vec::from_iter(own.map(|own| {
            ["name", "type", "missing", "distinct", "sum", "min", "max"]
                .map(|figure| own[figure].to_string())
        }))
    };
    let json = json(report);
    let all = json["groups"].as_array().unwrap().iter().chain([&json]);
    all.map(|group| format!("{} {:?}", group["rows"], columns(group))).collect()
}

#[test]
fn a_folder_its_patterns_and_the_joined_file_give_one_report() {
    for (format, seed) in
        FORMATS.into_iter().flat_map(|format| (0..8).map(move |seed| (format, seed)))
    {
        let lake = lake(format, seed);
        let by = |column: &str| {
            options(|options| {
                options.by = Some(column.to_owned());
                options.columns = ["city", "id", "cents", "year"].map(str::to_owned).to_vec();
            })
        };
        let options = by(["city", "year"][seed as usize % 2]);
        let joined = open(&lake.joined, &options).unwrap();
        assert_eq!(joined.rows, lake.rows.len() as u64);
        for input in lake.patterns.iter().chain([&lake.folder]) {
            assert_eq!(
                groups(&open(input, &options).unwrap()),
                groups(&joined),
                "{format}, seed {seed}, {input:?}"
            );
            assert!(open(input, &by("town")).unwrap_err().contains("names no column"));
        }
    }
}

#[test]
fn json_lines_is_never_taken_for_csv() {
    let folder = tempfile::tempdir().unwrap();
    let of = |name: &str, text: &str| open(&put(folder.path(), name, text), &Options::default());
    let long = format!("{{\"a\":1,\"b\":\"{}\"}}\n{{\"a\":2}}\n", "x".repeat(5 << 20));
    for (text, rows) in [("{\"a\":1}\n{}\n{\"a\":5}\n", 3), ("{}\n{\"a\":5}\n", 2), (&long, 2)] {
        let report = of("log", text).unwrap();
        assert_eq!((report.rows, names(&report)[0]), (rows, "a"));
    }
    for (name, text, cause) in [
        ("log", "{\"a\":1}\n{\"a\":\n{\"a\":5}\n", "line 2"),
        ("log", "{\"a\":\n{\"a\":5}\n", "line 1"),
        ("log", "# made on Monday\n{\"a\":1}\n", "comment"),
        ("a.jsonl", "// made on Monday\n{\"a\":1}\n", "comment"),
        ("a.JSONL", "[1,2]\n[3,4]\n", "expected an object"),
        ("a.json", "{\n\"a\": 1\n}\n", "one JSON object"),
        ("a.jsonl", "", "no text"),
    ] {
        let error = of(name, text).unwrap_err();
        assert!(error.contains(cause) && error.contains(name), "{text}: {error}");
    }
    assert_eq!(of("cells", "{\"a\":1};5\n{\"a\":2};6\n").unwrap().columns.len(), 2);
}

#[test]
fn json_files_may_differ_as_their_lines_may() {
    let (folder, lines) = (
        tempfile::tempdir().unwrap(),
        ["{\"n\":1,\"u\":null}\n", "", "{\"n\":2,\"u\":{\"x\":\"a\"},\"more\":5}\n"],
    );
    for (name, line) in ["a", "b", "c"].iter().zip(lines) {
        put(folder.path(), name, line);
    }
    let options = options(|options| options.by = Some("u.x".to_owned()));
    assert_eq!(
        groups(&open(folder.path(), &options).unwrap()),
        groups(&report_with(lines.concat(), &options))
    );
    assert!(run(folder.path(), "a b c --by u.x", "").0);
}

#[test]
fn a_saved_report_that_is_cut_short_or_among_its_inputs_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, saved) = (folder.path(), folder.path().join("all"));
    put(folder, "a.csv", "x\n1\n");
    assert!(run(folder, ". --save all", "").0);
    assert!(run(folder, ".", "").2.contains("saved reports and other files"));
    fs::write(&saved, &fs::read(&saved).unwrap()[..7]).unwrap();
    assert!(run(folder, "all", "").2.contains("cut short"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_cannot_write_its_report_saves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    put(folder.path(), "a.csv", "x\n1\n");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aggregate-report"));
    command
        .current_dir(&folder)
        .args(["a.csv", "--save", "all"])
        .stdout(fs::File::create("/dev/full").unwrap());
    assert!(!command.output().unwrap().status.success());
    assert!(!run(folder.path(), "a.csv --save all --output /dev/full", "").0);
    assert!(!folder.path().join("all").exists());
}

#[cfg(unix)]
#[test]
fn many_files_need_few_handles() {
    for format in FORMATS {
        let (lake, many) = (lake(format, 0), tempfile::tempdir().unwrap());
        (0..150).for_each(|n| {
            drop(put(many.path(), &format!("{n}/a.{format}"), fs::read(&lake.joined).unwrap()))
        });
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            "ulimit -n 64; exec \"$0\" \"$1\" --threads 2 --format json",
            env!("CARGO_BIN_EXE_aggregate-report"),
        ]);
        let report: Value =
            serde_json::from_slice(&shell.arg(many.path()).output().unwrap().stdout).unwrap();
        assert_eq!(report["rows"], 150 * lake.rows.len());
    }
}

#[test]
fn a_file_that_is_emptied_while_it_is_read_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut inputs) = (
        put(folder.path(), "a.csv", "x\n".to_owned() + &"12\n".repeat(200_000)),
        aggregate_report::Inputs::default(),
    );
    inputs.add(&path).unwrap();
    let empty = |bytes: usize| {
        if bytes > 1000 {
            fs::write(&path, "").unwrap();
        }
    };
    let error = Profile::of_inputs(&inputs, &Options::default(), &empty).unwrap_err();
    assert!(error.to_string().contains("cut short"), "{error}");
}

#[test]
fn an_empty_file_has_no_header_to_look_for_and_a_folder_may_be_a_code() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("k=NA/a.csv", "x\n1\n"), ("k=SE/a.csv", "x\n2\n"), ("k=SE/b.csv", "")] {
        put(folder.path(), name, text);
    }
    let (succeeded, _, errors) = run(folder.path(), ". --header-line 1 --by k --format json", "");
    assert!(succeeded && errors.contains("\"NA\""), "{errors}");
}
