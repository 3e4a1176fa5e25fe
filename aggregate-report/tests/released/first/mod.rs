//! Written against commit 86ec584.

use aggregate_report::*;

const FILE: &str = "title\n\ncity;price;day\nKöln;1,5;01/02/2024\nBonn;-;02/02/2024\n";

#[test]
fn the_library() -> Result<(), Error> {
    let mut options = Options::default();
    options.by = Some("city".into());
    options.delimiter = Some(';');
    options.encoding = Some("utf-8".into());
    options.header = Header::Line(3.try_into().unwrap());
    options.quotes = true;
    options.missing.push("-".into());
    options.decimal = Some(DecimalMark::Comma);
    options.date_order = Some("dmy".parse::<DateOrder>().map_err(|error: Error| error)?);
    options.types.insert("price".into(), ColumnType::Float);
    options.threads = Some(2.try_into().unwrap());

    // The input need not be `Send`.
    let mut profile = Profile::read("a", &mut std::io::Cursor::new(std::rc::Rc::<[u8]>::from(FILE.as_bytes())), &options)?;
    profile.merge(profile.clone())?;
    let report: Report = profile.report(&options)?;
    let (price, source): (&ColumnReport, &Source) = (&report.columns[1], &report.sources[0]);
    assert_eq!((report.rows, price.missing, &price.mean), (4, 2, &Some(Value::Float(1.5))));
    assert_eq!((source.delimiter, source.header_line, report.warnings().len()), (';', Some(3), 0));
    for page in [report.to_text(80), report.to_colored_text(80), report.to_json(), report.to_html()] {
        assert!(page.contains("2024-02-01"));
    }
    let error = Profile::read("b", "a,b\n1,2\n1,2\n1,2,3,4\n".as_bytes(), &Options::default()).unwrap_err();
    assert_eq!((error.clone().file(), error.line()), (Some("b"), Some(4)));
    Ok(())
}

#[test]
fn the_command() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.csv"), FILE).unwrap();
    let run = |flags: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aggregate-report"));
        assert!(command.current_dir(&folder).args(flags.split(' ')).output().unwrap().status.success(), "{flags}");
    };
    run("in.csv --by city --save saved --threads 1 --encoding utf-8 -d ; --header-line 3 --no-quotes --missing - --no-default-missing");
    run("saved -f json -o out --decimal comma --date-order dmy --type price=float");
    run("data.csv --help");
    run("in.csv --no-header --delimiter tab --format html --output page.html");
    let json: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.path().join("out")).unwrap()).unwrap();
    assert_eq!((&json["rows"], &json["columns"][1]["mean"]), (&2.into(), &1.5.into()));
    assert_eq!((&json["columns"][2]["type"], &json["columns"][2]["min"]), (&"date".into(), &"2024-02-01".into()));
    assert_eq!(json["groups"].as_array().unwrap().len(), 2);
}
