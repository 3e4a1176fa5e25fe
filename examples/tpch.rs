//! TPC-H query 1, in exact decimals, on a Parquet file of `lineitem`.
//!
//!     tpchgen-cli parquet --scale-factor 1 --tables lineitem
//!     cargo run --release --features parquet --example tpch lineitem.parquet
//!
//! With no file, the same structs read a few rows of CSV.

use std::error::Error;

use aggregate::{Table, prelude::*, source};
use jiff::civil::{Date, date};
use rust_decimal::Decimal;

const LAST_DAY: Date = date(1998, 9, 2);
const A_FEW_ROWS: &str = "\
l_returnflag,l_linestatus,l_quantity,l_extendedprice,l_discount,l_tax,l_shipdate
A,F,12,1500.50,0.05,0.02,1994-03-01
N,O,3,420.00,0.00,0.08,1997-11-20
N,O,40,9100.25,0.10,0.01,1998-10-05
";

#[derive(serde::Deserialize)]
struct Item<'a> {
    l_returnflag: &'a str,
    l_linestatus: &'a str,
    l_quantity: Decimal,
    l_extendedprice: Decimal,
    l_discount: Decimal,
    l_tax: Decimal,
    l_shipdate: Date,
}

impl Item<'_> {
    fn discounted(&self) -> Decimal {
        self.l_extendedprice * (Decimal::ONE - self.l_discount)
    }
}

#[derive(Aggregate)]
#[aggregate(sample = Item<'_>, table)]
struct Totals {
    #[aggregate(of = sample.l_quantity)]
    quantity: Sum<Decimal>,
    #[aggregate(of = sample.l_extendedprice)]
    price: Sum<Decimal>,
    #[aggregate(of = sample.discounted())]
    discounted: Sum<Decimal>,
    #[aggregate(of = sample.discounted() * (Decimal::ONE + sample.l_tax))]
    charge: Sum<Decimal>,
    #[aggregate(of = sample.l_quantity)]
    mean_quantity: MeanOf<Decimal>,
    #[aggregate(of = sample.l_extendedprice)]
    mean_price: MeanOf<Decimal>,
    #[aggregate(of = sample.l_discount)]
    mean_discount: MeanOf<Decimal>,
    rows: Count,
}

#[derive(Aggregate)]
#[aggregate(sample = Item<'_>, table)]
struct Pricing {
    #[aggregate(when = sample.l_shipdate <= LAST_DAY, by = (sample.l_returnflag, sample.l_linestatus))]
    groups: Mapped<(String, String), Totals>,
}

/// The benchmark calls this too.
pub fn answer(path: Option<String>) -> Result<Table, Box<dyn Error>> {
    let pricing: Pricing = match path {
        Some(path) => source::parquet(path).aggregate()?,
        None => source::csv(source::reader("sample", A_FEW_ROWS.as_bytes())).aggregate()?,
    };
    Ok(Table::of(pricing)?.keys(["flag", "status"]))
}

fn main() -> Result<(), Box<dyn Error>> {
    Ok(answer(std::env::args().nth(1))?.write_csv(std::io::stdout())?)
}
