//! Our side of `benches/peers/run --only everyday`, which sets `DATA` to the file and `FORMAT` to the way
//! to ask. Run alone, this does nothing.

mod answers;
#[path = "../common/mod.rs"]
mod common;
mod flights;
mod memory;
mod owned;
mod weather;

use aggregate::{prelude::*, source};
use common::answers::{Bench, setting};

fn main() {
    let bench = Bench::from_settings("1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16");
    let path: &str = &setting("DATA", "");
    match setting("FORMAT", "").as_str() {
        "flights.parquet" => flights::ask!(bench, source::parquet(path)),
        "flights.csv" => flights::ask!(bench, source::csv(path)),
        "weather.parquet" => weather::ask!(bench, source::parquet(path)),
        "weather.csv" => weather::ask!(bench, source::csv(path)),
        "owned" => owned::ask(&bench, path),
        "memory" => memory::ask(path),
        _ => {}
    }
}
