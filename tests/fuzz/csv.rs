//! The scanner equals `csv-core`, strict reading equals the `csv` crate, no size of chunk changes a result, and nothing panics.
#![no_main]

#[path = "../sources/oracle.rs"]
mod oracle;

use aggregate::source::{self, BadRows};
use aggregate::fold;

type Typed = (Option<f64>, Option<jiff::civil::DateTime>, Option<i64>);

#[derive(Debug, Clone, PartialEq, serde::Deserialize)]
struct Named {
    a: Option<String>,
    #[serde(default)]
    b: Option<i64>,
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [chunk_len, bytes @ ..] = input else { return };
    let chunk_len = usize::from(*chunk_len) + 1;

    let path = std::env::temp_dir().join(format!("aggregate-fuzz-{}", std::process::id()));
    std::fs::write(&path, [b"a,b,c\n", bytes].concat()).unwrap();
    let found = oracle::by_source(&path, chunk_len);
    assert_eq!(found, oracle::by_source(&path, 1 << 20));
    let text = std::str::from_utf8(bytes).ok().filter(|text| !text.contains(['\0', '\u{FEFF}']));
    if let Some(expected) = text.and_then(oracle::by_csv_core) {
        assert_eq!(found, Ok(expected));
    }

    type Strict = (String, Option<u16>, Option<String>);
    let strict = source::csv(&path).strict().chunk_len(chunk_len).rows::<Strict>().run(&fold::to_vec());
    let theirs: Option<Vec<Strict>> = csv::Reader::from_path(&path).unwrap().deserialize().map(Result::ok).collect();
    match (strict, theirs) {
        (Ok(ours), Some(theirs)) => assert_eq!(ours, theirs),
        (Err(error), Some(_)) => assert!(error.cause().contains("quote"), "{error}"),
        (ours, None) => assert!(ours.is_err()),
    }

    let named = |chunk_len: usize| source::csv(source::reader("input", bytes)).chunk_len(chunk_len).rows::<Named>().run(&fold::to_vec());
    assert_eq!(named(chunk_len), named(1 << 20));
    let _ = source::csv(source::reader("input", bytes)).no_header().rows::<(String,)>().run(&fold::count());

    let detected = |chunk_len: usize| {
        let mut skipped = BadRows::default();
        let source = source::csv(source::reader("input", bytes));
        let rows = source.chunk_len(chunk_len).skip_bad_rows(&mut skipped).rows::<Vec<Option<String>>>().run(&fold::to_vec());
        (rows, skipped)
    };
    assert_eq!(detected(chunk_len), detected(1 << 20));
    let mut skipped = BadRows::default();
    let typed = source::csv(source::reader("input", bytes));
    let _ = typed.skip_bad_rows(&mut skipped).rows::<Typed>().run(&fold::count());
});
