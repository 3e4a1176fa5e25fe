//! What the compiler says about each likely mistake. `TRYBUILD=overwrite` rewrites the records.

#[test]
fn each_mistake_gives_one_error() {
    // The cases run when this is dropped.
    trybuild::TestCases::new().compile_fail("mistakes/*.rs");

    for entry in std::fs::read_dir("mistakes").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "stderr") {
            let record = std::fs::read_to_string(&path).unwrap();
            let errors = record.lines().filter(|line| line.starts_with("error")).count();
            assert_eq!(errors, 1, "{}", path.display());
        }
    }
}
