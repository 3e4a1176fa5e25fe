use std::io::Read;

use crate::*;

#[track_caller]
fn assert_refused(input: impl Read, line: u64, cause: &str) {
    let error = Profile::read("in.csv", input, &Options::default()).unwrap_err().to_string();
    assert!(
        error.starts_with(&format!("in.csv: line {line}: ")) && error.contains(cause),
        "{error}"
    );
}

#[test]
fn each_fault_has_its_line_and_cause() {
    let faults: [(&[u8], &str); 5] = [
        (b"1,2,3", "3 cells"),
        (b"1,\"open", "not closed"),
        (b"1,\"open\n2,\"next\"", "not closed"),
        (b"1,\0", "binary"),
        (b"1,\xff", "not UTF-8"),
    ];
    for (fault, cause) in faults {
        for (rows, end) in [(3, "\n"), (3, "\r"), (50_000, "\r\n")] {
            let good = format!("é,\"two{end}lines\"{end}").repeat(rows);
            let input = [
                format!("a,b{end}{end}{good}").as_bytes(),
                fault,
                format!("{end}1,2{end}1,2,3,4").as_bytes(),
            ]
            .concat();
            assert_refused(&input[..], 3 + 2 * rows as u64, cause);
        }
    }
}

#[test]
fn a_narrow_header_is_not_taken_for_a_title() {
    assert_refused(&b"a,b\n1,2,3\n4,5,6\n"[..], 2, "3 cells");
    assert_refused(&b"name,city\nAl,Ulm,DE\nBo,Rom,IT\n"[..], 2, "3 cells");
    assert_refused(&b"a,\"b\n1,2\n"[..], 1, "not closed");
}

#[test]
fn files_that_are_not_text() {
    assert_refused(&b"\x1f\x8b\x08\x00 and so on"[..], 1, "gzip");
    assert_refused(std::io::repeat(0), 1, "binary");
    for empty in ["", "\n \n", "\u{FEFF}"] {
        assert!(
            Profile::read("in", empty.as_bytes(), &Options::default())
                .unwrap_err()
                .to_string()
                .contains("no text")
        );
    }
}

#[test]
fn limits_end_an_endless_input() {
    let rows = "a,b\n".repeat(300);
    assert_refused(rows.as_bytes().chain(std::io::repeat(b'x')), 301, "16 MiB");
    assert_refused(
        format!("{rows}\"").as_bytes().chain(std::io::repeat(b'\n')),
        301,
        "not closed within 16 MiB",
    );
    assert_refused(("x".repeat(17 << 20) + "\n1\n").as_bytes(), 1, "16 MiB");
    assert_refused("c,".repeat(20_000).as_bytes(), 1, "limit of 16384");

    let input: String = (0..20_000).map(|n| format!("k{n}\n")).collect();
    let error =
        Profile::read("in", input.as_bytes(), &options(|options| options.by = Some("k0".into())))
            .unwrap_err();
    assert!(error.to_string().contains("more than 10000 groups"), "{error}");
}

#[test]
fn no_input_panics() {
    use rand::{Rng, SeedableRng, seq::IndexedRandom};
    let pieces: [&[u8]; 14] = [
        b",",
        b";",
        b"\t",
        b"\n",
        b"\r",
        b"\"",
        b" ",
        b"a",
        b"1",
        b"\xc3\xa9",
        b"\xe9",
        b"\xef\xbb\xbf",
        b"sep=",
        b"\xc2\xa0",
    ];
    let mut rng = rand::rngs::SmallRng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..1500 {
        let input: Vec<u8> = (0..rng.random_range(0..16))
            .flat_map(|_| pieces.choose(&mut rng).unwrap().to_vec())
            .collect();
        if let Ok(profile) = Profile::read("in", &input[..], &Options::default()) {
            let report = profile.report(&Options::default()).unwrap();
            assert!(report.columns.iter().all(|column| column.missing <= report.rows));
            accepted += 1;
        }
    }
    assert!(accepted > 500);
}
