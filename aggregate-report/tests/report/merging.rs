use aggregate_report::ColumnType;

use crate::*;

fn saved_and_opened(profile: &Profile) -> Profile {
    let folder = tempfile::tempdir().unwrap();
    profile.save(folder.path().join("part")).unwrap();
    Profile::open(folder.path().join("part"), &Options::default()).unwrap()
}

#[test]
fn saved_parts_merge_into_the_report_of_the_whole() {
    // Each half of `id` is counted exactly, and the whole is not.
    let rows = |range: std::ops::Range<u32>| {
        range.map(|n| format!("{},id{n},{}\n", n % 3, n % 64)).collect::<String>()
    };
    let by_group = options(|options| options.by = Some("g".into()));
    let read = |range| profile(format!("g,id,v\n{}", rows(range)), &by_group);
    let mut merged = saved_and_opened(&read(0..8000));
    merged.merge(saved_and_opened(&read(8000..16_000))).unwrap();

    let (merged, whole) = (
        saved_and_opened(&merged).report(&by_group).unwrap(),
        read(0..16_000).report(&by_group).unwrap(),
    );
    assert_eq!(
        (&merged.columns, &merged.groups, &merged.first_rows),
        (&whole.columns, &whole.groups, &whole.first_rows)
    );
    assert_eq!(merged.columns[1].estimated, ["distinct"]);
}

#[test]
fn columns_are_matched_by_name_and_typed_over_all_files() {
    let mut merged = profile("a,b\n1,2\n", &Options::default());
    merged.merge(profile("b;a;\n2,5;x;\n", &Options::default())).unwrap();
    assert_eq!(
        figures(&merged.report(&Options::default()).unwrap()),
        figures(&report("a,b\n1,2\nx,2.5\n"))
    );
}

#[test]
fn a_difference_is_named() {
    let merge = |later: &str, options: Options| {
        profile("a,b\n", &Options::default())
            .merge(profile(later, &options))
            .unwrap_err()
            .to_string()
    };
    assert!(merge("a,c\n", Options::default()).ends_with("it lacks \"b\", and also has \"c\""));
    assert!(
        merge("a,b\n", options(|options| options.by = Some("a".into())))
            .contains("with --by \"a\"")
    );
    assert!(merge("a,b\n", options(|options| options.missing.clear())).contains("--missing"));
}

/// The rows of the golden files.
fn golden_input() -> (String, Options) {
    let row = |n: u32| {
        format!(
            "{},{n},{}.5,2024-01-{:02},{},a text that is long {}\n",
            n / 10_050,
            n % 4,
            n % 28 + 1,
            n % 2 == 1,
            n % 3
        )
    };
    let by_group =
        options(|options| (options.by, options.threads) = (Some("g".into()), 1.try_into().ok()));
    (format!("g,id,x,day,odd,text\n{}", (0..10_100).map(row).collect::<String>()), by_group)
}

/// The files must open for ever. Never change one.
fn golden(name: &str) -> Profile {
    let ((input, by_group), path) =
        (golden_input(), std::path::Path::new("tests/golden").join(name));
    if std::env::var_os("AGGREGATE_ADD_GOLDEN").is_some() && !path.exists() {
        profile(&input, &by_group).save(&path).unwrap();
    }
    Profile::open(path, &by_group).unwrap()
}

#[test]
fn a_report_saved_in_format_1_opens() {
    let (input, by_group) = golden_input();
    let mut fresh = report_with(&input, &by_group);
    let opened = golden("v1-with-totals.report").report(&by_group).unwrap();
    assert_eq!(opened.to_text(80), fresh.to_text(80));
    assert_eq!((opened.rows, opened.columns[3].column_type), (10_100, ColumnType::Date));

    // Only `id` has too many cells to count, so only its totals are not in the older file.
    for id in [&mut fresh.columns[1], &mut fresh.groups.as_mut().unwrap()[0].columns[1]] {
        (id.sum, id.zeros, id.frequent) = (None, None, None);
    }
    assert_eq!(golden("v1.report").report(&by_group).unwrap().to_text(80), fresh.to_text(80));
}

#[test]
fn a_figure_that_an_older_part_lacks_is_absent_from_the_whole() {
    let mut merged = golden("v1.report");
    merged.merge(golden("v1-with-totals.report")).unwrap();
    let report = json(&saved_and_opened(&merged).report(&Options::default()).unwrap());
    let (id, x) = (&report["columns"][1], &report["columns"][2]);
    assert!(["sum", "zeros", "frequent"].iter().all(|field| id[field].is_null()), "{id}");
    assert_near(&id["mean"], 5049.5, 1e-12);
    assert_near(&x["sum"], 2.0 * 2525.0 * (0.5 + 1.5 + 2.5 + 3.5), 1e-12);
}

#[test]
fn a_saved_report_keeps_the_kinds_and_the_members_of_its_columns() {
    let (path, options) = ("tests/golden/v1-with-origins.report", Options::default());
    let row = |n: u32| format!("{{\"a\": {{\"x\": 1.{n}25, \"code\": \"NA\"}}, \"y\": null}}\n");
    let input: String = (0..10).map(row).collect();
    if std::env::var_os("AGGREGATE_ADD_GOLDEN").is_some() && !std::fs::exists(path).unwrap() {
        profile(&input, &options).save(path).unwrap();
    }
    let options = crate::options(|options| {
        (options.decimal, options.columns) = ("comma".parse().ok(), vec!["a".into()]);
    });
    let opened = Profile::open(path, &options).unwrap().report(&options).unwrap();
    assert_eq!(opened, report_with(&input, &options));
    assert_eq!(column(&opened, "a.x")["max"], 1.925);

    // It has no paths, so its members find those of a new part by their names.
    let mut merged = Profile::open(path, &options).unwrap();
    merged.merge(profile(&input, &options)).unwrap();
    let merged = merged.report(&options).unwrap();
    assert_eq!((names(&merged), merged.warnings().len()), (names(&opened), 0));
}

#[test]
fn a_saved_report_of_parquet_keeps_every_kind_of_column() {
    use arrow_array::types::{IntervalDayTime, IntervalDayTimeType};
    use arrow_array::*;

    fn array(values: impl Array + 'static) -> ArrayRef {
        std::sync::Arc::new(values)
    }
    let decimals = Decimal128Array::from(vec![150, -25, 150]).with_precision_and_scale(9, 2);
    let interval = IntervalDayTime::new(1, 0);
    let batch = RecordBatch::try_from_iter([
        ("group", array(Int32Array::from(vec![1, 2, 1]))),
        ("float", array(Float64Array::from(vec![Some(0.1), None, Some(1e21)]))),
        ("narrow", array(Float32Array::from(vec![0.1, 2.0, f32::NAN]))),
        ("decimal", array(decimals.unwrap())),
        ("flag", array(BooleanArray::from(vec![true, false, true]))),
        ("text", array(StringArray::from(vec!["NA", "", "Köln"]))),
        ("bytes", array(BinaryArray::from_vec(vec![b"\xff", b"a", b"a"]))),
        ("day", array(Date32Array::from(vec![0, 19_000, -1]))),
        ("local", array(TimestampMicrosecondArray::from(vec![0, 1_500_000, 1 << 50]))),
        ("instant", array(TimestampMillisecondArray::from(vec![0, 1, 2]).with_timezone("UTC"))),
        ("clock", array(Time64MicrosecondArray::from(vec![0, 1, 3_600_000_000]))),
        ("wait", array(DurationMillisecondArray::from(vec![1500, 0, -2]))),
        ("interval", array(PrimitiveArray::<IntervalDayTimeType>::from(vec![interval; 3]))),
    ])
    .unwrap();
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    let input = writer.into_inner().unwrap();

    let (path, options) =
        ("tests/golden/v1-parquet.report", options(|options| options.by = Some("group".into())));
    if std::env::var_os("AGGREGATE_ADD_GOLDEN").is_some() && !std::fs::exists(path).unwrap() {
        profile(&input, &options).save(path).unwrap();
    }
    let (mut opened, mut fresh) =
        (Profile::open(path, &options).unwrap(), profile(&input, &options));
    assert_eq!(opened.report(&options).unwrap(), fresh.report(&options).unwrap());
    // Merged with a fresh one, so that a value whose stored spelling had changed would count twice.
    opened.merge(profile(&input, &options)).unwrap();
    fresh.merge(profile(&input, &options)).unwrap();
    assert_eq!(opened.report(&options).unwrap(), fresh.report(&options).unwrap());
}
