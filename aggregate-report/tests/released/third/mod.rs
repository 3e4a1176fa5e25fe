//! Written against commit a1cd002.

use aggregate_report::{ColumnType, Options, Profile, Value};

#[test]
fn the_command() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("units.csv"), "city,wait\n-,s\nOslo,5\nRome,7\n").unwrap();
    std::fs::write(folder.path().join("a.jsonl"), "{\"size\": {\"w\": 1, \"h\": {\"cm\": 2}}}\n").unwrap();
    std::fs::write(folder.path().join("b.jsonl"), "{\"size\": {\"w\": 4, \"h\": {\"cm\": 3}}}\n").unwrap();
    let json = |flags: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aggregate-report"));
        let output = command.current_dir(&folder).args(flags.split(' ')).output().unwrap();
        assert!(output.status.success(), "{flags}");
        serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()
    };
    assert_eq!(json("units.csv -f json --skip-rows 1 --memory 4GiB --type wait=duration")["rows"], 2);
    let report = json("*.jsonl -f json --depth 1 --columns size");
    assert_eq!((&report["columns"][0]["name"], &report["columns"][0]["mean"]), (&"size.w".into(), &2.5.into()));
    assert_eq!(report["columns"][1]["name"], "size.h");
}

#[test]
fn the_library() {
    let mut options = Options::default();
    (options.depth, options.skip_rows, options.memory) = (2_usize, 1_u64, Some(1_u64 << 34));
    options.types.insert("wait".to_owned(), ColumnType::Duration);
    let report = Profile::read("in.csv", "n,wait\nkg,s\n1,5\n2,7\n".as_bytes(), &options).unwrap().report(&options).unwrap();
    assert_eq!((&report.columns[0].mean, report.columns[1].column_type), (&Some(Value::Float(1.5)), ColumnType::Duration));
}
