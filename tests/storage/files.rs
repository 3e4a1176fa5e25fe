use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;

const WRITER_PATH: &str = "AGGREGATE_TEST_WRITER_PATH";
const LEN: usize = 4_000_000;

#[test]
fn saving_replaces_and_errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("today.partial");
    let missing = partial::load::<Sum>(&path).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    assert!(missing.to_string().contains("today.partial"));

    partial::save(&path, &Sum(1_i64)).unwrap();
    partial::save(&path, &Sum(2_i64)).unwrap();
    assert_eq!(partial::load::<Sum>(&path).unwrap(), Sum(2));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(partial::save(folder.path().join("no/such/folder"), &Count(0)).is_err());
}

/// If this process is the writer that a test started, saves until it is killed or saving fails.
fn act_as_writer() {
    let Some(path) = std::env::var_os(WRITER_PATH) else { return };
    for letter in ["a", "b"].iter().cycle() {
        match partial::save(&path, &letter.repeat(LEN)) {
            Ok(()) => println!("saved"),
            Err(_) => std::process::exit(3),
        }
    }
}

fn writer(mut command: Command, test: &str, path: &Path) -> Command {
    command.args(["--exact", test, "--nocapture"]).env(WRITER_PATH, path).stdout(Stdio::piped());
    command
}

#[test]
fn a_killed_writer_leaves_a_whole_file() {
    act_as_writer();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    for delay in 0..12 {
        let this = Command::new(std::env::current_exe().unwrap());
        let mut child =
            writer(this, "files::a_killed_writer_leaves_a_whole_file", &path).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().ends_with("saved")));
        std::thread::sleep(Duration::from_millis(delay * 3));
        child.kill().unwrap();
        child.wait().unwrap();
        let text: String = partial::load(&path).unwrap();
        assert_eq!(text, text[..1].repeat(LEN));
    }
}

#[cfg(unix)]
#[test]
fn running_out_of_space_leaves_the_old_file() {
    act_as_writer();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    partial::save(&path, &"old".to_owned()).unwrap();

    // A limit on the size of files fails a write partway, as a full disk does.
    let mut limited = Command::new("sh");
    limited
        .args(["-c", "trap '' XFSZ; ulimit -f 64; exec \"$0\" \"$@\""])
        .arg(std::env::current_exe().unwrap());
    let outcome =
        writer(limited, "files::running_out_of_space_leaves_the_old_file", &path).output().unwrap();
    assert_eq!(outcome.status.code(), Some(3));
    assert_eq!(partial::load::<String>(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("target"), folder.path().join("link"));
    partial::save(&target, &Count(1)).unwrap();
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    partial::save(&link, &Count(2)).unwrap();
    assert_eq!(partial::load::<Count>(&target).unwrap(), Count(2));
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
