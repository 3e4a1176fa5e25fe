//! The scanner equals `csv-core`, no size of chunk changes a result, and nothing panics.
#![no_main]

#[path = "../sources/oracle.rs"]
mod oracle;

use aggregate::source::{self, BadRows};
use aggregate::fold;

type Typed = (Option<f64>, Option<jiff::civil::DateTime>, Option<i64>);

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
