//! JSON Lines: its nested members, its nulls and its numbers.

use serde_json::json;

use crate::*;

const BOXES: &str = r#"{"id": 1, "size": {"w": 2, "in": {"a": {"b": {"c": 5}}}}, "tags": [{"x": 1}]}
{"id": 2, "size": null}
{"id": 3, "size": {"h": 7, "w": 4}, "tags": []}
"#;

#[test]
fn members_are_columns_to_a_depth() {
    let at = |depth| report_with(BOXES, &options(|options| options.depth = depth));
    assert_eq!(names(&report(BOXES)), ["id", "size.w", "size.in.a.b", "size.h", "tags"]);
    assert_eq!(names(&at(1)), ["id", "size.w", "size.in", "size.h", "tags"]);
    assert_eq!(names(&at(0)), ["id", "size", "tags"]);
    assert_eq!(column(&at(4), "size.in.a.b.c")["max"], 5);
    let width = column(&report(BOXES), "size.w");
    assert_eq!((&width["mean"], &width["missing"]), (&json!(3.0), &json!(1)));
    assert_eq!(report(BOXES).first_rows[2], ["3", "4", "", "7", "[]"]);
}

#[test]
fn flags_name_a_member_or_all_of_an_object() {
    let with = |change: fn(&mut Options)| report_with(BOXES, &options(change));
    assert_eq!(
        names(&with(|options| options.columns = vec!["size.h,id".into()])),
        ["size.h", "id"]
    );
    assert_eq!(
        names(&with(|options| options.columns = vec!["size".into()])),
        ["size.w", "size.in.a.b", "size.h"]
    );
    let whole = with(|options| options.types = [("size".into(), "text".parse().unwrap())].into());
    assert_eq!(names(&whole), ["id", "size", "tags"]);
    let grouped =
        with(|options| (options.by, options.columns) = (Some("size.w".into()), vec!["id".into()]));
    let keys: Vec<_> = grouped.groups.iter().flatten().map(|group| group.key.as_deref()).collect();
    assert_eq!(keys, [Some("2"), Some("4"), None]);
    assert_eq!(with(|options| options.by = Some("size".into())).groups.unwrap().len(), 3);

    let typo = options(|options| options.columns = vec!["sise".into()]);
    let error = Profile::read("in", BOXES.as_bytes(), &typo).unwrap_err().to_string();
    assert!(error.ends_with(r#"is not among "id", "size", "tags""#), "{error}");
}

#[test]
fn nothing_is_lost_where_shapes_differ_or_names_collide() {
    let found = report("{\"a\": {\"b\": 1}, \"a.b\": 2}\n{\"a\": \"plain\"}\n");
    assert_eq!(found.first_rows, [["", "1", "2"], ["plain", "", ""]]);
    assert_eq!(names(&found), ["a", "a.b", "a.b_3"]);
}

#[test]
fn keys_that_are_data_do_not_become_endless_columns() {
    let input: String = (0..500).map(|n| format!("{{\"votes\": {{\"user{n}\": 1}}}}\n")).collect();
    let found = report(&input);
    assert_eq!((found.columns.len(), &column(&found, "votes")["distinct"]), (201, &json!(300)));
    assert_eq!(advice::followed(&input)["columns"][0]["distinct"], 500);
}

#[test]
fn files_with_other_members_merge_and_survive_saving() {
    let (options, folder) = (Options::default(), tempfile::tempdir().unwrap());
    profile("{\"a\": {\"x\": 1.125}}", &options).save(folder.path().join("saved")).unwrap();
    let mut all = Profile::open(folder.path().join("saved"), &options).unwrap();
    all.merge(profile("{\"a\": {\"y\": 2}}", &options)).unwrap();
    assert!(all.merge(profile("b\n2\n", &options)).is_err());
    let found =
        all.report(&crate::options(|options| options.decimal = "comma".parse().ok())).unwrap();
    assert_eq!(found.first_rows, [["1.125", ""], ["", "2"]]);
    assert_eq!((&column(&found, "a.x")["max"], found.warnings().len()), (&json!(1.125), 2));
}

#[test]
fn only_null_is_missing_unless_a_word_is_given() {
    let input = "{\"a\": \"NA\"}\n{\"a\": \"\"}\n{\"a\": null}\n{}\n{\"a\": \"null\"}\n";
    assert_eq!(report(input).columns[0].missing, 2);
    let with_word = options(|options| options.missing.extend(["NA".into(), "".into()]));
    assert_eq!(report_with(input, &with_word).columns[0].missing, 4);

    let mut mixed = profile(input, &Options::default());
    mixed.merge(profile("a\nNA\n", &Options::default())).unwrap();
    assert_eq!(mixed.report(&Options::default()).unwrap().columns[0].missing, 3);
}

#[test]
fn a_member_given_twice_or_half_a_character_is_an_error_at_its_line() {
    for (row, cause) in [
        (r#"{"a": 1, "a": 2}"#, "\"a\" twice"),
        (r#"{"a": 1, "a": null}"#, "\"a\" twice"),
        (r#"{"a": {"x": 1}, "a": {"y": 2}}"#, "\"a\" twice"),
        (r#"{"a": {"x": 1, "x": 2}}"#, "\"a.x\" twice"),
        (r#"{"a": "\ud800"}"#, "not Unicode"),
        (r#"{"a": {"x": "\ud800"}}"#, "not Unicode"),
        (r#"{"a": {"x": {"\udc00": 1}}}"#, "not Unicode"),
    ] {
        let input = format!("{}{row}\n", "{\"a\": {\"x\": 1}}\n\n".repeat(10_000));
        let error = Profile::read("in", input.as_bytes(), &Options::default()).unwrap_err();
        assert!(error.line() == Some(20_001) && error.to_string().contains(cause), "{error}");
    }
    // What is kept as text is not looked into.
    let whole = r#"{"x": "\ud800", "x": 2}"#;
    let found = report_with(format!("{{\"a\": {whole}}}"), &options(|options| options.depth = 0));
    assert_eq!(found.first_rows, [[whole]]);
}

#[test]
fn no_depth_opens_more_levels_than_the_limit() {
    let nested = |levels: usize| "{\"a\":".repeat(levels) + "1" + &"}".repeat(levels);
    let endless = options(|options| options.depth = 100_000);
    let found = report_with(nested(100_000), &endless);
    assert_eq!(names(&found), [["a"; 129].join(".")]);
    assert!(found.first_rows == [[nested(100_000 - 129)]]);
    assert!(found.warnings()[0].contains("limit of --depth is 128"));
    let found = report_with(nested(129), &endless);
    assert_eq!((&*found.first_rows[0][0], found.warnings().len()), ("1", 0));
}

/// With a step for each column of each row, this would take thousands of millions of them.
#[test]
fn rows_that_each_have_a_few_of_very_many_keys() {
    let row = |n: usize| format!("{{\"k{}\": {}, \"g\": {}}}\n", n % 8000, n / 8000, n / 80_000);
    let input: String = (0..160_000).map(row).collect();
    for by in [None, Some("g".to_owned())] {
        let found = report_with(&input, &options(|options| options.by = by));
        assert_eq!((found.columns.len(), found.first_rows[2][3].as_str()), (8001, "0"));
        let mut keys = found.columns.iter().filter(|column| column.name != "g");
        let sum = Some(aggregate_report::Value::Integer(190));
        assert!(keys.all(|column| column.missing == 159_980 && column.sum == sum));
        assert!(found.groups.iter().flatten().all(|group| group.columns[8000].missing == 79_990));
    }
}
