use std::io::Read;

use aggregate::prelude::*;
use aggregate::source::{BadRows, ReadErrorKind};

use crate::common::on_threads;
use crate::*;

type Row = (u32, String);

/// Rows of two lines each, of which some are `bad`.
fn with_bad_rows(bad: &[u8], places: &[u32]) -> Vec<u8> {
    let row = |n: u32| {
        if places.contains(&n) { bad.to_vec() } else { format!("{n},\"é\nb\"\n").into_bytes() }
    };
    b"n,text\n".iter().copied().chain((0..3000).flat_map(row)).collect()
}

#[test]
fn the_first_bad_row_ends_the_run_or_all_are_skipped() {
    let faults: [(&[u8], &str); 6] = [
        (b"x,\"\n\"\n", "column \"n\": cell \"x\": this is not a number"),
        (b"-1,a\n\n", "cell \"-1\": this is not a whole number in the range of `u32`"),
        (b"NA,a\n\n", "the field is not an `Option`"),
        (b"1\n\n", "column \"text\": the row ends before this column"),
        (b"1,2,3\n\n", "3 cells, where the first row has 2"),
        (b"1,\xff\n\n", "not UTF-8"),
    ];
    let places: Vec<u32> = (1400..3000).step_by(100).collect();
    for (bad, cause) in faults {
        let (text, threads) = (with_bad_rows(bad, &places), 1 + bad.len() % 4);
        let path = file(&text);
        let mut skipped = [BadRows::default(), BadRows::default()];
        let (errors, counts) = on_threads(threads, || {
            let (from_file, from_reader) =
                (|| source::csv(&path).chunk_len(100), || csv(&text).chunk_len(100));
            let [first, second] = &mut skipped;
            (
                [
                    from_file().rows::<Row>().aggregate::<Count>(),
                    from_reader().rows::<Row>().aggregate(),
                ],
                [
                    from_file().skip_bad_rows(first).rows::<Row>().aggregate(),
                    from_reader().skip_bad_rows(second).rows::<Row>().aggregate(),
                ],
            )
        });
        assert_eq!(counts, [Ok(Count(2984)), Ok(Count(2984))]);
        for (error, skipped) in errors.map(Result::unwrap_err).iter().zip(skipped) {
            assert!(
                error.to_string().contains(": line 2802: ") && error.to_string().contains(cause),
                "{error}"
            );
            assert_eq!((skipped.count(), &skipped.first()[0]), (16, error));
            assert!(
                skipped
                    .first()
                    .iter()
                    .map(|error| error.line().unwrap())
                    .eq((2802..).step_by(200).take(10))
            );
        }
    }
}

#[test]
fn faults_of_the_whole_input_are_never_skipped() {
    fn error(input: impl Read) -> ReadError {
        source::csv(source::reader("in", input))
            .skip_bad_rows(&mut BadRows::default())
            .rows::<Row>()
            .aggregate::<Count>()
            .unwrap_err()
    }
    let rows = "1,a\n".repeat(300);
    let errors = [
        (error(format!("n,t\n{rows}1,\"open\n2,b\n").as_bytes()), "line 302: a quote opens here"),
        (error(format!("n,t\n{rows}1,\0\n").as_bytes()), "line 302: a NUL byte"),
        (
            error(format!("n,t\n{rows}").as_bytes().chain(std::io::repeat(b'x'))),
            "line 302: a row is longer than the limit of 16 MiB",
        ),
        (error("c,".repeat(20_000).as_bytes()), "limit of 16384"),
        (error(&b"PK\x03\x04.."[..]), "a zip archive"),
        (error(&b"{\"n\": 1}\n"[..]), "`source::json_lines`"),
        (error(&b""[..]), "no text"),
    ];
    for (error, cause) in errors {
        assert!(
            error.to_string().starts_with("in: ") && error.to_string().contains(cause),
            "{error}"
        );
    }
    let absent = source::csv("no such file").rows::<Row>().aggregate::<Count>().unwrap_err();
    assert_eq!(
        (absent.kind(), absent.file()),
        (ReadErrorKind::Io(std::io::ErrorKind::NotFound), Some("no such file"))
    );
}

#[test]
fn a_message_holds_no_control_character() {
    let message = refusal::<u8>("a\x1b\n\"\x1b[2J\u{202E}\"\n");
    assert!(!message.contains(['\x1b', '\u{202E}']), "{message}");
}
