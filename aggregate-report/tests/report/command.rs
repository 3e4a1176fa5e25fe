use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::*;

const HOSTILE: &str = "<script>x</script>,b\n\"\x1b[2J</td><img src=x onerror=\"\"y\"\">\u{9b}\u{202E}\",日本語の長い長い長い長い長い長い長い長い長い長い文\n";

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_aggregate-report"));
    command.current_dir(folder).args(arguments.split_whitespace()).env_remove("COLUMNS");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Whether it succeeded, and what it wrote to each stream.
pub(crate) fn run(folder: &Path, arguments: &str, input: &str) -> (bool, String, String) {
    let mut child = command(folder, arguments).spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn standard_input_files_and_saved_reports_go_together() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("a.csv"), "x\n1\n").unwrap();
    assert!(run(folder, "a.csv --save all", "").0);
    assert!(run(folder, "all - --save all --output out.html", "x\n2\n").0);
    assert!(fs::read_to_string(folder.join("out.html")).unwrap().starts_with("<!DOCTYPE html>"));

    let (succeeded, output, errors) = run(folder, "all a.csv --format json", "");
    let report: Value = serde_json::from_str(&output).unwrap();
    assert_eq!(
        (succeeded, errors.as_str(), &report["rows"], &report["columns"][0]["max"]),
        (true, "", &3.into(), &2.into())
    );
    assert!(report["columns"][0]["categories"].is_null());
}

#[test]
fn a_failed_run_says_why_and_changes_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("good.csv"), "a\n1\n").unwrap();
    fs::write(folder.join("bad.csv"), "a,b\n1,2\n1,2,3\n").unwrap();
    fs::write(folder.join("out"), "old").unwrap();
    let failures = [
        ("bad.csv -o out", "error: bad.csv: line 3: 3 cells"),
        ("absent.csv -o out", "error: absent.csv: "),
        (". -o out", "would overwrite"),
        ("good.csv -o out --by b", "--by names no column"),
        ("good.csv -o out --type b=text", "--type names no column"),
        ("good.csv -o out --encoding klingon", "not an encoding"),
        ("good.csv -o out --save no/such/folder", "no/such/folder"),
        ("good.csv -o good.csv", "would overwrite"),
        ("good.csv --save good.csv", "would overwrite"),
        ("good.csv --save same --output ./same", "would overwrite"),
        ("good.csv --save saved --output .", "directory"),
    ];
    for (arguments, message) in failures {
        let (succeeded, output, errors) = run(folder, arguments, "");
        assert!(
            !succeeded && output.is_empty() && errors.contains(message),
            "{arguments}: {errors}"
        );
    }
    assert_eq!(
        [fs::read(folder.join("out")).unwrap(), fs::read(folder.join("good.csv")).unwrap()],
        [&b"old"[..], b"a\n1\n"]
    );
    assert_eq!(fs::read_dir(folder).unwrap().count(), 3);
}

#[test]
fn warnings_reach_standard_error_when_the_report_is_not_read_there() {
    let (succeeded, _, errors) = run(Path::new("."), "--format json", "day\n01/02/2024\n");
    assert!(succeeded && errors.starts_with("warning: column \"day\": ambiguous"), "{errors}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = command(Path::new("."), "").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"a\n1\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn cell_text_stays_text() {
    let report =
        report_with(HOSTILE, &options(|options| options.by = Some("<script>x</script>".into())));
    let html = report.to_html();
    assert!(
        !html.contains("<script") && !html.contains("<img") && html.contains("&lt;script&gt;x")
    );
    for output in [run(Path::new("."), "", HOSTILE).1, report.to_text(80), report.to_json(), html] {
        assert!(!output.contains(['\x1b', '\u{9b}', '\u{202E}']));
    }
    assert!(json(&report)["columns"][0]["min"].as_str().unwrap().starts_with("\x1b[2J"));
}

#[test]
fn text_fits_its_width() {
    let weather = Profile::open("../data/seattle-weather.csv", &Options::default()).unwrap();
    for report in [weather.report(&Options::default()).unwrap(), report(HOSTILE)] {
        for width in [24, 40, 80] {
            for text in [report.to_text(width), report.to_colored_text(width)] {
                assert!(
                    text.lines().all(|line| textwrap::core::display_width(line) <= width),
                    "{text}"
                );
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn links_and_redirections_lose_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::write(at("in.csv"), "a\n1\n").unwrap();
    std::os::unix::fs::symlink("target", at("link")).unwrap();
    std::os::unix::fs::symlink("/dev/fd/1", at("out")).unwrap();
    let is_refused = |mut command: Command| {
        String::from_utf8(command.output().unwrap().stderr).unwrap().contains("would overwrite")
    };
    assert!(is_refused(command(folder.path(), "in.csv --save link --output target")));
    let mut from_input = command(folder.path(), "--output in.csv");
    from_input.stdin(fs::File::open(at("in.csv")).unwrap());
    assert!(is_refused(from_input));
    let mut onto_saved = command(folder.path(), "in.csv --save saved");
    onto_saved.stdout(fs::File::create(at("saved")).unwrap());
    assert!(is_refused(onto_saved));

    let (succeeded, page, _) = run(folder.path(), "in.csv --output out --save link", "");
    assert!(
        succeeded && page.contains("1 row") && at("out").is_symlink() && at("link").is_symlink()
    );
    assert!(Profile::open(at("target"), &Options::default()).is_ok());
}

#[test]
fn the_flags_of_the_examples_work() {
    let here = Path::new(".");
    assert!(run(here, "--help", "").1.contains("Examples:"));
    let (_, overview, _) = run(here, "--overview --columns b", "a,b\n1,2\n");
    assert!(overview.contains("1 column") && !overview.contains("(integer)"), "{overview}");
    let (_, csv, _) = run(here, "--format csv --by a", "a,b\n1,2\n");
    assert!(csv.lines().last().unwrap().starts_with("group,1,b,integer,1,0,"), "{csv}");
}

#[test]
fn the_limit_on_groups_says_where_it_comes_from() {
    let row = |first: String| first + &",1".repeat(199) + "\n";
    let header = (0..200).map(|column| format!("c{column}")).collect::<Vec<_>>().join(",") + "\n";
    let input = header + &(0..5001).map(|group| row(group.to_string())).collect::<String>();
    let (succeeded, _, errors) = run(Path::new("."), "--by c0", &input);
    assert!(
        !succeeded && errors.contains("5000 groups") && errors.contains("200 columns"),
        "{errors}"
    );
}
