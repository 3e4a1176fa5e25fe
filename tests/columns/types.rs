//! Each type of column, into each type of field.

use std::collections::BTreeMap;
use std::sync::Arc;

use aggregate::{prelude::*, source};
use arrow_array::builder::{Int32Builder, MapBuilder, StringBuilder};
use arrow_array::types::{Int8Type, Int64Type};
use arrow_array::*;
use arrow_buffer::i256;
use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time, date, time};
use parquet::data_type::{Int96, Int96Type};
use parquet::file::writer::SerializedFileWriter;
use rand::Rng;
use rust_decimal::Decimal;
use serde::Deserialize;

use crate::common::rng;
use crate::{column, read, refusal};

fn decimals(digits: Vec<i128>, scale: i8) -> Decimal128Array {
    Decimal128Array::from(digits).with_precision_and_scale(38, scale).unwrap()
}

#[test]
fn a_number_goes_into_any_type_that_holds_it() {
    assert_eq!(read::<u8>(Int64Array::from(vec![0, 255])).unwrap(), [0, 255]);
    assert_eq!(read::<i128>(UInt64Array::from(vec![1, u64::MAX])).unwrap(), [1, u64::MAX.into()]);
    assert_eq!(read::<i16>(Float32Array::from(vec![-3.0, 7.0])).unwrap(), [-3, 7]);
    assert_eq!(read::<u128>(Float64Array::from(vec![2_f64.powi(127)])).unwrap(), [1 << 127]);
    assert_eq!(
        read::<f32>(Float64Array::from(vec![0.5, f64::INFINITY])).unwrap(),
        [0.5, f32::INFINITY]
    );
    assert_eq!(read::<f64>(Int64Array::from(vec![i64::MIN, 3])).unwrap(), [i64::MIN as f64, 3.0]);
    assert_eq!(read::<i32>(decimals(vec![-1200], 2)).unwrap(), [-12]);
    assert_eq!(read::<bool>(BooleanArray::from(vec![true, false])).unwrap(), [true, false]);

    assert_eq!(
        refusal::<u8>(Int16Array::from(vec![1, 256])),
        r#"row 2: column "x": cell "256": `u8` does not hold this value"#
    );
    assert!(read::<u64>(Int8Array::from(vec![-1])).is_err());
    assert!(read::<i64>(UInt64Array::from(vec![1 << 63])).is_err());
    for float in [0.5, f64::NAN, f64::INFINITY, 2_f64.powi(63)] {
        assert!(read::<i64>(Float64Array::from(vec![float])).is_err(), "{float}");
    }
    assert!(read::<f64>(Int64Array::from(vec![(1 << 53) + 1])).is_err());
    assert!(read::<f64>(Int64Array::from(vec![i64::MAX])).is_err());
    assert!(read::<f32>(Float64Array::from(vec![0.1])).is_err());
    assert!(read::<i32>(decimals(vec![1201], 2)).is_err());
    assert_eq!(read::<i32>(StringArray::from(vec!["1"])), Ok(vec![1]));
    assert!(refusal::<i32>(StringArray::from(vec!["one"])).contains("\"one\""));
}

/// Values are read ahead from the 257th row on, and a list's items never are.
#[test]
fn long_columns_equal_their_values() {
    let mut rng = rng(1);
    let edges = [0, -1, i64::MIN, i64::MAX, 1 << 53, (1 << 53) + 2];
    let mut draw = |n: usize| {
        rng.random_bool(0.9).then(|| {
            if n.is_multiple_of(7) { edges[n % 6] } else { rng.random::<i64>() >> (n % 64) }
        })
    };
    let integers: Vec<Option<i64>> = (0..3000).map(&mut draw).collect();
    assert_eq!(
        read::<Option<i64>>(Int64Array::from(integers.clone()).slice(3, 2900)).unwrap(),
        integers[3..2903]
    );

    let small: Vec<Option<i32>> = integers.iter().map(|n| n.map(|n| n as i32)).collect();
    let as_floats: Vec<_> = small.iter().map(|n| n.map(f64::from)).collect();
    assert_eq!(read::<Option<f64>>(Int32Array::from(small)).unwrap(), as_floats);

    let floats: Vec<Option<f64>> = integers.iter().map(|n| n.map(|n| -(n as f64) / 3.0)).collect();
    let bits =
        |floats: Vec<Option<f64>>| floats.iter().map(|x| x.map(f64::to_bits)).collect::<Vec<_>>();
    assert_eq!(bits(read(Float64Array::from(floats.clone())).unwrap()), bits(floats));

    for scale in [0, 2, 18, 22, 25] {
        let array = Decimal128Array::from_iter(integers.iter().map(|n| n.map(i128::from)))
            .with_precision_and_scale(38, scale)
            .unwrap();
        let nearest: Vec<Option<f64>> =
            integers.iter().map(|n| n.map(|n| format!("{n}e-{scale}").parse().unwrap())).collect();
        assert_eq!(read::<Option<f64>>(array.clone()).unwrap(), nearest);
        let exact: Vec<_> =
            integers.iter().map(|n| n.map(|n| Decimal::new(n, scale as u32))).collect();
        assert_eq!(read::<Option<Decimal>>(array).unwrap(), exact);
    }

    let late = |last: i64| Int64Array::from_iter_values((0..600).chain([last]));
    assert!(refusal::<u16>(late(-1)).starts_with("row 601"));
    assert!(refusal::<f64>(late((1 << 53) + 1)).starts_with("row 601"));
    assert!(
        refusal::<u64>(Int64Array::from_iter((0..600).map(Some).chain([None])))
            .starts_with("row 601")
    );
    assert!(
        refusal::<i64>(UInt64Array::from_iter_values((0..600).chain([u64::MAX])))
            .starts_with("row 601")
    );
}

#[test]
fn text_of_every_layout() {
    let pattern = [
        Some("a"),
        None,
        Some(""),
        Some(" spaces stay "),
        Some("NA"),
        Some("more than twelve bytes, é"),
    ];
    let texts: Vec<Option<&str>> = crate::common::repeated(&pattern, 1500);
    let expected: Vec<Option<String>> = texts.iter().map(|text| text.map(str::to_owned)).collect();
    let bytes = || texts.iter().map(|text| text.map(str::as_bytes));
    let keys = Int8Array::from_iter_values((0..1500).map(|n| (n % 6) as i8));
    let arrays: [ArrayRef; 7] = [
        Arc::new(StringArray::from(texts.clone())),
        Arc::new(LargeStringArray::from(texts.clone())),
        Arc::new(StringViewArray::from(texts.clone())),
        Arc::new(DictionaryArray::<Int8Type>::from_iter(texts.clone())),
        Arc::new(DictionaryArray::new(keys, Arc::new(StringViewArray::from(pattern.to_vec())))),
        Arc::new(BinaryArray::from_iter(bytes())),
        Arc::new(BinaryViewArray::from_iter(bytes())),
    ];
    for array in arrays {
        assert_eq!(read::<Option<String>>(array.slice(1, 1400)).unwrap(), expected[1..1401]);
        assert_eq!(
            refusal::<String>(array),
            r#"row 2: column "x": the value is null, and the field is not an `Option`"#
        );
    }
    assert!(read::<String>(BinaryArray::from(vec![&b"\xff"[..]])).is_err());
    assert_eq!(read::<Vec<Vec<u8>>>(BinaryArray::from(vec![&b"\xff"[..]])).unwrap(), [[[255]]]);

    #[derive(Debug, Clone, PartialEq, Deserialize)]
    enum Side {
        Buy,
    }
    assert_eq!(read::<Side>(DictionaryArray::<Int8Type>::from_iter(["Buy"])).unwrap(), [Side::Buy]);
    assert!(refusal::<Side>(StringArray::from(vec!["Sell"])).contains("unknown variant"));
}

#[test]
fn text_is_borrowed() {
    #[derive(Aggregate)]
    #[aggregate(sample = (&str,))]
    struct Places(#[aggregate(of = sample.0.as_ptr().addr())] Vec<usize>);

    let array = StringArray::from(vec!["ab"; 600]);
    let expected: Vec<usize> = array.iter().flatten().map(|text| text.as_ptr().addr()).collect();
    assert_eq!(source::arrow(&[column(array)]).aggregate::<Places>().unwrap().0, expected);
}

#[test]
fn decimals_lose_nothing() {
    let texts = |found: Vec<Decimal>| found.iter().map(Decimal::to_string).collect::<Vec<_>>();
    assert_eq!(texts(read(decimals(vec![150, -5, 0], 2)).unwrap()), ["1.50", "-0.05", "0.00"]);
    assert_eq!(
        texts(read(decimals(vec![(1 << 96) - 1], 4)).unwrap()),
        ["7922816251426433759354395.0335"]
    );
    assert_eq!(
        texts(read(decimals(vec![123_456_789_012_345 * 10_i128.pow(17)], 18)).unwrap()),
        ["12345678901234.5"]
    );
    let narrow = Decimal32Array::from(vec![12]).with_precision_and_scale(5, 1).unwrap();
    let wide =
        Decimal256Array::from(vec![i256::from_i128(12) * i256::from_i128(10).wrapping_pow(49)]);
    assert_eq!(texts(read(narrow).unwrap()), ["1.2"]);
    assert_eq!(texts(read(wide.with_precision_and_scale(60, 50).unwrap()).unwrap()), ["1.2"]);
    assert_eq!(texts(read(Int32Array::from(vec![7])).unwrap()), ["7"]);
    assert_eq!(texts(read(Float32Array::from(vec![0.1])).unwrap()), ["0.1"]);
    let hundreds = [column(decimals(vec![12], -2))];
    assert_eq!(texts(source::arrow(&hundreds).rows::<Decimal>().aggregate().unwrap()), ["1200"]);

    for (digits, scale) in [(1 << 96, 4), (1, 29), (1 << 96, 0)] {
        assert!(read::<Decimal>(decimals(vec![digits], scale)).is_err(), "{digits} {scale}");
    }
}

#[test]
fn dates_and_times_of_every_unit() {
    let day = date(1969, 12, 31);
    assert_eq!(read::<Date>(Date32Array::from(vec![-1, 2_932_896])).unwrap(), [day, Date::MAX]);
    assert_eq!(read::<Date>(Date64Array::from(vec![-86_400_000])).unwrap(), [day]);
    assert_eq!(
        read::<chrono::NaiveDate>(Date32Array::from(vec![-1])).unwrap()[0].to_string(),
        "1969-12-31"
    );
    assert_eq!(
        read::<chrono::NaiveDateTime>(Date32Array::from(vec![-1])).unwrap()[0].to_string(),
        "1969-12-31 00:00:00"
    );
    assert!(refusal::<Date>(Date32Array::from(vec![i32::MAX])).contains("outside the years"));

    let days = || (-70_000..70_000).step_by(37);
    let by_chrono: Vec<_> =
        days().map(|days| chrono::NaiveDate::from_epoch_days(days).unwrap()).collect();
    assert_eq!(
        read::<chrono::NaiveDate>(Date32Array::from_iter_values(days())).unwrap(),
        by_chrono
    );

    macro_rules! check {
        ($($array:ident $nanos:expr;)*) => {$(
            let (local, expected) = ($array::from(vec![-1]), day.at(23, 59, 59, $nanos));
            assert_eq!(read::<DateTime>(local.clone()).unwrap(), [expected]);
            let by_chrono = chrono::DateTime::from_timestamp(-1, $nanos).unwrap();
            assert_eq!(read::<chrono::NaiveDateTime>(local.clone()).unwrap(), [by_chrono.naive_utc()]);
            assert!(refusal::<Timestamp>(local.clone()).contains("no time zone"));
            assert!(read::<i64>(local.clone()).is_err());

            let zoned = local.with_timezone("+05:00");
            assert_eq!(read::<Timestamp>(zoned.clone()).unwrap(), [Timestamp::new(-1, $nanos).unwrap()]);
            assert_eq!(read::<chrono::DateTime<chrono::Utc>>(zoned.clone()).unwrap(), [by_chrono]);
            assert_eq!(read::<DateTime>(zoned).unwrap(), [expected]);
        )*};
    }
    check! {
        TimestampSecondArray 0;
        TimestampMillisecondArray 999_000_000;
        TimestampMicrosecondArray 999_999_000;
        TimestampNanosecondArray 999_999_999;
    }
    assert!(read::<DateTime>(TimestampSecondArray::from(vec![i64::MIN])).is_err());
    assert_eq!(
        read::<Time>(Time32SecondArray::from(vec![0, 61]).slice(1, 1)).unwrap(),
        [time(0, 1, 1, 0)]
    );
    assert_eq!(read::<Time>(Time64NanosecondArray::from(vec![5])).unwrap(), [time(0, 0, 0, 5)]);
    let waits = || DurationMillisecondArray::from(vec![1500]);
    assert_eq!(read::<(std::time::Duration,)>(waits()).unwrap()[0].0.as_millis(), 1500);
    assert_eq!(read::<jiff::SignedDuration>(waits()).unwrap()[0].as_millis(), 1500);
}

#[test]
fn int96_keeps_far_years_and_nanoseconds() {
    let schema = "message m { required int96 at; required group inner { repeated int96 all; } }";
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer =
        SerializedFileWriter::new(file.reopen().unwrap(), schema, Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    // The Julian days of 0001-01-01 and 9999-01-01.
    let values = [1_721_426, 5_373_120].map(|day| Int96::from(vec![7, 0, day]));
    for levels in [(None, None), (Some(&[1, 1][..]), Some(&[0, 0][..]))] {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int96Type>().write_batch(&values, levels.0, levels.1).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.close().unwrap();

    type Row = (DateTime, (Vec<Timestamp>,));
    let rows: Vec<Row> = source::parquet(file.path()).rows::<Row>().aggregate().unwrap();
    let row = |year| {
        let local = date(year, 1, 1).at(0, 0, 0, 7);
        (local, (vec![format!("{local}Z").parse().unwrap()],))
    };
    assert_eq!(rows, [row(1), row(9999)]);
}

#[test]
fn lists_structs_and_maps() {
    let lists = vec![Some(vec![Some(9)]), Some(vec![Some(1), None]), None, Some(vec![])];
    type Row = (Option<Vec<Option<i64>>>,);
    let expected: Vec<Row> = lists[1..].iter().map(|list| (list.clone(),)).collect();
    let plain = ListArray::from_iter_primitive::<Int64Type, _, _>(lists.clone());
    assert_eq!(read::<Row>(plain.slice(1, 3)).unwrap(), expected);
    assert_eq!(
        read::<Row>(LargeListArray::from_iter_primitive::<Int64Type, _, _>(lists).slice(1, 3))
            .unwrap(),
        expected
    );
    assert!(
        refusal::<(Vec<i64>,)>(plain.clone())
            .starts_with(r#"row 2: column "x": the value is null"#)
    );
    let pairs = FixedSizeListArray::from_iter_primitive::<Int64Type, _, _>(
        [1, 3].map(|n| Some([Some(n), Some(n + 1)])),
        2,
    );
    assert_eq!(read::<([u8; 2],)>(pairs.slice(1, 1)).unwrap(), [([3, 4],)]);
    assert!(read::<([u8; 1],)>(pairs).is_err());

    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Order {
        price: Decimal,
        day: Date,
    }
    let members: Vec<(&str, ArrayRef)> = vec![
        ("day", Arc::new(Date32Array::from(vec![0, 1]))),
        ("other", Arc::new(plain.slice(0, 2))),
        ("price", Arc::new(decimals(vec![1, 250], 2))),
    ];
    let orders = StructArray::try_from(members.clone()).unwrap().slice(1, 1);
    assert_eq!(
        read::<(Order,)>(orders).unwrap(),
        [(Order { price: Decimal::new(250, 2), day: date(1970, 1, 2) },)]
    );
    assert!(
        refusal::<(Order,)>(StructArray::try_from(members[..2].to_vec()).unwrap())
            .contains("`price` is missing")
    );

    let mut tags = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
    tags.keys().append_value("a");
    tags.values().append_value(1);
    tags.append(true).unwrap();
    assert_eq!(
        read::<(BTreeMap<String, u8>,)>(tags.finish()).unwrap(),
        [([("a".to_owned(), 1)].into(),)]
    );
}

#[test]
fn a_field_that_swallows_errors_loses_no_value() {
    fn or_none<'de, D: serde::Deserializer<'de>>(cell: D) -> Result<Option<Decimal>, D::Error> {
        Ok(<Decimal as Deserialize>::deserialize(cell).ok())
    }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Lenient {
        #[serde(deserialize_with = "or_none")]
        x: Option<Decimal>,
    }
    let expected: Vec<_> = (0..2500).map(|n| Lenient { x: Some(n.into()) }).collect();
    assert_eq!(read::<Lenient>(decimals((0..2500).collect(), 0)).unwrap(), expected);
    let text = (0..2500).fold("x\n".to_owned(), |text, n| format!("{text}{n}\n"));
    let csv = source::csv(source::reader("in", text.as_bytes()));
    assert_eq!(csv.rows::<Lenient>().aggregate::<Vec<_>>().unwrap(), expected);
}

#[test]
fn a_flattened_decimal_keeps_its_digits() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        all: BTreeMap<String, Decimal>,
    }
    let digits = vec![150, 12_345_678_901_234_567_891];
    let found = read::<(Flat,)>(
        StructArray::try_from(vec![("a", Arc::new(decimals(digits.clone(), 2)) as ArrayRef)])
            .unwrap(),
    );
    let expected = digits.into_iter().map(|digits| Decimal::from_i128_with_scale(digits, 2));
    assert!(found.unwrap().into_iter().map(|(flat,)| flat.all["a"]).eq(expected));
}

#[test]
fn bytes_of_a_fixed_length_are_never_given_as_text() {
    /// Asks for text and takes bytes, as a UUID does.
    #[derive(Debug, Clone, PartialEq)]
    struct Id(Vec<u8>);
    impl<'de> Deserialize<'de> for Id {
        fn deserialize<D: serde::Deserializer<'de>>(cell: D) -> Result<Self, D::Error> {
            cell.deserialize_str(Id(Vec::new()))
        }
    }
    impl serde::de::Visitor<'_> for Id {
        type Value = Self;
        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("an id")
        }
        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self, E> {
            Ok(Self(bytes.to_vec()))
        }
    }
    let ids = [[0_u8; 16], [255; 16]];
    assert_eq!(
        read::<Id>(FixedSizeBinaryArray::try_from_iter(ids.iter()).unwrap()).unwrap(),
        ids.map(|id| Id(id.to_vec()))
    );
}

#[test]
fn dates_and_decimals_that_skip_serde_equal_those_that_do_not() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Through<T>(T);
    fn same<T>(array: impl Array + Clone + 'static)
    where
        T: serde::de::DeserializeOwned + Clone + Send + PartialEq + std::fmt::Debug,
    {
        let direct = read::<(Option<T>,)>(array.clone()).unwrap();
        let plain = read::<(Through<Option<T>>,)>(array.clone()).unwrap();
        let plain: Vec<_> = plain.into_iter().map(|(value,)| (value.0,)).collect();
        assert_eq!(format!("{direct:?}"), format!("{plain:?}"));
        assert_eq!(read::<(T,)>(array).unwrap_err().row(), Some(701));
    }
    let rows = || (0..1500_i32).map(|n| (n != 700).then_some(n - 750));
    same::<Date>(Date32Array::from_iter(rows().map(|n| Some(n? * 131))));
    let digits = || rows().map(|n| Some(i128::from(n?) << (n?.unsigned_abs() % 70)));
    for scale in [0, 2, 22, 25] {
        let array =
            Decimal128Array::from_iter(digits()).with_precision_and_scale(38, scale).unwrap();
        same::<Decimal>(array.clone());
        let nearest =
            digits().map(|digits| Some(format!("{}e-{scale}", digits?).parse::<f64>().unwrap()));
        assert!(read::<Option<f64>>(array).unwrap().into_iter().eq(nearest));
    }
}
