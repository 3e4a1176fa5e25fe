use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use aggregate::source::{self, SourceError};
use aggregate::{fold, prelude::*};

use crate::common::*;

fn collect() -> impl MergeFold<Item = str, State: Send, Output = Vec<String>> + Sync {
    fold::to_vec().map_input(str::to_owned)
}

fn file(contents: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(contents).unwrap();
    file
}

#[test]
fn lines_are_those_of_std_however_the_file_is_split() {
    for_all(("(a|é|\u{FEFF}|\n|\r\n|\r){0,40}", 1..9_usize), |(text, threads)| {
        let expected: Vec<&str> = text.strip_prefix('\u{FEFF}').unwrap_or(&text).lines().collect();
        let trickle = BufReader::with_capacity(1, text.as_bytes());
        assert_eq!(source::lines(trickle).run(&collect()).unwrap(), expected);
        let file = file(text.as_bytes());
        assert_eq!(
            on_threads(threads, || source::file_lines(file.path()).par_run(&collect()).unwrap()),
            expected
        );
    });
    assert_eq!(source::lines("\u{FEFF}".as_bytes()).run(&fold::count()).unwrap(), 0);
}

#[test]
fn a_bad_line_is_reported_with_its_number_on_any_number_of_threads() {
    let cases: [(&[u8], &str); 2] =
        [(b"\xff\n", "line 701 is not UTF-8"), (b"12345\n", "line 701 is longer than 4 bytes")];
    for (bad, message) in cases {
        let file = file(&[&b"1234\r\n".repeat(700), bad, &b"ok\n".repeat(300), bad].concat());
        for threads in [1, 2, 7] {
            let lines = source::file_lines(file.path()).max_len(4);
            let stopped = on_threads(threads, || lines.par_run(&fold::count())).unwrap_err();
            assert!(stopped.to_string().starts_with(message), "{stopped}");
            assert_eq!(stopped.partial, 700);
            assert!(on_threads(threads, || lines.par_run(&fold::any(|_| true))).unwrap());
        }
    }
    let missing = source::file_lines("no-such-file").par_run(&fold::count()).unwrap_err();
    assert!(missing.to_string().starts_with("no-such-file: "));
}

#[test]
fn an_endless_line_is_refused_and_bytes_need_not_be_text() {
    let stopped =
        source::lines(BufReader::new(std::io::repeat(b'a'))).run(&fold::count()).unwrap_err();
    assert!(matches!(
        stopped.error,
        SourceError::LineTooLong { line: 1, limit: source::DEFAULT_MAX_LINE_LEN, .. }
    ));
    assert_eq!(source::lines(&b"\xff\n\xfe"[..]).run_bytes(&fold::count()).unwrap(), 2);
}

#[test]
fn a_socket_is_read_no_further_than_the_fold_needs() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let mut server = BufReader::new(listener.accept().unwrap().0);

    // The client is still connected, so one read too many would hang.
    client.write_all(b"one\ntwo\n").unwrap();
    assert_eq!(source::lines(&mut server).run(&collect().take(2)).unwrap(), ["one", "two"]);
    client.write_all(b"the rest").unwrap();
    drop(client);
    assert_eq!(source::chunks(server).run(&fold::concat_map(<[u8]>::to_vec)).unwrap(), b"the rest");
}

#[test]
fn a_read_error_keeps_what_came_before() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("unplugged"))
        }
    }
    let reader = || Box::new(BufReader::new(b"a\n".chain(Broken))) as Box<dyn BufRead>;
    for stopped in
        [source::lines(reader()).run(&fold::count()), source::chunks(reader()).run(&fold::count())]
    {
        assert_eq!(
            stopped.map_err(|stopped| (stopped.to_string(), stopped.partial)),
            Err(("unplugged".into(), 1))
        );
    }
}

#[cfg(unix)]
mod children {
    use std::process::Command;

    use super::*;

    fn shell(script: &str) -> source::ChildOutput {
        source::spawn(Command::new("sh").args(["-c", script])).unwrap()
    }

    #[test]
    fn failure_is_an_error_with_the_exit_status() {
        assert_eq!(source::lines(shell("echo a; echo b")).run(&collect()).unwrap(), ["a", "b"]);
        let stopped = source::lines(shell("echo a; exit 3")).run(&collect()).unwrap_err();
        assert!(matches!(stopped.error, SourceError::Exit(status) if status.code() == Some(3)));
        assert_eq!(stopped.partial, ["a"]);
        let waiting =
            source::spawn(Command::new("cat").stdin(std::process::Stdio::piped())).unwrap();
        assert_eq!(source::lines(waiting).run(&fold::count()).unwrap(), 0);
        let error = source::spawn(&mut Command::new("no-such-program")).unwrap_err();
        assert!(error.to_string().contains("no-such-program"));
    }

    #[test]
    fn a_child_does_not_outlive_a_fold_that_stops_early() {
        let pid = source::lines(shell("echo $$; exec sleep 60"))
            .run(&collect().take(1))
            .unwrap()
            .remove(0);
        let probe = Command::new("sh").args(["-c", &format!("kill -0 {pid}")]).output().unwrap();
        assert!(!probe.status.success());
    }
}
