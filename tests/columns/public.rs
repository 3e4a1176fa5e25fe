//! Files of apache/parquet-testing, against the values that pyarrow reads.

use aggregate::{prelude::*, source};
use jiff::civil::{DateTime, date};
use rust_decimal::Decimal;

use crate::common::test_data;

macro_rules! values {
    ($file:literal, $column:ident: $type:ty) => {{
        #[derive(Clone, serde::Deserialize)]
        struct Row {
            $column: $type,
        }
        let rows = source::parquet(test_data(concat!("parquet/", $file, ".parquet")))
            .rows::<Row>()
            .aggregate::<Vec<Row>>();
        rows.map(|rows| rows.into_iter().map(|row| row.$column).collect::<Vec<$type>>())
    }};
}

/// The rows, the nulls and the sum.
macro_rules! totals {
    ($file:literal, $column:ident) => {{
        let values = values!($file, $column: Option<i64>).unwrap();
        (values.len(), values.iter().filter(|value| value.is_none()).count(), values.iter().flatten().sum::<i64>())
    }};
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn each_file_has_its_values() {
    assert_eq!(totals!("alltypes_plain", id), (8, 0, 28));
    assert_eq!(totals!("alltypes_plain", bigint_col), (8, 0, 40));
    assert_eq!(values!("alltypes_plain", double_col: f64).unwrap().iter().sum::<f64>(), 40.4);
    assert_eq!(values!("alltypes_plain", string_col: String).unwrap().concat(), "01010101");
    assert_eq!(
        values!("alltypes_plain", timestamp_col: DateTime).unwrap().into_iter().max(),
        Some(date(2009, 4, 1).at(0, 1, 0, 0))
    );
    assert_eq!(totals!("alltypes_dictionary", bigint_col), (2, 0, 10));
    for decimals in
        [values!("fixed_length_decimal", value: Decimal), values!("int32_decimal", value: Decimal)]
    {
        let (rows, sum): (Count, Sum<Decimal>) = decimals.unwrap().into_iter().aggregate();
        assert_eq!((rows.0, sum.0.to_string().as_str()), (24, "300.00"));
    }
    assert_eq!(totals!("int32_with_null_pages", int32_field), (1000, 275, -12_383_254_597));
    assert_eq!(
        values!("list_columns", int64_list: Vec<Option<i64>>).unwrap(),
        [vec![Some(1), Some(2), Some(3)], vec![None, Some(1)], vec![Some(4)]]
    );
    assert_eq!(values!("list_columns", utf8_list: Option<Vec<Option<String>>>).unwrap()[1], None);
    assert_eq!(totals!("delta_encoding_optional_column", c_birth_year), (100, 3, 189_928));
    assert_eq!(totals!("lz4_raw_compressed", c0), (4, 0, 6_374_419_202));
    assert_eq!(totals!("concatenated_gzip_members", long_col), (513, 0, 131_841));
    type Extent = Nullable<(Min<f64>, Max<f64>)>;
    let floats: (Count, Extent) =
        values!("byte_stream_split.zstd", f64: f64).unwrap().into_iter().aggregate();
    assert_eq!(floats.finish(), (300, Some((-3.0461430547999266, 2.6962240525635797))));
    assert_eq!(totals!("datapage_v1-snappy-compressed-checksum", a), (5120, 0, 43_118_090_240));
    let error = values!("datapage_v1-corrupt-checksum", a: i64).unwrap_err().to_string();
    assert!(
        error.contains("corrupt-checksum.parquet: row 1: ") && error.contains("checksum mismatch"),
        "{error}"
    );
}
