use std::num::NonZero;

use aggregate_report::Header;

use crate::*;

const CLEAN: &str = "city,price,note\nKöln,1.5,\"a, b\"\nBonn,2.25,\nUlm,-3,x\n";

#[test]
fn files_as_people_save_them_read_as_the_clean_one() {
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{CLEAN}");
    let mut variants = vec![
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    let texts = [
        marked,
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', "\n\n,,\n  \n"),
        CLEAN.replace("2.25,", "2.25"),
        CLEAN.replace("2.25,", "2.25,N/A"),
        format!("Prices\n{CLEAN}"),
        format!("\nPrices, 2024\n\"Source\",\"us\",\n\n{CLEAN}"),
        format!("Prices,,\n,,\n{CLEAN}"),
        format!("sep=,\r\n{CLEAN}"),
        " city , price,note\n\u{A0}Köln, 1.5 ,  \"a, b\" \nBonn ,2.25, \nUlm,\t-3,x \n".to_owned(),
        "city;price;note\nKöln;1,5;a, b\nBonn;2,25;\nUlm;-3;x\n".to_owned(),
        "city\tprice\tnote\nKöln\t1.5\ta, b\nBonn\t2.25\t\nUlm\t-3\tx\n".to_owned(),
        "city|price|note\nKöln|150e-2|a, b\nBonn|2.25%|null\nUlm|-3|x\n".to_owned(),
    ];
    variants.extend(texts.map(String::into_bytes));
    for variant in variants {
        assert_eq!(
            figures(&report(&variant)),
            figures(&report(CLEAN)),
            "{:?}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn what_was_detected_is_stated() {
    let report = report(b"Title\n\na;b\nK\xf6ln;1,5\n;\nUlm\n");
    let expected = "input: windows-1252, semicolon-separated, header on line 3, 1 empty row skipped, 1 short row filled";
    assert!(report.to_text(200).contains(expected), "{}", report.to_text(200));
    assert!(report.warnings()[0].contains("--encoding"));
}

#[test]
fn each_guess_can_be_overridden() {
    let first_rows =
        |input: &[u8], change: fn(&mut Options)| report_with(input, &options(change)).first_rows;
    assert_eq!(
        first_rows(b"a\n\xb9\n", |options| options.encoding = Some("windows-1250".into())),
        [["ą"]]
    );
    assert_eq!(
        first_rows(b"a:b,c\n1:2,3\n", |options| options.delimiter = Some(':')),
        [["1", "2,3"]]
    );
    assert_eq!(first_rows(b"a,b\n", |options| options.header = Header::Absent), [["a", "b"]]);
    assert_eq!(
        first_rows(b"x,y,z\n1,2\n3,4\n", |options| options.header =
            Header::Line(NonZero::new(2).unwrap())),
        [["3", "4"]]
    );
    assert_eq!(first_rows(b"a,b\n\"1,2\n", |options| options.quotes = false), [["\"1", "2"]]);
}

#[test]
fn names_are_made_unique() {
    let names: Vec<String> =
        report("a,,a,a_3,\nx,x,x,x,x\n").columns.into_iter().map(|column| column.name).collect();
    assert_eq!(names, ["a", "column_2", "a_3_3", "a_3", "column_5"]);
}

#[test]
fn odd_but_sound_files() {
    assert_eq!(report("1,2.5\n3,4\n").rows, 2);
    assert_eq!(report("2019,2020\n3,4\n").rows, 1);
    assert_eq!((report("a,b\n").rows, report("a,b").columns.len()), (0, 2));
    assert_eq!(figures(&report("x\n1,5\n2,25\n")), figures(&report("x\n1.5\n2.25\n")));
    assert_eq!(report("a\tb\n\"Al\" Smith\t5\" pipe\n").first_rows, [["\"Al\" Smith", "5\" pipe"]]);
    assert_eq!(report("a,tags\n1,x|y\n2,z|w\n").columns.len(), 2);
}

#[test]
fn quoted_line_breaks_survive_wherever_threads_split_the_file() {
    let cells = ["one\r\n\"two\",\r\nthree", "\n,\n,\"\n\".", "é"];
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(["n", "text"]).unwrap();
    (0..90_000).for_each(|n| writer.write_record([&(n % 7).to_string(), cells[n % 3]]).unwrap());
    let input = writer.into_inner().unwrap();
    for threads in [1, 3] {
        let report =
            report_with(&input, &options(|options| options.threads = NonZero::new(threads)));
        let counts: Vec<_> = report.columns[1]
            .categories
            .iter()
            .flatten()
            .map(|c| (c.value.as_str(), c.count))
            .collect();
        assert_eq!(counts, [(cells[1].trim(), 30_000), (cells[0], 30_000), (cells[2], 30_000)]);
    }
}

#[test]
fn a_legacy_letter_far_down_decides_the_encoding() {
    let report = report([&b"x\n"[..], &b"plain\n".repeat(100_000), b"caf\xe9"].concat());
    assert_eq!(report.columns[0].categories.as_ref().unwrap()[1].value, "café");
}

#[test]
fn a_title_that_may_be_the_header_gets_a_warning() {
    let warnings = |input: &str| report(input).warnings().join("\n");
    assert!(warnings("a,b\nx,y,z\nu,v,3\nw,q,4\n").contains("\"a,b\" was skipped as a title"));
    assert!(warnings("name,\nbob,x\nann,3\n").contains("--header-line"));
    for plain in [CLEAN.to_owned(), format!("Prices\n\n{CLEAN}"), format!("sep=,\r\n{CLEAN}")] {
        assert_eq!(warnings(&plain), "");
    }
}
