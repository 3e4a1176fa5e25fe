//! Layouts and spellings that everyday files have.

use jiff::civil::{Date, date};

use crate::*;

#[test]
fn rows_under_the_header_can_be_skipped() {
    let text = "day,depth\n\"the\nday\",m\n\n# a note\nx,y\n1,2.5\n2,oops\n";
    let rows = |skipped: u64| {
        csv(text).skip_rows(skipped).rows::<(u8, f64)>().into_iter().collect::<Vec<_>>()
    };
    assert_eq!((&rows(2)[0], rows(2)[1].as_ref().unwrap_err().line()), (&Ok((1, 2.5)), Some(8)));
    assert!(rows(1)[0].is_err() && rows(4).is_empty() && rows(u64::MAX).is_empty());

    let long = file((0..100_000).fold("n\n".to_owned(), |text, n| text + &format!("{n}\n")));
    let rest: Vec<u32> = source::csv(&long).skip_rows(1000).rows::<u32>().aggregate().unwrap();
    assert_eq!(rest, Vec::from_iter(1000..100_000));
}

#[test]
fn the_code_of_a_currency_is_a_unit() {
    assert_eq!(read("a,b\nx,\"1,200.50 SEK\"\ny,SEK -7\n"), Ok(vec![('x', 1200.5), ('y', -7.0)]));
    assert!(
        refusal::<(char, f64)>("a,b\nx,5 SEK\ny,6 NOK\n")
            .contains("has NOK, where the column has SEK")
    );
    assert!(refusal::<(char, f64)>("a,b\nx,5 KGS\n").contains("not a number"));
}

#[test]
fn the_firsts_of_months_settle_the_order_in_a_file() {
    let months = |len: i16| (0..len).map(|n| date(2020 + n / 12, (n % 12 + 1) as i8, 1));
    for format in ["%d/%m/%Y\n", "%m/%d/%Y\n"] {
        let read = |len: i16| {
            let text = months(len)
                .fold("day\n".to_owned(), |text, day| text + &day.strftime(format).to_string());
            source::csv(&file(text)).rows::<Date>().aggregate::<Vec<Date>>()
        };
        assert_eq!(read(30), Ok(months(30).collect()));
        assert!(read(12).unwrap_err().to_string().contains("date_order"));
    }
}

#[test]
fn a_first_row_that_is_like_the_others_is_data() {
    assert_eq!(
        read("p,A,3\nq,B,5\nr,A,9\n"),
        Ok(vec![('p', 'A', 3), ('q', 'B', 5), ('r', 'A', 9)])
    );
    assert_eq!(read("  1.5\n  2.5\n"), Ok(vec![1.5, 2.5]));
}
