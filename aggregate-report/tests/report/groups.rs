//! `--by`: one group for each value, in the order of the values.

use crate::*;

/// Each group's key and rows, and the warnings on their spellings.
#[track_caller]
fn groups(keys: &str, change: impl FnOnce(&mut Options)) -> (String, Vec<String>) {
    let rows: String = keys.split('|').map(|key| format!("\"{key}\",1\n")).collect();
    let options = options(|options| {
        options.by = Some("g".into());
        change(options);
    });
    let found = report_with(format!("g,n\n{rows}"), &options);
    let groups = found.groups.iter().flatten().map(|group| {
        let sum = aggregate_report::Value::Integer(group.rows.into());
        assert_eq!(group.columns.last().unwrap().sum, Some(sum));
        format!("{}*{}", group.key.as_deref().unwrap_or("none"), group.rows)
    });
    let mut warnings = found.warnings();
    warnings.retain(|warning| warning.contains("one group"));
    (groups.collect::<Vec<String>>().join(" "), warnings)
}

#[test]
fn the_spellings_of_a_value_are_one_group() {
    for (keys, expected) in [
        ("10|1.0|2.0|1||1e1", "1*2 2.0*1 10*2 none*1"),
        ("0.0|-0.0|-1.5", "-1.5*1 0.0*2"),
        ("1.10|1.1|1.2", "1.1*2 1.2*1"),
        ("9007199254740993|9007199254740993.0", "9007199254740993*2"),
        ("true|no|TRUE|false", "no*2 TRUE*2"),
        (
            "2024-03-01T10:00:00+02:00|2024-03-01T09:00:00Z|2024-03-01T08:00:00Z",
            "2024-03-01T08:00:00Z*2 2024-03-01T09:00:00Z*1",
        ),
        ("13/01/2024|1/2/2024|NaT|01/02/2024|", "13/01/2024*1 1/2/2024*2 none*2"),
    ] {
        for columns in [vec![], vec!["n".to_owned()]] {
            let (found, warnings) = groups(keys, |options| options.columns = columns.clone());
            assert_eq!(found, expected);
            assert!(warnings[0].ends_with("use --type \"g\"=text"), "{warnings:?}");
            let (apart, warnings) = groups(keys, |options| {
                options.columns = columns;
                options.types.insert("g".into(), "text".parse().unwrap());
            });
            assert_eq!((apart.split(' ').count(), warnings.len()), (keys.split('|').count(), 0));
        }
    }
}

#[test]
fn values_that_differ_stay_apart() {
    for in_order in [
        "9007199254740992|9007199254740993",
        "-0.10000000000000000001|-0.1|0.1|0.10000000000000000001",
        "5|$5|€5",
        "1|1.0|10|x",
        "1|01",
        "2024-03-01T08:00:00|2024-03-01T08:00:00.000000001",
        "9:30|10:15",
    ] {
        let reversed = in_order.rsplit('|').collect::<Vec<&str>>().join("|");
        let expected = in_order.replace('|', "*1 ") + "*1";
        assert_eq!(groups(&reversed, |_| {}), (expected, Vec::new()));
    }
}

#[test]
fn numbers_that_share_a_float_come_in_order_across_a_power_of_ten() {
    for rising in [
        &["99999999999999999", "100000000000000000", "100000000000000001"][..],
        &["-100000000000000001", "-100000000000000000", "-99999999999999999"],
        &["0.99999999999999999", "1", "8.99999999999999999", "9"],
    ] {
        let falling: Vec<&str> = rising.iter().rev().copied().collect();
        assert_eq!(groups(&falling.join("|"), |_| ()).0, rising.join("*1 ") + "*1");
    }
}
