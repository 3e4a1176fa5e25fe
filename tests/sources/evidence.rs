//! The row type is evidence of the header and the delimiter, and a column feeds one field at most.

use aggregate::source::ReadErrorKind;
use serde::Deserialize;

use crate::*;

macro_rules! rows {
    ($($(#[$outer:meta])* struct $name:ident $fields:tt)*) => {$(
        #[derive(Debug, Clone, PartialEq, Deserialize)]
        $(#[$outer])*
        struct $name $fields
    )*};
}

#[test]
fn a_column_feeds_one_field() {
    rows! {
        struct Address { address: String, #[serde(default)] address_2: String }
        struct Score { score: u8, score_2: u8 }
        struct Cased { name: String, #[serde(default, rename = "Name")] other: String }
        struct Aliased { #[serde(alias = "cost", alias = "amount")] price: u8 }
    }
    let address = Address { address: "a".into(), address_2: String::new() };
    assert_eq!(read("score,address\n1,a\n"), Ok(vec![address]));
    assert!(refusal::<Score>("address,score\na,1\n").contains("no column \"score_2\""));
    assert_eq!(read("name\na\n"), Ok(vec![Cased { name: "a".into(), other: String::new() }]));
    assert!(refusal::<Cased>("NAME\na\n").contains("fits both"));
    assert!(refusal::<Aliased>("a,b\nx,y\n").contains(r#""amount" or "cost" or "price""#));
}

#[test]
fn flattened_fields_find_their_columns_and_name_a_bad_one() {
    rows! {
        struct Paid { total: f64, tip: Option<f64>, #[serde(default)] paid_on: Option<jiff::civil::Date> }
        struct Bill { table: u8, note: Option<String>, #[serde(flatten)] paid: Paid }
        struct Rest { tip: Option<f64>, #[serde(flatten)] rest: std::collections::BTreeMap<String, u8> }
    }
    let paid = Paid { total: 10.0, tip: Some(2.5), paid_on: None };
    let bill = Bill { table: 1, note: Some("a".into()), paid };
    assert_eq!(read("Table,Note,Total,Tip,Other\n1,a,10,2.5,x\n"), Ok(vec![bill]));
    let rest = Rest { tip: Some(2.5), rest: [("Day Part".to_owned(), 1)].into() };
    assert_eq!(read("Tip,Day Part\n2.5,1\n"), Ok(vec![rest]));

    let cases =
        [("1,a,10,2x,,y", "Tip"), ("1,a,x,x,,x", "Total"), ("1,a,10,2,2023-02-30,y", "Paid On")];
    for ((row, column), before) in cases.into_iter().zip(["", "1,,1,,,\n", ""]) {
        let error = read::<Bill>(&format!("Table,Note,Total,Tip,Paid On,Other\n{before}{row}\n"))
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.column()),
            (ReadErrorKind::BadRow, Some(column)),
            "{error}"
        );
    }
}

#[test]
fn a_first_line_that_reads_as_a_row_is_not_dropped() {
    fn is_unclear<T: DeserializeOwned + Clone + Send>(text: &str) -> bool {
        read::<T>(text).is_err_and(|error| error.cause().contains("`.no_header()`"))
    }
    #[derive(Clone, Deserialize)]
    enum Side {
        Buy,
        Sell,
    }
    assert_eq!(read::<i64>("1999\n5\n7\n"), Ok(vec![1999, 5, 7]));
    for first in ["2000", "2500", "NA", "007"] {
        assert!(is_unclear::<(String, i64)>(&format!("Oslo,{first}\nRome,7\n")), "{first}");
    }
    assert!(is_unclear::<(String, Option<i64>)>("Oslo,\nRome,7\n"));
    assert!(is_unclear::<(String, bool)>("Oslo,yes\nRome,no\n"));
    assert!(is_unclear::<(String, Side)>("Oslo,Buy\nRome,Sell\n"));
    assert!(is_unclear::<(String, jiff::civil::Time)>("Oslo,6:15\nRome,7:00\n"));
    assert!(is_unclear::<Vec<u16>>("2019,2020\n3,4\n"));
    assert_eq!(read("total,2020\n1,2\n"), Ok(vec![(1, 2)]));
    assert_eq!(read("name,\nAnn,2\n"), Ok(vec![("Ann".to_owned(), 2)]));
}

#[test]
fn the_delimiter_and_the_header_are_those_that_the_fields_fit() {
    rows! {
        struct V { v: String }
        struct Room { room_name: String }
        struct Reading { year: u16, temp: f64 }
        struct Total { total: String }
    }
    assert_eq!(read::<String>("room name\nHall 1\nHall 2\n").unwrap(), ["Hall 1", "Hall 2"]);
    assert_eq!(read::<Room>("room name\nHall 1\nHall 2\n").unwrap()[1].room_name, "Hall 2");
    assert_eq!(read::<V>("v\nred;blue\ngreen;blue\n").unwrap()[0].v, "red;blue");
    assert_eq!(read::<V>("v,w\na;b;c,d\ne;f;g,h\n").unwrap()[0].v, "a;b;c");
    assert_eq!(read::<u8>("id mark\n1 250\n2 350\n"), Ok(vec![1, 2]));
    assert_eq!(read("first last\nAnn Lee\n"), Ok(vec![("Ann".to_owned(), "Lee".to_owned())]));
    let below = "Source,Site,Lat,Lon\nLAB,17,10.5,20.5\nYear,Month,Temp\n2020,1,3.5\n";
    assert_eq!(read(below), Ok(vec![Reading { year: 2020, temp: 3.5 }]));
    assert!(refusal::<Total>("item,n\na,1\ntotal,1\nb,2\n").contains("no column"));
}

#[test]
fn a_row_may_start_as_a_comment_does() {
    let bolt = ("# 7 bolt".to_owned(), "bent\nsent back, refunded".to_owned());
    assert_eq!(read("item,note\n# 7 bolt,\"bent\nsent back, refunded\"\n"), Ok(vec![bolt]));
    assert_eq!(read::<String>("item\n# 1 fan\nbolt\n").unwrap(), ["# 1 fan", "bolt"]);
    assert_eq!(read::<u8>("# about\nn\n1\n# checked\n2\n"), Ok(vec![1, 2]));
    assert_eq!(read("a,b\n1,2\n# 5\" or \"6\n# so,\"far\n3,4\n"), Ok(vec![(1, 2), (3, 4)]));

    let headless =
        |text| csv(text).no_header().rows::<(String, u8)>().aggregate::<Vec<_>>().unwrap();
    let fans = [("# 1 fan".to_owned(), 3), ("# 2 fan".to_owned(), 4), ("bolt".to_owned(), 5)];
    assert_eq!(headless("# about\n# item, count\n# 1 fan,3\n# 2 fan,4\nbolt,5\n"), fans);
    assert_eq!(read("v\n1\n\"\"\n3\n"), Ok(vec![Some(1), None, Some(3)]));
}

#[test]
fn a_decimal_comma_in_one_column_puts_the_others_in_doubt() {
    rows! {
        struct Both { price: f64, qty: f64 }
        struct Quantity { qty: f64 }
    }
    let text = "price,qty\n\"12,50\",1.200\n";
    assert!(refusal::<Both>(text).contains(".decimal_mark("));
    assert!(refusal::<Quantity>(text).contains(".decimal_mark("));
    assert_eq!(read::<Both>(&format!("{text}1,\"2,5\"\n")).unwrap()[0].qty, 1200.0);
}

#[test]
fn strict_reading_guesses_nothing_and_takes_options() {
    rows! {
        #[serde(deny_unknown_fields)]
        struct Only { a: u8 }
        struct Price { price: Option<f64> }
    }
    fn strict<T: DeserializeOwned + Clone + Send>(text: &str) -> Result<Vec<T>, ReadError> {
        csv(text).strict().rows::<T>().aggregate()
    }
    assert_eq!(strict("a\n1\n"), Ok(vec![Only { a: 1 }]));
    assert_eq!(strict::<Only>("a,b\n1,2\n").unwrap_err().column(), Some("b"));
    let refused = [
        "Price\n1\n",
        "price\n 1\n",
        "price\nNA\n",
        "price\n\"1,5\"\n",
        "title\nprice\n1\n",
        "price;b\n1;2\n",
        "price\n# note\n",
        "price,b\n1\n",
        "price,b\n1,2,\n",
        "price,b\n1,\"a\"b\n",
    ];
    for text in refused {
        assert!(strict::<Price>(text).is_err(), "{text:?}");
    }
    assert!(strict::<jiff::civil::Date>("day\n13.02.2024\n").is_err());
    assert_eq!(strict("1,2\n,\n"), Ok(vec![(None::<u8>, None::<u8>)]));

    let source =
        csv("x\nprice;b\n-;\n1,5;\n").missing(["-"]).delimiter(b';').strict().header_line(2);
    let rows = source.decimal_mark(source::cell::DecimalMark::Comma).rows::<Price>().aggregate();
    assert_eq!(rows, Ok(vec![Price { price: None }, Price { price: Some(1.5) }]));
}

#[test]
fn flatten_finds_loose_names_where_unknown_fields_are_denied() {
    #[derive(Debug, Clone, PartialEq, serde::Deserialize)]
    #[serde(tag = "kind", deny_unknown_fields)]
    enum Tagged {
        Sale { unit_price: f64 },
    }
    rows! {
        struct Price { unit_price: f64 }
        #[serde(deny_unknown_fields)]
        struct Outer { id: u8, #[serde(flatten)] price: Price }
        struct Inner { #[serde(flatten)] entry: Tagged }
    }
    let outer = |text: &str| csv(text).rows::<Outer>().aggregate::<Vec<Outer>>();
    assert_eq!(
        outer("ID,Unit Price\n1,1.5\n"),
        Ok(vec![Outer { id: 1, price: Price { unit_price: 1.5 } }])
    );
    assert!(outer("ID,Unit Price,Note\n1,1.5,x\n").unwrap_err().cause().contains("`Note`"));
    assert_eq!(outer("ID,Unit Price\n1,x\n").unwrap_err().kind(), source::ReadErrorKind::BadRow);
    let inner = csv("kind,Unit Price\nSale,1.5\n").rows::<Inner>().aggregate();
    assert_eq!(inner, Ok(vec![Inner { entry: Tagged::Sale { unit_price: 1.5 } }]));
}
