//! Where a table could be wrong in silence.

use std::collections::{BTreeMap, HashMap};
use std::io::ErrorKind;

use aggregate::{Table, TableError};
use jiff::civil::date;
use rand::Rng;
use rust_decimal::Decimal;
use serde::{Serialize, Serializer};

use super::{csv, header, json, table, through_parquet};
use crate::common::rng;

fn error(table: Result<Table, TableError>) -> String {
    table.unwrap_err().to_string()
}

#[test]
fn empty_text_is_not_a_missing_value() {
    let keys = table(BTreeMap::from([(None, 1), (Some(""), 2)]));
    assert_eq!(csv(&keys), "key,value\n,1\n\"\",2\n");
    assert_eq!(
        through_parquet::<(Option<String>, i32)>(&keys),
        [(None, 1), (Some(String::new()), 2)]
    );
    assert_eq!(csv(&table(vec![None, Some(1)])), "value\n\"\"\n1\n");
}

#[test]
fn verbatim_text_reads_back_through_the_csv_crate() {
    let mut rng = rng(3);
    let marks = ['=', '-', ' ', ',', '"', '\'', '\r', '\n', '\t', 'a', 'é'];
    let mut text = || -> String {
        (0..rng.random_range(0..4)).map(|_| marks[rng.random_range(0..marks.len())]).collect()
    };
    let rows: Vec<(String, String)> = (0..20_000).map(|_| (text(), text())).collect();
    let written = csv(&table(&rows).keys(["=key"]).verbatim().part("all").unwrap());
    let mut reader = ::csv::Reader::from_reader(written.as_bytes());
    assert_eq!(reader.headers().unwrap(), vec!["=key", "value"]);
    assert_eq!(reader.deserialize().map(Result::unwrap).collect::<Vec<(String, String)>>(), rows);
}

#[test]
fn a_printed_float_gains_no_digit_but_zeros() {
    let shown = table(vec![123_456_789_012.34, 0.001_234]).to_string();
    assert_eq!(shown.lines().nth(1), Some("123456789012.340000"));
    assert_eq!(format!("{:.20}", table(0.1_f32)).lines().nth(1), Some("0.10000000000000000000"));
    assert_eq!(format!("{:.0}", table(1e23)).lines().nth(1), Some("100000000000000000000000"));
}

#[test]
fn a_written_float_is_spelt_as_debug_spells_it() {
    let mut rng = rng(2);
    let powers = (-8..20).map(|power| 10_f64.powi(power));
    let floats: Vec<f64> = powers
        .flat_map(|power| [power, power.next_down(), -power * f64::from(rng.random::<u8>())])
        .collect();
    let lines: String = floats.iter().map(|float| format!("{float:?}\n")).collect();
    assert_eq!(csv(&table(floats)), format!("value\n{lines}"));
}

#[test]
fn text_is_text_wherever_it_lies() {
    struct Postcode(u32);
    impl Serialize for Postcode {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let digits = [10_000, 1000, 100, 10, 1].map(|unit| b'0' + (self.0 / unit % 10) as u8);
            serializer.serialize_str(std::str::from_utf8(&digits).unwrap())
        }
    }
    let codes = json(&table(vec![Postcode(50667), Postcode(501)]));
    assert_eq!(codes, serde_json::json!([{"value": "50667"}, {"value": "00501"}]));
}

#[test]
fn a_transparent_wrapper_keeps_the_kind_that_serde_shows() {
    #[derive(Serialize)]
    #[serde(transparent)]
    struct Wrapped<T>(T);
    let row = (
        Wrapped(date(2024, 3, 1)),
        Wrapped(chrono::NaiveDate::MIN),
        Wrapped(chrono::DateTime::UNIX_EPOCH),
        Wrapped(std::time::Duration::ZERO),
        Box::new(time::Date::MIN),
    );
    let batch = table(row).to_arrow().unwrap();
    assert_eq!(batch.columns().iter().filter(|column| column.data_type().is_temporal()).count(), 5);
}

#[test]
fn spans_and_weekdays_have_their_order() {
    let spans = ["P1M", "P1D", "PT9S", "PT2H"].map(|text| text.parse::<jiff::Span>().unwrap());
    assert_eq!(csv(&table(&spans[..]).sort("value").unwrap()), "value\nPT9S\nPT2H\nP1D\nP1M\n");
    let days = vec![chrono::Weekday::Sun, chrono::Weekday::Fri, chrono::Weekday::Mon];
    assert_eq!(csv(&table(days).sort("value").unwrap()), "value\nMon\nFri\nSun\n");
    let days = vec![time::Weekday::Friday, time::Weekday::Monday];
    assert_eq!(csv(&table(days).sort("value").unwrap()), "value\nMonday\nFriday\n");
}

#[test]
fn a_declared_field_keeps_its_name_beside_pivoted_values() {
    #[derive(Serialize)]
    struct Shop {
        kinds: BTreeMap<Option<&'static str>, u8>,
        sales: u8,
    }
    let kinds = [
        (Some("sales"), 1),
        (Some("sales_2"), 2),
        (Some("sales_share"), 3),
        (Some("null"), 4),
        (None, 5),
    ];
    let shops = table(BTreeMap::from([("x", Shop { kinds: kinds.into(), sales: 9 })]));
    let shops = shops.pivot("key2").unwrap().share("sales").unwrap();
    assert_eq!(
        csv(&shops),
        "key,null_2,sales_3,sales_2,sales_share_2,null,sales,sales_share\nx,4,1,2,3,5,9,1.0\n"
    );
    assert_eq!(csv(&shops.columns(["sales", "sales_3"]).unwrap()), "key,sales,sales_3\nx,9,1\n");
}

#[test]
fn a_pivoted_value_is_one_name() {
    let [one, more, less] = ["1", "1.5", "-1"].map(|text| text.parse::<Decimal>().unwrap());
    let single = table(BTreeMap::from([(one, 7), (more, 8), (less, 9)])).pivot("key").unwrap();
    assert_eq!(header(&single), "-1,1,1.5");
    assert_eq!(header(&single.share("1.5").unwrap().columns(["1"]).unwrap()), "1");
    let pairs = table(BTreeMap::from([(one, (1, 2)), (more, (3, 4))])).pivot("key").unwrap();
    assert_eq!(csv(&pairs.clone().columns(["1"]).unwrap()), "1.0,1.1\n1,2\n");
    assert_eq!(csv(&pairs.columns(["1.5"]).unwrap()), "1.5.0,1.5.1\n3,4\n");
    assert_eq!(header(&table(vec![("-1", 0)]).pivot("key").unwrap()), "'-1");
}

#[test]
fn pivoted_text_comes_in_the_order_of_its_map() {
    #[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Version(u8);
    impl Serialize for Version {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(&format_args!("v{}", self.0))
        }
    }
    // No one region has all the versions.
    let installs = [("n", 9), ("n", 100), ("s", 2), ("s", 9), ("s", 10), ("w", 10), ("w", 100)];
    let flat: BTreeMap<_, _> =
        installs.iter().map(|&(region, n)| ((region, Version(n)), n)).collect();
    let pivoted = table(&flat).sort_desc("value").unwrap().pivot("key2").unwrap();
    assert_eq!(header(&pivoted), "key,v2,v9,v10,v100");
    let mut nested: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for (region, n) in installs {
        nested.entry(region).or_default().insert(Version(n), n);
    }
    assert_eq!(header(&table(&nested).pivot("key2").unwrap()), "key,v2,v9,v10,v100");
    // A `HashMap` has no order to follow.
    let hashed: HashMap<_, _> = [2, 9, 10, 100].into_iter().map(|n| (Version(n), n)).collect();
    assert_eq!(header(&table(hashed).pivot("key").unwrap()), "v10,v100,v2,v9");
}

#[test]
fn a_pivot_has_a_limit() {
    let diagonal: Vec<_> = (0..20_000).map(|n| ((n, n), n)).collect();
    assert!(error(table(diagonal).pivot("key2")).contains("at most 50 million missing cells"));
}

#[test]
fn shares_of_totals_that_cancel_or_overflow() {
    fn shares<T: Serialize>(values: Vec<T>) -> Vec<Option<f64>> {
        let rows = csv(&table(values).share("value").unwrap());
        rows.lines().skip(1).map(|row| row.split_once(',').unwrap().1.parse().ok()).collect()
    }
    let cents = [32471, 18151, -50622];
    assert_eq!(shares(cents.map(|cents| Decimal::new(cents, 2)).into()), [None; 3]);
    assert_eq!(shares(vec![324.71, 181.51, -506.22]), [None; 3]);
    assert_eq!(shares(vec![1e308, 1e308]), [Some(0.5); 2]);
    assert_eq!(shares(vec![num_bigint::BigInt::from(10).pow(400); 2]), [Some(0.5); 2]);
    assert_eq!(shares(vec![i64::MAX, 1 - i64::MAX, 1])[2], Some(0.5));
    assert_eq!(
        shares(vec![jiff::SignedDuration::from_mins(1), jiff::SignedDuration::from_secs(180)])[0],
        Some(0.25)
    );

    let mut rng = rng(5);
    for _ in 0..200 {
        let amounts: Vec<Decimal> = (0..4)
            .map(|_| Decimal::new(rng.random_range(-9999..9999), rng.random_range(0..4)))
            .collect();
        let float = |amount: Decimal| amount.to_string().parse::<f64>().unwrap();
        let total = float(amounts.iter().sum());
        let expected: Vec<_> = amounts.iter().map(|&amount| Some(float(amount) / total)).collect();
        assert_eq!(shares(amounts), expected);
    }
}

#[test]
fn a_range_compares_by_value() {
    let kept = |table: Result<Table, TableError>| csv(&table.unwrap()).replace('\n', " ");
    let floats = || table(vec![Some(0.1), Some(f64::NAN), None, Some(9_007_199_254_740_992.0)]);
    assert_eq!(kept(floats().where_in("value", 0..)), "value 0.1 9007199254740992.0 ");
    assert_eq!(kept(floats().where_in("value", 9_007_199_254_740_993_i64..)), "value ");
    assert_eq!(kept(floats().where_in("value", ..=Decimal::new(1, 1))), "value 0.1 ");
    assert_eq!(kept(floats().where_in("value", ..f64::NAN)), "value ");
    assert_eq!(kept(floats().where_in::<f64>("value", ..)), "value 0.1 NaN 9007199254740992.0 ");
    assert_eq!(kept(table(vec![0.1_f32]).where_in("value", 0.1..=0.1)), "value 0.1 ");
    assert_eq!(kept(table(vec![2_u64, 3]).where_in("value", -1.0..2.5)), "value 2 ");
    assert_eq!(kept(table(vec![u128::MAX]).where_in("value", ..f64::INFINITY)).len(), 46);

    let times = || table(vec![date(2024, 2, 29).at(23, 0, 0, 0), date(2024, 3, 1).at(0, 0, 0, 0)]);
    assert_eq!(kept(times().where_in("value", date(2024, 3, 1)..)), "value 2024-03-01T00:00:00 ");
    let misfit = "the column \"value\" holds a local time, which cannot be compared with";
    assert_eq!(error(times().where_in("value", 5..)), format!("{misfit} a number"));
    assert_eq!(
        error(times().where_in("value", jiff::Timestamp::MIN..)),
        format!("{misfit} an instant")
    );
    assert!(error(times().where_in("value", (1, 2)..)).contains("one value"));
    assert!(error(times().where_in("valeu", 1..)).contains("no column"));
}

#[test]
fn the_first_rows_of_each_group_are_those_of_a_loop() {
    let mut rng = rng(8);
    let rows: Vec<(Option<u8>, u8, i32)> = (0..2000)
        .map(|_| {
            (
                rng.random_bool(0.9).then(|| rng.random_range(0..9)),
                rng.random_range(0..5),
                rng.random(),
            )
        })
        .collect();
    let mut seen: HashMap<_, usize> = HashMap::new();
    let mut expected = rows.clone();
    expected.sort_by_key(|row| std::cmp::Reverse(row.2));
    expected.retain(|row| *seen.entry((row.0, row.1)).and_modify(|n| *n += 1).or_insert(1) <= 3);
    let top = table(&rows).sort_desc("2").unwrap().limit_by(["0", "1"], 3).unwrap();
    assert_eq!(through_parquet::<(Option<u8>, u8, i32)>(&top), expected);
    assert!(error(top.limit_by(["0", "3"], 1)).contains("no column \"3\""));
}

#[test]
fn a_long_table_goes_to_any_writer() {
    let rows: Vec<(u32, u32)> = (0..300_000).map(|n| (n, n % 7)).collect();
    let long = table(&rows);
    assert_eq!(through_parquet::<(u32, u32)>(&long), rows);
    let full = |write: &dyn Fn(&mut dyn std::io::Write) -> std::io::Result<()>| {
        write(&mut &mut [0_u8; 100][..]).unwrap_err().kind()
    };
    assert_eq!(full(&|out| long.write_parquet(out)), ErrorKind::WriteZero);
    assert_eq!(full(&|out| long.write_csv(out)), ErrorKind::WriteZero);
}
