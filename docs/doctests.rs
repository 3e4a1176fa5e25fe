//! Makes `cargo test` compile and run the code in the README and in these pages.
#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    aggregators: "aggregators.md",
    cookbook: "cookbook.md",
    tables: "tables.md",
    windows: "windows.md",
    sources: "sources.md",
    csv: "csv.md",
    parquet: "parquet.md",
    nightly: "nightly.md",
    folds: "folds.md",
    architecture: "architecture.md",
    cluster: "cluster.md",
    storage: "storage.md",
    derives: "derives.md",
    plain_fields: "plain-fields.md",
}
