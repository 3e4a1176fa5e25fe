//! Writes a program of random derived structs, and runs it. It holds every way of building each
//! struct to `concat_map`, and that to a loop in which the same expressions are written out.

#[path = "common/outside.rs"]
mod outside;

use std::fmt::Write;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const STRUCTS: usize = 24;

const PRELUDE: &str = r#"
#![allow(unused)]
use aggregate::prelude::*;

struct Row { a: i64, b: i64, c: i64, maybe: Option<i64>, list: Vec<i64> }

fn rows() -> Vec<Row> {
    let row = |n: i64| Row {
        a: n * 7 % 23,
        b: n * n % 11 - 5,
        c: n % 4 + 1,
        maybe: (n % 3 > 0).then_some(n % 17),
        list: (0..n % 4).collect(),
    };
    (0..1300).map(row).collect()
}

/// Named as the library's is, and something else.
mod other {
    pub type Count = aggregate::Sum;
}

fn check<A>(name: &str, by_hand: A)
where
    A: Aggregate<Row> + Monoid + Send + PartialEq + std::fmt::Debug,
{
    let rows = rows();
    let defined: A = concat_map(&rows, A::from_sample);
    assert_eq!(defined, by_hand, "{name} by hand");
    assert_eq!(A::from_samples(&rows), defined, "{name} from a slice");
    assert_eq!(A::par_from_samples(&rows), defined, "{name} in parallel");
    assert_eq!(rows.iter().aggregate::<A>(), defined, "{name} from an iterator");
}
"#;

const TYPES: [&str; 7] =
    ["Sum", "Sum<i128>", "Count", "other::Count", "Max<i64>", "Nullable<Last<i64>>", "Vec<i64>"];

/// Three terms and two operators, which mean one thing or another by where they are grouped.
struct Chain([&'static str; 5]);

impl Chain {
    fn new(rng: &mut SmallRng) -> Self {
        let terms = ["sample.a", "sample.b", "sample.c", "sample.maybe?", "3_i64"];
        Self(
            [0, 1, 2, 3, 4]
                .map(|place| *[&terms[..], &["-", "+", "*"]][place % 2].choose(rng).unwrap()),
        )
    }

    /// The left side, the operator and the right side.
    fn cut(&self, rng: &mut SmallRng) -> [String; 3] {
        let at = *[1, 3].choose(rng).unwrap();
        [self.0[..at].join(" "), self.0[at].to_owned(), self.0[at + 1..].join(" ")]
    }
}

/// The definition of a struct, and the statements that check it.
fn one_struct(name: &str, in_macro: bool, rng: &mut SmallRng) -> (String, String) {
    // Few, so that fields often look alike.
    let chains = [Chain::new(rng), Chain::new(rng)];
    let (mut fields, mut by_hand, mut arguments) = (String::new(), String::new(), Vec::new());
    // An expression as the attribute has it, and with its grouping written out.
    let mut expression = |rng: &mut SmallRng| {
        let [left, operator, right] = chains.choose(rng).unwrap().cut(rng);
        let plain = format!("({left}) {operator} ({right})");
        if !in_macro {
            return (plain.clone(), plain);
        }
        let written = format!("$x{} {operator} $x{}", arguments.len(), arguments.len() + 1);
        arguments.extend([left, right]);
        match rng.random_range(0..6) {
            0 if !plain.contains('?') => (format!("(|| {written})()"), plain),
            1 => (format!("vec![{written}][0]"), plain),
            _ => (written, plain),
        }
    };
    for index in 0..rng.random_range(3..7) {
        let (mut ty, (of, plain)) = (TYPES.choose(rng).unwrap().to_string(), expression(rng));
        let (mut attribute, mut value) = (format!("of = {of}"), plain.clone());
        let (mut condition, mut items) = ("true".to_owned(), "[0]");
        if rng.random_ratio(1, 6) {
            (attribute, value) =
                (format!("each = sample.list, of = item + ({of})"), format!("item + ({plain})"));
            items = "&sample.list";
        }
        if rng.random_ratio(1, 3) {
            let (when, plain) = expression(rng);
            write!(attribute, ", when = {when} > 2").unwrap();
            condition = format!("{plain} > 2");
        }
        if rng.random_ratio(1, 4) {
            let (by, plain) = expression(rng);
            write!(attribute, ", by = {by}").unwrap();
            (ty, value) = (format!("Mapped<i64, {ty}>"), format!("({plain}, {value})"));
        }
        writeln!(fields, "#[aggregate({attribute})] f{index}: {ty},").unwrap();
        writeln!(
            by_hand,
            "for item in {items} {{ (|| {{ if {condition} {{ let value = {value}; \
             state.f{index}.combine_assign(Aggregate::from_sample(&value)); }} Some(()) }})(); }}"
        )
        .unwrap();
    }
    let mut definition = format!(
        "#[derive(Debug, PartialEq, Aggregate)] #[aggregate(sample = Row)] struct {name} {{\n{fields}}}\n"
    );
    if in_macro {
        let parameters: Vec<_> = (0..arguments.len()).map(|at| format!("$x{at}:expr")).collect();
        definition = format!(
            "macro_rules! {name} {{ ({}) => {{ {definition} }} }}\n{name}!({});\n",
            parameters.join(", "),
            arguments.join(", ")
        );
    }
    let check = format!(
        "let mut state = {name}::empty();\nfor sample in &rows() {{\n{by_hand}}}\ncheck({name:?}, state);\n"
    );
    (definition, check)
}

#[test]
fn every_way_of_building_a_generated_struct_agrees() {
    let rng = &mut SmallRng::seed_from_u64(10);
    let (definitions, checks): (String, String) =
        (0..STRUCTS).map(|index| one_struct(&format!("S{index}"), index % 3 > 0, rng)).unzip();
    let source = format!("{PRELUDE}{definitions}fn main() {{\n{checks}}}\n");
    outside::assert_success(&outside::run("generated", "", "", &source, &[]));
}
