//! Naming a table's keys, pivots and shares.

use std::collections::BTreeMap;

use aggregate::{Table, TableError, prelude::*};
use rand::Rng;
use serde::Serialize;
use serde_json::json;

use super::json;
use crate::common::rng;

fn csv(table: Result<Table, TableError>) -> String {
    super::csv(&table.unwrap())
}

type Sale = (&'static str, i8, f64, f64);

#[derive(Aggregate)]
#[aggregate(sample = Sale, output = Figures, output_derive(Serialize))]
#[aggregate(computed(margin: f64 = self.profit.0 / self.revenue.0))]
struct Region {
    #[aggregate(by = sample.1, of = sample.2)]
    months: Mapped<i8, Sum<f64>>,
    #[aggregate(of = sample.2)]
    revenue: Sum<f64>,
    #[aggregate(of = sample.2 - sample.3)]
    profit: Sum<f64>,
}

fn by_month(sales: &[Sale]) -> Result<Table, TableError> {
    let regions: Mapped<&str, Region> = sales.iter().map(|sale| (sale.0, *sale)).aggregate();
    Table::new(&regions.finish())?
        .keys_of("months", ["region", "month"])?
        .pivot("month")?
        .share("revenue")
}

#[test]
fn a_map_inside_rows_becomes_their_columns() {
    let sales =
        [("n", 10, 4.0, 3.0), ("s", 2, 6.0, 6.0), ("n", 9, 4.0, 1.0), ("s", 10, 18.0, 12.0)];
    assert_eq!(
        csv(by_month(&sales)),
        "region,2,9,10,revenue,revenue_share,profit,margin\nn,,4.0,4.0,8.0,0.25,4.0,0.5\ns,6.0,,18.0,24.0,0.75,6.0,0.25\n"
    );
    assert_eq!(csv(by_month(&[])), "region\n");
}

#[test]
fn every_value_lands_in_the_cell_of_its_keys() {
    let mut rng = rng(1);
    let cells: BTreeMap<(u8, i8, u8), i32> = (0..60)
        .map(|n| ((rng.random_range(0..4), rng.random_range(-12..12), rng.random_range(0..3)), n))
        .collect();
    let rows = json(&Table::new(&cells).unwrap().keys(["a", "b", "c"]).pivot("b").unwrap());
    let mut found = BTreeMap::new();
    for row in rows.as_array().unwrap() {
        let key = |name: &str| row[name].as_u64().unwrap() as u8;
        for (name, value) in row.as_object().unwrap() {
            if let (Ok(b), Some(value)) = (name.parse::<i8>(), value.as_i64()) {
                assert_eq!(found.insert((key("a"), b, key("c")), value as i32), None);
            }
        }
    }
    assert_eq!(found, cells);
}

#[test]
fn pivoted_columns_have_their_order_and_stay_text() {
    #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
    enum Month {
        Jan,
        Feb,
    }
    let months = BTreeMap::from([
        ((1, Some(Month::Feb)), (1, 2)),
        ((2, Some(Month::Jan)), (3, 4)),
        ((2, None), (5, 6)),
    ]);
    assert_eq!(
        csv(Table::new(&months).unwrap().pivot("key2")),
        "key,Jan.0,Jan.1,Feb.0,Feb.1,null.0,null.1\n1,,,1,2,,\n2,3,4,,,5,6\n"
    );
    assert_eq!(csv(Table::new(&[("=A1", 1), ("b", 2)][..]).unwrap().pivot("key")), "'=A1,b\n1,2\n");

    #[derive(Serialize)]
    struct Both {
        sold: BTreeMap<u8, u8>,
        lost: BTreeMap<u8, u8>,
    }
    let shops = BTreeMap::from([
        ("x", Both { sold: [(1, 7)].into(), lost: [].into() }),
        ("y", Both { sold: [].into(), lost: [(1, 8)].into() }),
    ]);
    let table = Table::new(&shops).unwrap().keys(["shop", "day", "day"]);
    assert_eq!(csv(table.pivot("day")), "shop,sold.1,lost.1\nx,7,\ny,,8\n");
}

#[test]
fn what_cannot_be_done_is_an_error() {
    let table = || Table::new(&vec![("a", "x"), ("a", "y")]).unwrap();
    let error = |table: Result<Table, TableError>| table.unwrap_err().to_string();
    assert!(error(table().pivot("key")).contains("same keys"));
    assert!(error(table().pivot("value")).contains("the keys are \"key\""));
    assert!(error(table().share("value")).contains("more than numbers"));
    assert!(error(table().share("key")).contains("it is a key"));
    assert!(error(table().share("valeu")).contains("no column"));
    assert!(error(table().keys_of("al", ["k"])).contains("no part"));
    assert!(error(table().keys_of("all", ["k", "l"])).contains("not 2"));
    assert_eq!(
        csv(Table::new(&vec![(1, Some(0)), (2, None)]).unwrap().share("value")),
        "key,value,value_share\n1,0,\n2,,\n"
    );
}

#[derive(Serialize)]
struct Hits<E> {
    count: u8,
    errors: E,
    routes: Vec<(&'static str, u64)>,
}

fn hits(errors: impl Serialize) -> Table {
    Table::new(&Hits { count: 1, errors, routes: vec![("/", 1)] }).unwrap()
}

#[test]
fn a_name_does_not_land_on_another_part() {
    let routes = json!([{ "route": "/", "routes": 1 }]);
    assert_eq!(json(&hits(Vec::<(String, u64)>::new()).keys(["error", "route"]))["routes"], routes);
    assert_eq!(
        json(&hits(Vec::<((u8, u8), u64)>::new()).keys(["a", "b", "route"]))["routes"],
        routes
    );
    assert_eq!(
        json(&hits(BTreeMap::<(u8, u8), u8>::new()).keys(["a", "b", "route"]))["routes"],
        routes
    );
    assert_eq!(json(&hits(Vec::<f64>::new()).keys(["route"]))["routes"], routes);
}

#[test]
fn named_parts_give_json_one_shape() {
    #[derive(Serialize)]
    struct Log {
        lines: u8,
        errors: Vec<(u16, u64)>,
    }
    let written = |errors| {
        json(&Table::new(&Log { lines: 1, errors }).unwrap().keys_of("errors", ["status"]).unwrap())
    };
    assert_eq!(written(vec![]), json!({ "all": [{ "lines": 1 }], "errors": [] }));
    assert_eq!(
        written(vec![(500, 2)]),
        json!({ "all": [{ "lines": 1 }], "errors": [{ "status": 500, "errors": 2 }] })
    );
}
