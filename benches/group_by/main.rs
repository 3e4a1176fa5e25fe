//! Our side of `benches/peers/run`, which sets the variables below and reads the lines printed.
//! Run alone, it times the ten questions on a million rows.

#[path = "../common/mod.rs"]
mod common;
mod rows;

use common::answers::{Bench, number, setting};

macro_rules! questions_on {
    ($module:ident, $text:ty) => {
        #[path = "."]
        #[allow(clippy::duplicate_mod)]
        mod $module {
            pub mod questions;
            #[allow(unused_lifetimes)]
            type Row<'a> = crate::rows::Row<$text>;
        }
    };
}

questions_on!(borrowed, &'a str);
questions_on!(owned, String);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = rows::numbers(setting("ROWS", "1000000").parse()?, &setting("KEYS", "uniform"));
    if let Some(path) = std::env::var_os("DUMP") {
        return Ok(rows::dump(&numbers, path.as_ref())?);
    }
    let bench = Bench::from_settings("1,2,3,4,5,6,7,8,9,10");
    let text = rows::text(&numbers);
    if setting("TEXT", "&str") == "String" {
        let rows = rows::with_text(numbers, &text);
        drop(text);
        owned::questions::run(&rows, &bench);
    } else {
        borrowed::questions::run(&rows::with_text(numbers, &text), &bench);
    }
    Ok(())
}
