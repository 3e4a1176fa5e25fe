use aggregate::source::BadRows;
use aggregate::{fold, prelude::*};

use crate::common::on_threads;
use crate::*;

fn pair(line: &str) -> Result<(&str, i64), String> {
    let (word, number) = line.split_once(' ').ok_or("there is no space")?;
    Ok((word, number.parse().map_err(|error| format!("{error}"))?))
}

#[derive(Debug, Aggregate)]
#[aggregate(sample = (&str, i64))]
struct Pairs(#[aggregate(by = sample.0, of = sample.1)] Mapped<String, Vec<i64>>);

#[test]
fn lines_are_parsed_in_order_and_a_bad_one_has_its_number() {
    let good: String = (0..50_000).map(|n| format!("word {n}\r\n")).collect();
    let files = [
        file(format!("\u{FEFF}{good}")),
        file([good.as_bytes(), b"\xff 1\nword x\n\nlast 1"].concat()),
    ];
    for threads in [1, 3] {
        let (source, mut skipped) =
            (|| source::file_lines(source::files(&files)).parse(pair), BadRows::default());
        let error = on_threads(threads, || source().aggregate::<Pairs>().unwrap_err());
        assert_eq!((error.file(), error.line()), (files[1].path().to_str(), Some(50_001)));

        let lenient =
            source::file_lines(source::files(&files)).parse(pair).skip_bad_rows(&mut skipped);
        let Pairs(words) = on_threads(threads, || lenient.aggregate().unwrap());
        assert!(
            words["word"].iter().copied().eq((0..50_000).chain(0..50_000)) && words["last"] == [1]
        );
        assert!(
            skipped.count() == 3
                && skipped.first()[1]
                    .to_string()
                    .ends_with("line 50002: \"word x\": invalid digit found in string")
        );
    }
}

#[test]
fn readers_closures_and_limits() {
    let factor = &3;
    let lines = |max_len| {
        source::lines(&b"1\n20\n"[..])
            .max_len(max_len)
            .parse(|line: &str| line.parse().map(|n: i64| n * factor))
    };
    assert_eq!(lines(2).rows().aggregate::<Sum>(), Ok(Sum(63)));
    assert_eq!(lines(1).rows().aggregate::<Sum>().unwrap_err().line(), Some(2));
    assert_eq!(
        source::file_lines(source::files([&file("a\nb"), &file("c\n")]))
            .par_run(&fold::count())
            .unwrap(),
        3
    );
}
