use aggregate::source::{self, Csv, Files, ReadError, ReadErrorKind, RowIter, RowsOf};
use aggregate::{fold, prelude::*};
use serde::Deserialize;

#[derive(Debug, PartialEq, Deserialize)]
struct Sale { city: String, cents: i64, rating: Option<u8> }

#[derive(Aggregate)]
#[aggregate(sample = Sale, params = i64)]
struct Over(#[aggregate(when = sample.cents > *params)] Count);

#[test]
fn patterns_and_rows() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("2.csv"), "cents,city,rating\n7,Rome,\n")?;
    std::fs::write(folder.path().join("1.csv"), "city,cents,rating\nOslo,5,4\nOslo,1,2\n")?;
    std::fs::write(folder.path().join("notes.txt"), "not a table")?;
    let sales = || -> RowsOf<'_, Csv<'_, Files>, Sale> { source::csv(source::glob(folder.path().join("*.csv"))).rows() };

    let in_order: RowIter<'_, _, i64> = sales().map(|sale| sale.cents).into_iter();
    assert_eq!(in_order.collect::<Result<Vec<i64>, ReadError>>()?, [5, 1, 7]);
    assert_eq!(sales().filter(|sale| sale.cents > 1).filter_map(|sale| sale.rating).aggregate::<Sum>()?, Sum(4));
    let cities: Mapped<String, Count> = sales().aggregate_by(|sale| &sale.city)?;
    let odd: Mapped<_, Count> = sales().aggregate_by_owned(|sale| (sale.city.clone(), sale.cents % 2))?;
    assert_eq!((cities["Oslo"], odd.len()), (Count(2), 2));
    assert_eq!(sales().par_run(&fold::count())?, sales().run(&fold::count())?);

    let mut over: Over = sales().aggregate_with(&4)?;
    sales().push_to_with(&mut over, &6)?;
    source::csv(folder.path().join("1.csv")).push_to_with(&mut over, &0)?;
    assert_eq!(over.0, Count(5));

    let none = source::csv(source::glob(folder.path().join("*.tsv"))).rows::<Sale>().aggregate::<Count>();
    assert!(none.is_err());
    // A list is read as it is given, also with a file twice.
    let twice = source::files([folder.path().join("2.csv"), folder.path().join("2.csv")]);
    assert_eq!(source::csv(twice).rows::<Sale>().aggregate::<Count>()?, Count(2));
    Ok(())
}

#[test]
fn options_of_text() -> Result<(), ReadError> {
    let csv = |text: &'static str| source::csv(source::reader("text", text.as_bytes()));
    let mut total = Sum(1);
    csv("city,cents\n-,EUR\nOslo,5\n").skip_rows(1).columns(["cents"]).rows::<i64>().push_to(&mut total)?;
    assert_eq!(total, Sum(6_i64));
    assert_eq!(csv("a,b\nx,-\n").strict().missing(["-"]).rows::<(String, Option<i64>)>().aggregate::<Count>()?, Count(1));
    let error = csv("a\n1 200\n").strict().rows::<i64>().aggregate::<Sum>().unwrap_err();
    assert_eq!((error.line(), matches!(error.kind(), ReadErrorKind::Io(_))), (Some(2), false));

    let json = source::json_lines(source::reader("json", &b"{\"a\":1,\"b\":\"x\"}\n"[..]));
    assert_eq!(json.columns(["b", "a"]).rows::<(String, i64)>().aggregate::<Mapped<String, Sum>>()?["x"], Sum(1));
    assert_eq!(source::cell::printable("a\u{1b}").contains('\u{1b}'), false);
    Ok(())
}
