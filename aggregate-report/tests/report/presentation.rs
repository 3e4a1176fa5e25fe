//! The overview, the comparison of groups, and how figures and labels are written.

use aggregate_report::Format;

use crate::*;

fn overview(input: &str, options: &Options, format: Format) -> String {
    let mut bytes = Vec::new();
    profile(input, options)
        .document(options)
        .unwrap()
        .overview()
        .write(format, &mut bytes)
        .unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The words of the first line that starts with `first`.
#[track_caller]
fn line<'a>(text: &'a str, first: &str) -> Vec<&'a str> {
    let mut lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    lines
        .find(|words| words.first() == Some(&first))
        .unwrap_or_else(|| panic!("no {first} in\n{text}"))
}

#[test]
fn the_overview_has_a_line_for_each_column_and_comes_first() {
    let input = "n,word\n1000,a\n3000,b\n8000,a\n,b\n";
    let text = overview(input, &Options::default(), Format::Text(100));
    assert_eq!(
        line(&text, "column"),
        [
            "column",
            "type",
            "missing",
            "distinct",
            "mean",
            "deviation",
            "min",
            "median",
            "max",
            "chart"
        ]
    );
    assert_eq!(
        line(&text, "n")[..9],
        ["n", "integer", "25.0%", "3", "4,000", "3,606", "1,000", "3,000", "8,000"]
    );
    assert!(report(input).to_text(100).starts_with(&text));
    assert!(!overview(input, &Options::default(), Format::Html).contains("<section"));
}

#[test]
fn seventeen_columns_fit_one_screen() {
    let row = |cell: &dyn Fn(u32) -> String| (0..17).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let rows = (0..50_u32)
        .map(|n| row(&|column| (f64::from(n * n % 31 * (column + 1)) * 12.345).to_string()));
    let input = row(&|column| format!("measure_{column}")) + &rows.collect::<String>();
    let text = overview(&input, &Options::default(), Format::Text(80));
    assert!(
        text.lines().count() <= 24 && text.lines().all(|line| line.chars().count() <= 80),
        "{text}"
    );
    assert_eq!(line(&text, "column").len(), 10, "{text}");
}

#[test]
fn the_csv_overview_keeps_text_from_becoming_a_formula() {
    let text = overview("=name,n\n=1+1,-2\n@sum,-4\n", &Options::default(), Format::Csv);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> =
        reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(["column", "min", "max"].map(|name| &rows[0][name]), ["'=name", "'=1+1", "'@sum"]);
    assert_eq!(["min", "sum"].map(|name| &rows[1][name]), ["-4", "-6"]);
}

#[test]
fn each_group_has_its_own_key_in_csv() {
    let by_g = options(|options| options.by = Some("g".into()));
    let input =
        ["-1", "-1.50", "\"-x\"", "\"\"", "null"].map(|key| format!("{{\"g\":{key},\"n\":1}}\n"));
    let (profile, mut bytes) = (profile(input.concat(), &by_g), Vec::new());
    profile.document(&by_g).unwrap().write(Format::Csv, &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    let lines = text.lines().filter(|line| line.starts_with("group,") && line.contains(",n,"));
    let keys: Vec<&str> = lines.map(|line| line.split(',').nth(1).unwrap()).collect();
    assert_eq!(keys, ["-1.50", "-1", "\"\"", "'-x", ""], "{text}");
    assert!(text.lines().skip(1).all(|line| line.ends_with(',')), "{text}");
}

#[test]
fn columns_are_chosen_by_name_and_need_not_hold_the_groups() {
    let chosen = |names: &str| {
        options(|options| (options.columns, options.by) = (vec![names.into()], Some("b".into())))
    };
    let report = report_with("a,b,c\n1,x,5\n2,y,7\n", &chosen("c,a"));
    assert_eq!(report.columns.iter().map(|column| &column.name).collect::<Vec<_>>(), ["c", "a"]);
    assert_eq!(
        (&report.first_rows[0][0][..], &json(&report)["groups"][1]["columns"][0]["max"]),
        ("5", &7.into())
    );
    let error =
        Profile::read("input", "a,b\n1,2\n".as_bytes(), &chosen("a,z")).unwrap_err().to_string();
    assert!(error.contains("--columns") && error.contains("\"z\""), "{error}");
}

#[test]
fn groups_share_one_axis_and_one_order_of_categories() {
    let by_group = options(|options| options.by = Some("g".into()));
    let input = "g,n,fruit\nlow,1,fig\nlow,2,fig\nlow,2,pear\nhigh,98,pear\nhigh,99,pear\n";
    let text = report_with(input, &by_group).to_text(120);
    assert!(text.lines().next().unwrap().contains("grouped by g into 2 groups"));

    let (numbers, fruit) =
        text.split_once("n (integer)").unwrap().1.split_once("fruit (text)").unwrap();
    let first_bar = |group: &str| {
        let line = numbers.lines().find(|line| line.trim_start().starts_with(group)).unwrap();
        line.chars().position(|c| c == '█').unwrap()
    };
    assert!(first_bar("high") > first_bar("low") + 5, "{numbers}");
    assert!(line(fruit, "g").ends_with(&["pear", "fig"]));
    assert!(
        line(fruit, "low").ends_with(&["33.3%", "66.7%"])
            && line(fruit, "high").ends_with(&["100%", "0%"])
    );

    let mut streamed = Vec::new();
    profile(input, &by_group)
        .document(&by_group)
        .unwrap()
        .write(Format::Json, &mut streamed)
        .unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&streamed).unwrap(),
        serde_json::to_value(report_with(input, &by_group)).unwrap()
    );
}

#[test]
fn axes_end_on_round_numbers_and_dates() {
    let ends = |cells: &[&str]| {
        let page = report(column_of(cells)).to_html();
        page.split_once("Histogram from ").unwrap().1.split('"').next().unwrap().to_owned()
    };
    assert_eq!(ends(&["-412345678", "1987654321"]), "-600,000,000 to 2,000,000,000");
    assert_eq!(ends(&["0.013", "0.987"]), "0 to 1");
    assert_eq!(ends(&["2001-03-17", "2019-11-02"]), "2001-01-01 to 2020-01-01");
}

#[test]
fn a_mean_that_is_only_rounding_is_zero() {
    let report = report(column_of(&["0.1", "0.2", "-0.3"]));
    assert_eq!(line(&report.to_text(100), "x")[4], "0");
    assert!(!report.to_text(100).contains("e-1") && !report.to_html().contains("e-18"));
}

#[test]
fn labels_that_differ_never_look_the_same() {
    let long = "the same long start of a label that goes on and on and on, and then ";
    let cells =
        [format!("{long}north"), format!("{long}south"), "caf\u{e9}".into(), "cafe\u{301}".into()];
    let report = report(column_of(&cells.each_ref().map(String::as_str)));
    for width in [30, 60, 200] {
        let text = report.to_text(width);
        let section = text.split_once("x (text)").unwrap().1;
        let bars: std::collections::HashSet<&str> =
            section.lines().filter(|line| line.contains('█')).collect();
        assert!(bars.len() == 4 && bars.iter().all(|bar| !bar.contains('\u{301}')), "{section}");
        assert_eq!(bars.iter().any(|bar| bar.contains(&cells[0])), width == 200);
    }
}

#[test]
fn dates_of_one_year_keep_their_days() {
    let text = overview(
        &column_of(&["2024-01-01", "2024-01-03", "2024-02-01"]),
        &Options::default(),
        Format::Text(80),
    );
    assert!(line(&text, "x").contains(&"2024-01-01"), "{text}");
}

#[test]
fn the_overview_shows_the_commonest_text_and_the_share_of_true() {
    let input = "day,fruit,ripe,n\n2024-01-01,pear,yes,1\n2024-02-01,apple,no,2\n2024-03-09,pear,no,9\n2024-04-01,quince,,4\n";
    let text = overview(input, &Options::default(), Format::Text(80));
    assert!(
        line(&text, "fruit").join(" ").contains("pear (50.0%)") && !text.contains("apple"),
        "{text}"
    );
    assert!(
        line(&text, "ripe").join(" ").contains("true (33.3%)")
            && line(&text, "column").contains(&"median"),
        "{text}"
    );
    let page = overview(input, &Options::default(), Format::Html);
    assert!(page.contains("pear <span>(50.0%)") && !page.contains("quince"));
    let alone = overview("fruit\nfig\n", &Options::default(), Format::Text(80));
    assert!(
        line(&alone, "column").contains(&"commonest") && alone.contains("fig (100%)"),
        "{alone}"
    );
}

#[test]
fn a_histogram_has_round_ticks() {
    let ticks = |cells: &[&str]| {
        let page = report(column_of(cells)).to_html();
        let ticks = page.split("<b style=\"left:").skip(1);
        ticks.map(|tick| tick.split("</b>").next().unwrap().replace("\">", " ")).collect::<Vec<_>>()
    };
    assert_eq!(ticks(&["0.013", "0.987"]), ["20.0% 0.2", "40.0% 0.4", "60.0% 0.6", "80.0% 0.8"]);
    assert_eq!(ticks(&["2000-03-17", "2019-11-02"]), ["25.0% 2005", "50.0% 2010", "75.0% 2015"]);
    assert_eq!(
        ticks(&["2024-01-01 08:10", "2024-01-01 11:55"]),
        ["25.0% 09:00", "50.0% 10:00", "75.0% 11:00"]
    );
}
