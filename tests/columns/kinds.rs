//! Every kind of value on every road into a row. Values are read ahead from the 257th row on.

use std::fmt::Debug;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use aggregate::source::{self, BadRows, ReadError};
use arrow_array::types::Int16Type;
use arrow_array::*;
use jiff::civil;
use rand::Rng;
use rand::seq::IndexedRandom;
use rust_decimal::Decimal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::common::rng;
use crate::{file, groups_of};

const ROWS: usize = 700;

trait Value: Clone + Debug + Send + Serialize + DeserializeOwned + 'static {}

impl<T: Clone + Debug + Send + Serialize + DeserializeOwned + 'static> Value for T {}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Newtype<T>(T);

/// One column as a bare field and in a newtype, and another, with nulls, as an `Option` of each.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Row<T> {
    bare: T,
    wrapped: Newtype<T>,
    optional: Option<T>,
    both: Option<Newtype<T>>,
}

const NAMES: [&str; 4] = ["bare", "wrapped", "optional", "both"];

/// Whether a type reads a value from text.
#[derive(PartialEq)]
enum InText {
    Reads,
    IsRefused,
}

/// `array` has the same values, and `texts` spells them.
#[track_caller]
fn check_all<T: Value>(values: &[T], texts: &[&str], array: impl Array + 'static, in_text: InText) {
    assert_eq!((values.len(), values.len()), (texts.len(), array.len()));
    let mut rng = rng(values.len() as u64);
    let mut draw = |share: f64| -> Vec<Option<i16>> {
        (0..ROWS)
            .map(|_| rng.random_bool(share).then(|| rng.random_range(0..values.len() as i16)))
            .collect()
    };
    let (full, holed) = (draw(1.0), draw(0.67));
    let keys = [&full, &full, &holed, &holed];
    let value = |key: Option<i16>| key.map(|key| values[key as usize].clone());
    let row = |row: usize| {
        let (bare, optional) = (value(full[row]).unwrap(), value(holed[row]));
        Row { wrapped: Newtype(bare.clone()), bare, both: optional.clone().map(Newtype), optional }
    };
    let rows: Vec<Row<T>> = (0..ROWS).map(row).collect();
    // `Debug` also shows NaN, the sign of a zero, a decimal's scale and an offset.
    let compare = |road: &str, found: Result<Vec<Row<T>>, ReadError>| {
        let found = found.unwrap_or_else(|error| panic!("{road}: {error}"));
        assert_eq!(found.len(), ROWS);
        for (place, (found, row)) in found.iter().zip(&rows).enumerate() {
            assert_eq!(format!("{found:?}"), format!("{row:?}"), "{road}, row {place}");
        }
    };
    let batch = |entries: &ArrayRef, is_dictionary: bool| {
        let column = |keys: &Vec<Option<i16>>| -> ArrayRef {
            let keys = Int16Array::from(keys.clone());
            match is_dictionary {
                true => Arc::new(DictionaryArray::<Int16Type>::new(keys, entries.clone())),
                false => arrow_select::take::take(entries, &keys, None).unwrap(),
            }
        };
        RecordBatch::try_from_iter(NAMES.into_iter().zip(keys.map(column))).unwrap()
    };
    let typed: ArrayRef = Arc::new(array);
    for is_dictionary in [false, true] {
        compare(
            "Arrow",
            source::arrow(&[batch(&typed, is_dictionary)]).rows::<Row<T>>().aggregate(),
        );
        let stored =
            file(&batch(&typed, false), groups_of(ROWS).set_dictionary_enabled(is_dictionary));
        compare("Parquet", source::parquet(stored.path()).rows::<Row<T>>().aggregate());
    }

    // JSON has no NaN and no infinity.
    if !texts.contains(&"inf") {
        let lines: String =
            rows.iter().map(|row| serde_json::to_string(row).unwrap() + "\n").collect();
        compare(
            "JSON Lines",
            source::json_lines(source::reader("rows", lines.as_bytes()))
                .rows::<Row<T>>()
                .aggregate(),
        );
    }

    let line = |row: usize| {
        keys.map(|keys| keys[row].map_or("", |key| texts[key as usize])).join(",") + "\n"
    };
    let lines: String = [NAMES.join(",") + "\n"].into_iter().chain((0..ROWS).map(line)).collect();
    let csv = || source::csv(source::reader("rows", lines.as_bytes()));
    if in_text == InText::IsRefused {
        let mut bad_rows = BadRows::default();
        assert!(
            csv()
                .skip_bad_rows(&mut bad_rows)
                .rows::<Row<T>>()
                .aggregate::<Vec<_>>()
                .unwrap_or_default()
                .is_empty()
        );
        return assert!(csv().rows::<Row<T>>().aggregate::<Vec<_>>().is_err());
    }
    compare("CSV", csv().rows::<Row<T>>().aggregate());
    let texts: ArrayRef = Arc::new(StringArray::from(texts.to_vec()));
    for is_dictionary in [false, true] {
        compare(
            "text in Arrow",
            source::arrow(&[batch(&texts, is_dictionary)]).rows::<Row<T>>().aggregate(),
        );
    }
}

#[track_caller]
fn check<T: Value + FromStr<Err: Debug>, A: Array + 'static>(
    texts: &str,
    array: impl Fn(&[T]) -> A,
) {
    let texts: Vec<&str> = texts.split(' ').collect();
    let values: Vec<T> = texts.iter().map(|text| text.parse().unwrap()).collect();
    check_all(&values, &texts, array(&values), InText::Reads);
}

/// For an array of these counts, whatever the values.
fn given<T, A: Clone>(array: A) -> impl Fn(&[T]) -> A {
    move |_| array.clone()
}

#[test]
fn booleans_and_numbers() {
    macro_rules! integers {
        ($($type:ident $array:ident)*) => {$(
            let texts = format!("0 1 100 {} {}", $type::MIN, $type::MAX);
            check::<$type, _>(&texts, |values| $array::from(values.to_vec()));
        )*};
    }
    integers!(i8 Int8Array i16 Int16Array i64 Int64Array u8 UInt8Array u32 UInt32Array u64 UInt64Array);
    check::<u16, _>("0 65535", given(Int64Array::from(vec![0, 65535])));
    check::<bool, _>("true false", |values| BooleanArray::from(values.to_vec()));
    check::<f32, _>("0 0.1 -2.5 16777217 1.0000001 3.4028235e38 1e-45", |values| {
        Float32Array::from(values.to_vec())
    });
    check::<f32, _>(
        "0.5 inf -inf",
        given(Float64Array::from(vec![0.5, f64::INFINITY, f64::NEG_INFINITY])),
    );
    check::<f64, _>("0 0.1 -2.5 1.7976931348623157e308 5e-324", |values| {
        Float64Array::from(values.to_vec())
    });

    let cents = |digits: Vec<i128>, precision| {
        Decimal128Array::from(digits).with_precision_and_scale(precision, 2).unwrap()
    };
    check::<Decimal, _>(
        "0.00 1.50 -0.01 9999999.99",
        given(cents(vec![0, 150, -1, 999_999_999], 9)),
    );
    let extremes = cents(vec![150, i64::MIN.into(), (1 << 96) - 1], 38);
    check::<Decimal, _>(
        "1.50 -92233720368547758.08 792281625142643375935439503.35",
        given(extremes),
    );
    check::<f32, _>("0.1 -2.5 16777217", given(cents(vec![10, -250, 1_677_721_700], 18)));
}

#[test]
fn texts_and_enums() {
    /// An alias and a skipped variant each part the places of the names from those of the variants.
    #[derive(Debug, Clone, Serialize, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Level {
        #[serde(alias = "bottom", alias = "least")]
        Low,
        #[serde(skip)]
        _Unused,
        Medium,
        High,
        #[serde(other)]
        Other,
    }
    let texts = ["low", "least", "medium", "high", "other", "unheard of"];
    let levels = [Level::Low, Level::Low, Level::Medium, Level::High, Level::Other, Level::Other];
    check_all(&levels, &texts, StringViewArray::from(texts.to_vec()), InText::Reads);
    check::<String, _>("a Köln 007", |values| LargeStringArray::from(values.to_vec()));
    check::<char, _>("a é", given(StringArray::from(vec!["a", "é"])));
    check::<std::net::IpAddr, _>("10.0.0.9 ::1", given(StringArray::from(vec!["10.0.0.9", "::1"])));
}

#[test]
fn dates_and_times() {
    let texts =
        "0001-01-01 1899-12-31 1900-01-01 1969-12-31 2024-02-29 2099-12-31 2100-01-01 9999-12-31";
    let days =
        Date32Array::from(vec![-719_162, -25_568, -25_567, -1, 19_782, 47_481, 47_482, 2_932_896]);
    check::<civil::Date, _>(texts, given(days.clone()));
    check::<chrono::NaiveDate, _>(texts, given(days.clone()));
    check::<civil::Date, _>(
        texts,
        given(days.unary::<_, types::Date64Type>(|days| i64::from(days) * 86_400_000)),
    );
    let texts: Vec<&str> = texts.split(' ').collect();
    let dates: Vec<time::Date> =
        texts.iter().map(|text| serde_json::from_value((*text).into()).unwrap()).collect();
    check_all(&dates, &texts, days, InText::Reads);

    let nanos = Time64NanosecondArray::from(vec![0, 3_723_500_000_000, 86_399_999_999_999]);
    check::<civil::Time, _>("00:00:00 01:02:03.5 23:59:59.999999999", given(nanos.clone()));
    check::<chrono::NaiveTime, _>("00:00:00 01:02:03.5 23:59:59.999999999", given(nanos));
    check::<civil::Time, _>(
        "00:00:00 01:02:03.5",
        given(Time32MillisecondArray::from(vec![0, 3_723_500])),
    );

    let texts =
        "0001-01-01T00:00:00 1969-12-31T23:59:59.999999 2024-02-29T01:02:03.5 9999-12-29T23:59:59";
    let micros = vec![-62_135_596_800_000_000, -1, 1_709_168_523_500_000, 253_402_127_999_000_000];
    let micros = TimestampMicrosecondArray::from(micros);
    check::<civil::DateTime, _>(texts, given(micros.clone()));
    check::<chrono::NaiveDateTime, _>(texts, given(micros.clone()));
    let (texts, instants) = (texts.replace(' ', "Z ") + "Z", micros.with_timezone("+01:00"));
    check::<jiff::Timestamp, _>(&texts, given(instants.clone()));
    check::<chrono::DateTime<chrono::Utc>, _>(&texts, given(instants.clone()));
    check::<chrono::DateTime<chrono::FixedOffset>, _>(&texts, given(instants));
    let texts = "1677-09-21T00:12:43.145224192Z 2262-04-11T23:47:16.854775807Z";
    check::<jiff::Timestamp, _>(
        texts,
        given(TimestampNanosecondArray::from(vec![i64::MIN, i64::MAX]).with_timezone("UTC")),
    );

    let times = [0, 1500].map(|millis| SystemTime::UNIX_EPOCH + Duration::from_millis(millis));
    let millis = TimestampMillisecondArray::from(vec![0, 1500]).with_timezone("UTC");
    check_all(
        &times,
        &["1970-01-01T00:00:00Z", "1970-01-01T00:00:01.5Z"],
        millis,
        InText::IsRefused,
    );
}

#[test]
fn durations() {
    let counts = [0, 1_500_000, i64::MAX, -1, i64::MIN];
    let micros = |len: usize| DurationMicrosecondArray::from(counts[..len].to_vec());
    let signed = counts.map(jiff::SignedDuration::from_micros);
    let texts = signed.map(|duration| duration.to_string());
    let texts = texts.each_ref().map(String::as_str);
    check_all(&signed, &texts, micros(5), InText::Reads);
    check_all(&counts.map(chrono::TimeDelta::microseconds), &texts, micros(5), InText::IsRefused);
    let own = counts.map(|micros| Duration::from_micros(micros as u64));
    check_all(&own[..3], &texts[..3], micros(3), InText::IsRefused);
}

/// The same cells come twice: in the first batch, which is read by the definition, and after it.
#[test]
fn a_cell_that_is_read_ahead_is_what_it_is_by_its_definition() {
    fn check<T: Value>(usual: &str, cells: &[String]) {
        let all = || [usual].into_iter().chain(cells.iter().map(String::as_str)).chain([usual; 55]);
        let all: Vec<&str> = all().chain(all()).collect();
        let compare = |rows: Result<Vec<(usize, Option<T>)>, ReadError>| {
            let shown = rows
                .unwrap()
                .into_iter()
                .map(|(row, value)| (row, format!("{} {value:?}", all[row])));
            let (first, second): (Vec<_>, Vec<_>) = shown.partition(|row| row.0 < 256);
            assert!(
                first.iter().map(|row| &row.1).eq(second.iter().map(|row| &row.1)),
                "{first:?}\n{second:?}"
            );
        };
        let lines: String =
            all.iter().enumerate().map(|(row, cell)| format!("{row},{cell}\n")).collect();
        let lines = format!("row,cell\n{lines}");
        for is_strict in [false, true] {
            let csv = source::csv(source::reader("cells", lines.as_bytes()))
                .decimal_mark(source::cell::DecimalMark::Point);
            let (csv, mut bad_rows) =
                (if is_strict { csv.strict() } else { csv }, BadRows::default());
            compare(csv.skip_bad_rows(&mut bad_rows).rows::<(usize, Option<T>)>().aggregate());
        }
        let columns: [(&str, ArrayRef); 2] = [
            ("row", Arc::new(Int64Array::from_iter_values(0..512))),
            ("cell", Arc::new(StringArray::from(all.clone()))),
        ];
        let batches = [RecordBatch::try_from_iter(columns).unwrap()];
        compare(
            source::arrow(&batches)
                .skip_bad_rows(&mut BadRows::default())
                .rows::<(usize, Option<T>)>()
                .aggregate(),
        );
    }
    let mut rng = rng(4);
    let mut cells = |pieces: &[&[&str]]| -> Vec<String> {
        (0..200)
            .map(|_| pieces.iter().map(|choices| *choices.choose(&mut rng).unwrap()).collect())
            .collect()
    };
    let days: &[&str] = &[
        "2024-02-29",
        "2024-03-01",
        "1969-12-31",
        "0001-01-01",
        "9999-12-31",
        "2023-02-29",
        "2024-1a-01",
    ];
    let times: &[&str] = &["00:00:00", "00:30:00", "23:59:59", "23:59:60", "24:00:00", "10:30"];
    let fractions: &[&str] = &["", "", "", ".0", ".5", ".123456789", ".1234567891", "."];
    let offsets: &[&str] =
        &["", "", "Z", "Z", "z", "+02:00", "-00:30", "-00:00", "+23:59", "+24:00", "+0200"];
    for stamps in [
        cells(&[days, &["T", "T", " ", "t"], times, fractions, offsets]),
        cells(&[days, &["", "", "Z", "T00:00:00+02:00"]]),
    ] {
        check::<civil::Date>("2024-01-01", &stamps);
        check::<chrono::NaiveDate>("2024-01-01", &stamps);
        check::<civil::DateTime>("2024-01-01T00:00:00", &stamps);
        check::<chrono::NaiveDateTime>("2024-01-01T00:00:00", &stamps);
        check::<jiff::Timestamp>("2024-01-01T00:00:00Z", &stamps);
        check::<chrono::DateTime<chrono::FixedOffset>>("2024-01-01T00:00:00Z", &stamps);
    }
    let clocks = cells(&[times, fractions, offsets]);
    check::<civil::Time>("10:00:00", &clocks);
    check::<chrono::NaiveTime>("10:00:00", &clocks);

    let wholes: &[&str] = &["", "0", "00", "7", "007", "255", "256", "16777217", "NA"];
    let numbers = cells(&[
        &["", "", "-", "+"],
        wholes,
        &["", "", ".", ".0", ".50", ".125", ".0000001", "e1"],
    ]);
    check::<u8>("1", &numbers);
    check::<f32>("1.5", &numbers);
    check::<f64>("1.5", &numbers);
    check::<Decimal>("1.5", &numbers);
    check::<bool>(
        "true",
        &cells(&[&["true", "false", "TRUE", "y", "No", "1", "0", "2", "", "NA"]]),
    );
}

#[test]
fn an_enum_with_its_own_deserialize_gets_only_its_cells() {
    #[derive(Clone)]
    struct Named(String);
    impl<'de> Deserialize<'de> for Named {
        fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_enum("Named", &["a", "b"], Named(String::new()))
        }
    }
    impl<'de> serde::de::Visitor<'de> for Named {
        type Value = Self;
        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a name")
        }
        fn visit_enum<A: serde::de::EnumAccess<'de>>(self, access: A) -> Result<Self, A::Error> {
            Ok(Self(access.variant::<String>()?.0))
        }
    }
    let names: Vec<&str> = ["b", "a"].repeat(300);
    let batches = [crate::column(StringArray::from(names.clone()))];
    let read: Vec<Named> = source::arrow(&batches).rows::<Named>().aggregate().unwrap();
    assert!(read.iter().map(|name| &name.0).eq(&names));
}

#[test]
fn a_field_that_takes_any_value_gets_the_kind_of_its_column() {
    use serde_json::json;
    let decimals = Decimal128Array::from(vec![
        Some(150),
        None,
        Some(999_999_999_999_999),
        Some(9_007_199_254_740_993_001),
    ]);
    let columns: [(ArrayRef, _); 6] = [
        (Arc::new(Int8Array::from(vec![Some(-1), None, Some(1)])), json!([-1, null, 1])),
        (Arc::new(UInt64Array::from(vec![0, u64::MAX])), json!([0, u64::MAX])),
        (Arc::new(Float64Array::from(vec![1.0, 0.1])), json!([1.0, 0.1])),
        (Arc::new(BooleanArray::from(vec![true, false])), json!([true, false])),
        (Arc::new(StringArray::from(vec![Some("1"), Some(""), None])), json!(["1", "", null])),
        (
            Arc::new(decimals.with_precision_and_scale(38, 2).unwrap()),
            json!([1.5, null, 9_999_999_999_999.99, "90071992547409930.01"]),
        ),
    ];
    for (entries, values) in columns {
        let keys = Int16Array::from_iter_values((0..ROWS).map(|row| (row % entries.len()) as i16));
        let read = crate::read::<serde_json::Value>(
            arrow_select::take::take(&entries, &keys, None).unwrap(),
        );
        assert!(
            read.unwrap().iter().eq(values.as_array().unwrap().iter().cycle().take(ROWS)),
            "{values}"
        );
    }
}
