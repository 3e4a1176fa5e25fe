//! The budget for memory. Each run is a process of its own, since the budget is the process's.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status and the errors, on 200 columns of long cells that are all new: 160 MB of them.
fn run(limit: &str, flags: &str, is_json: bool) -> (Option<i32>, String) {
    let script = format!("ulimit -v {limit} && exec \"$0\" {flags}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_aggregate-report")]);
    let mut child =
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let line = |cell: &dyn Fn(usize) -> String| (0..200).map(cell).collect::<Vec<_>>().join(",");
    let (mut input, long) = (child.stdin.take().unwrap(), "x".repeat(800));
    let _ = (0..1000).try_for_each(|row| match row {
        _ if is_json => {
            writeln!(input, "{{{}}}", line(&|column| format!("\"c{column}\":\"{long}{row}\"")))
        }
        0 => writeln!(input, "{}", line(&|column| format!("c{column}"))),
        _ => writeln!(input, "{}", line(&|_| format!("{long}{row}"))),
    });
    drop(input);
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn past_the_budget_comes_a_refusal_whose_advice_works() {
    for (flags, is_json) in [("", false), ("--by c0", false), ("", true)] {
        let (status, error) =
            run("$(ulimit -v)", &format!("--threads 2 --memory 90MB {flags}"), is_json);
        assert!(
            status == Some(1)
                && ["90 MB", "--columns", "--memory"].iter().all(|part| error.contains(part)),
            "{error}"
        );
    }
    assert_eq!(
        run("$(ulimit -v)", "--threads 2 --memory 90MB --columns c1", false),
        (Some(0), String::new())
    );
}

#[test]
fn by_default_it_follows_the_limit_of_the_process() {
    let (status, error) = run("220000", "--threads 16", false);
    assert!(status == Some(1) && error.contains("--columns"), "{error}");
    assert_eq!(run("220000", "--threads 16 --columns c1", false), (Some(0), String::new()));
}

#[test]
fn cells_of_many_megabytes_never_abort() {
    let folder = tempfile::tempdir().unwrap();
    let cells = || ('a'..='t').map(|letter| letter.to_string().repeat(10_000_000));
    for name in ["long.csv", "long.jsonl"] {
        let path = folder.path().join(name);
        let text: String = match name {
            "long.csv" => cells().fold("n,x\n".to_owned(), |text, cell| text + "1," + &cell + "\n"),
            _ => cells().map(|cell| format!("{{\"x\":\"{cell}\"}}\n")).collect(),
        };
        std::fs::write(&path, text).unwrap();
        for limit in [130_000, 150_000, 190_000, 250_000] {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("ulimit -v {limit} && exec \"$0\" \"$1\"")]);
            let output =
                shell.arg(env!("CARGO_BIN_EXE_aggregate-report")).arg(&path).output().unwrap();
            let error = String::from_utf8_lossy(&output.stderr);
            let is_refused = output.status.code() == Some(1) && error.contains("ulimit");
            assert!(output.status.success() || is_refused, "{name} under {limit}: {error}");
        }
        std::fs::remove_file(path).unwrap();
    }
}
