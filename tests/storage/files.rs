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
    partial::save(&path, &0).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_save_removes_the_files_that_were_left_and_not_one_that_is_being_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let names = || {
        let entries = folder.path().read_dir().unwrap();
        let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name()));
        names.sort();
        names
    };
    let written = partial::Destination::new(&path).unwrap().write(|out| {
        for left in [".state.3.tmp", ".other.0.tmp"] {
            std::fs::write(folder.path().join(left), "left")?;
        }
        partial::save(&path, &0).unwrap();
        assert_eq!(names(), [".other.0.tmp", ".state.0.tmp", "state"]);
        out.write_all(b"last")
    });
    written.unwrap();
    assert_eq!((names().len(), std::fs::read(&path).unwrap()), (2, b"last".to_vec()));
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

#[cfg(unix)]
mod special_places {
    use std::fs;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::*;

    fn saved() -> Vec<u8> {
        partial::to_bytes(&Count(7)).unwrap()
    }

    #[test]
    fn links_to_a_file_that_does_not_exist_yet_are_followed() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("inner")).unwrap();
        symlink("inner/second", at("first")).unwrap();
        symlink("../target", at("inner/second")).unwrap();
        partial::save(at("first"), &Count(7)).unwrap();

        fs::write(at("usual"), "").unwrap();
        let mode = |name: &str| at(name).metadata().unwrap().permissions().mode();
        assert_eq!((fs::read(at("target")).unwrap(), mode("target")), (saved(), mode("usual")));
        assert!(at("first").is_symlink() && at("inner/second").is_symlink());
    }

    #[test]
    fn a_named_pipe_is_written_to_and_stays() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| fs::read(&pipe).unwrap());
            partial::save(&pipe, &Count(7)).unwrap();
            assert_eq!(reader.join().unwrap(), saved());
        });
        assert!(pipe.metadata().unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_link_to_an_open_file_or_pipe_reaches_its_holder() {
        let folder = tempfile::tempdir().unwrap();
        let save_to = |descriptor: i32| {
            let link = folder.path().join(format!("link{descriptor}"));
            symlink(format!("/dev/fd/{descriptor}"), &link).unwrap();
            partial::save(&link, &Count(7)).unwrap();
            assert!(link.is_symlink());
        };
        let (mut reader, writer) = std::io::pipe().unwrap();
        save_to(writer.as_raw_fd());
        let mut piped = saved();
        piped.fill(0);
        std::io::Read::read_exact(&mut reader, &mut piped).unwrap();
        assert_eq!(piped, saved());

        let log = folder.path().join("log");
        fs::write(&log, "before").unwrap();
        let open = fs::File::options().append(true).open(&log).unwrap();
        save_to(open.as_raw_fd());
        assert_eq!(fs::read(&log).unwrap(), [&b"before"[..], &saved()].concat());
    }

    #[test]
    fn what_cannot_be_written_is_refused_and_nothing_is_left() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::write(at("locked"), "old").unwrap();
        fs::set_permissions(at("locked"), PermissionsExt::from_mode(0o444)).unwrap();
        fs::create_dir(at("folder")).unwrap();
        symlink("loop", at("loop")).unwrap();
        for (name, cause) in [
            ("locked", "read-only"),
            ("folder", "directory"),
            ("new/", "directory"),
            ("loop", "links"),
        ] {
            let message = partial::save(at(name), &Count(7)).unwrap_err().to_string();
            assert!(message.contains(name) && message.contains(cause), "{message}");
        }
        assert_eq!(fs::read(at("locked")).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}

#[test]
fn a_name_may_be_as_long_as_the_system_allows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("n".repeat(250));
    for total in [1_i64, 2] {
        partial::save(&path, &Sum(total)).unwrap();
        assert_eq!(partial::load::<Sum>(&path).unwrap(), Sum(total));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

/// The test runs itself, with its output in a file.
#[cfg(unix)]
#[test]
fn standard_output_keeps_its_order_in_a_file() {
    use std::io::Write;
    if std::env::var_os("AGGREGATE_TEST_IS_CHILD").is_some() {
        write!(std::io::stdout(), "<before ").unwrap();
        partial::Destination::new("/dev/stdout")
            .unwrap()
            .write(|out| write!(out, "ours "))
            .unwrap();
        return writeln!(std::io::stdout(), "after>").unwrap();
    }
    let output = tempfile::NamedTempFile::new().unwrap();
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.arg("standard_output_keeps").env("AGGREGATE_TEST_IS_CHILD", "1");
    assert!(child.stdout(output.reopen().unwrap()).status().unwrap().success());
    assert!(std::fs::read_to_string(&output).unwrap().contains("<before ours after>"));
}

#[test]
fn files_are_merged_in_the_order_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    partial::save(path("a"), &vec![1, 2]).unwrap();
    partial::save(path("b"), &vec![3]).unwrap();
    assert_eq!(partial::load_all::<Vec<i32>>(["b", "a"].map(path)).unwrap(), [3, 1, 2]);
    assert_eq!(partial::load_all::<Count>([""; 0]).unwrap(), Count(0));
    let error = partial::load_all::<Vec<i32>>(["a", "absent", "b"].map(path)).unwrap_err();
    assert!(error.to_string().contains("absent"));
}
