//! Written against commit e7bc40f.

#[test]
fn the_command() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.csv"), "id,born,note\n#1,4/18/47,\"a \\\"b\\\"\"\n2,2/27/91,c\n").unwrap();
    std::fs::write(folder.path().join("in.jsonl"), "{\"a\": 1, \"b\": \"x\"}\n{\"a\": 4}\n").unwrap();
    let run = |flags: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aggregate-report"));
        let output = command.current_dir(&folder).args(flags.split(' ')).output().unwrap();
        assert!(output.status.success(), "{flags}");
        String::from_utf8(output.stdout).unwrap()
    };
    let json = |flags: &str| serde_json::from_str::<serde_json::Value>(&run(flags)).unwrap();
    let report = json("in.csv -f json --century 1900 --no-comments --backslash-quotes --columns born,note");
    assert_eq!((&report["columns"][0]["min"], &report["columns"][1]["min"]), (&"1947-04-18".into(), &"a \"b\"".into()));
    let report = json("in.jsonl -f json");
    assert_eq!((&report["columns"][0]["mean"], &report["columns"][1]["missing"]), (&2.5.into(), &1.into()));
    assert!(run("in.jsonl -f csv").contains("2.5"));
}
