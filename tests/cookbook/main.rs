//! Each program of the cookbook is on that page, prints what the page shows, gives the answer of a
//! loop on std and `csv`, and is shorter than that loop.

use std::cell::RefCell;

thread_local!(static PRINTED: RefCell<Vec<u8>> = RefCell::default());

/// What the programs see as `std`: it gives them arguments, keeps what they print, and leaves no file behind.
mod harness {
    pub use std::*;

    pub mod env {
        pub fn args() -> impl Iterator<Item = String> {
            ["program", "product", "value"].map(String::from).into_iter()
        }
    }

    pub mod fs {
        #[allow(non_snake_case)]
        pub mod File {
            pub fn open(path: &str) -> std::io::Result<std::fs::File> {
                std::fs::File::open(path)
            }

            pub fn create(_: &str) -> std::io::Result<std::fs::File> {
                tempfile::tempfile()
            }
        }
    }

    pub mod io {
        pub use std::io::*;

        pub struct Printed;

        impl Write for Printed {
            fn write(&mut self, bytes: &[u8]) -> Result<usize> {
                crate::PRINTED.with_borrow_mut(|printed| printed.write(bytes))
            }

            fn flush(&mut self) -> Result<()> {
                Ok(())
            }
        }

        pub fn stdout() -> Printed {
            Printed
        }
    }
}

macro_rules! println {
    ($($argument:tt)*) => {
        ::std::io::Write::write_all(&mut crate::harness::io::stdout(), (format!($($argument)*) + "\n").as_bytes()).unwrap()
    };
}

/// The words and numbers of some output, with numbers to four places.
fn answer(output: &str) -> Vec<Vec<String>> {
    let cell = |cell: &str| cell.parse().map_or(cell.to_owned(), |n: f64| format!("{n:.4}"));
    let cells =
        |line: &str| line.split_whitespace().flat_map(|word| word.split(',')).map(cell).collect();
    let mut lines: Vec<Vec<String>> = output.lines().map(cells).collect();
    lines.sort();
    lines
}

/// The lines that are not blank, less those of the row types.
fn length(program: &str) -> usize {
    let items = program.split("\n\n").filter(|item| !item.contains("serde::Deserialize"));
    items.flat_map(str::lines).count()
}

macro_rules! recipes {
    ($($name:ident)*) => {$(
        mod $name {
            recipes!(@side programs $name);
            recipes!(@side loops $name);

            #[test]
            fn is_right_and_shorter() {
                let (page, printed) = (include_str!("../../docs/cookbook.md"), programs::run());
                assert_eq!(super::answer(&printed), super::answer(&loops::run()));
                assert!(page.contains(&format!("```text\n{printed}```")), "it prints:\n{printed}");
                assert!(page.contains(programs::TEXT));
                let [ours, plain] = [programs::TEXT, loops::TEXT].map(super::length);
                eprintln!("{}: {ours} lines against {plain}", stringify!($name));
                assert!(ours < plain);
            }
        }
    )*};
    (@side $side:ident $name:ident) => {
        mod $side {
            mod std {
                pub use crate::harness::*;
            }
            include!(concat!(stringify!($side), "/", stringify!($name), ".rs"));
            pub const TEXT: &str = include_str!(concat!(stringify!($side), "/", stringify!($name), ".rs"));

            pub fn run() -> String {
                main().unwrap();
                String::from_utf8(crate::PRINTED.take()).unwrap()
            }
        }
    };
}

recipes!(worst pivot funnel lookup windows named);
