//! Which statistics are believed. The footers are rewritten to hold what other writers put there.

use std::io::Write;

use aggregate::{prelude::*, source};
use arrow_array::{Array, Decimal128Array, Float64Array, Int64Array, StringArray, UInt32Array};
use parquet::file::metadata::{ParquetMetaDataReader, ParquetMetaDataWriter};
use parquet::file::statistics::Statistics;
use serde::Serialize;

use crate::{column, file, groups_of};

/// The rows that equal `value`, in a file that has these statistics.
fn count(array: impl Array + 'static, statistics: Statistics, value: impl Serialize) -> u64 {
    let file =
        file(&column(array), groups_of(100).set_created_by("parquet-cpp version 1.5.1".into()));
    let mut footer =
        ParquetMetaDataReader::new().parse_and_finish(file.as_file()).unwrap().into_builder();
    let group = footer.take_row_groups().remove(0);
    let chunk = group.column(0).clone().into_builder().set_statistics(statistics).build().unwrap();
    let group = group.into_builder().set_column_metadata(vec![chunk]).build().unwrap();
    let mut bytes = Vec::new();
    ParquetMetaDataWriter::new(&mut bytes, &footer.add_row_group(group).build()).finish().unwrap();
    std::fs::File::options().append(true).open(file.path()).unwrap().write_all(&bytes).unwrap();
    let rows = source::parquet(file.path()).where_eq("x", value).rows::<(serde::de::IgnoredAny,)>();
    rows.aggregate::<Count>().unwrap().0
}

fn texts(least: &str, greatest: &str, is_old: bool) -> Statistics {
    Statistics::byte_array(Some(least.into()), Some(greatest.into()), None, Some(0), is_old)
}

#[test]
fn a_row_group_that_its_statistics_rule_out_is_not_read() {
    let false_ones = Statistics::int64(Some(5), Some(9), None, Some(0), false);
    assert_eq!(count(Int64Array::from(vec![1, 2]), false_ones, 1), 0);
    assert_eq!(count(StringArray::from(vec!["a"]), texts("b", "c", false), "a"), 0);
}

#[test]
fn doubtful_statistics_cost_no_row() {
    // In the order of signed bytes, and of signed integers.
    assert_eq!(count(StringArray::from(vec!["aé", "az", "b"]), texts("aé", "b", true), "az"), 1);
    assert_eq!(count(StringArray::from(vec!["é", "a"]), texts("é", "a", true), "é"), 1);
    let signed = || Statistics::int32(Some(-1), Some(7), None, Some(0), true);
    for value in [1, 7, u32::MAX] {
        assert_eq!(count(UInt32Array::from(vec![1, 7, u32::MAX]), signed(), value), 1);
    }
    let bytes = |last: [u8; 2]| Some([&[0; 7], &last[..]].concat().into());
    let signed =
        Statistics::fixed_len_byte_array(bytes([0, 200]), bytes([1, 44]), None, Some(0), false);
    let cents = Decimal128Array::from(vec![100, 200, 300]).with_precision_and_scale(20, 2).unwrap();
    assert_eq!(count(cents, signed, 1), 1);
    // Cut short, and not rounded up.
    assert_eq!(count(StringArray::from(vec!["aaa", "bbb"]), texts("aa", "bb", false), "bbb"), 1);
    for (least, greatest) in [(f64::NAN, 1.0), (3.0, f64::NAN), (f64::NAN, f64::NAN)] {
        let statistics = Statistics::double(Some(least), Some(greatest), None, Some(0), false);
        assert_eq!(count(Float64Array::from(vec![f64::NAN, 2.0]), statistics, 2.0), 1);
    }
    let zeros = Statistics::double(Some(0.0), Some(0.0), None, Some(0), false);
    assert_eq!(count(Float64Array::from(vec![-0.0]), zeros, -0.0), 1);
    for (least, nulls) in [(None, None), (None, Some(0)), (Some(1), None)] {
        assert_eq!(
            count(Int64Array::from(vec![1]), Statistics::int64(least, None, None, nulls, false), 1),
            1
        );
    }
}

#[test]
fn statistics_in_an_unknown_order_are_ignored() {
    let file = file(
        &column(Int64Array::from(vec![0x5151, 0x5252])),
        groups_of(100).set_dictionary_enabled(false),
    );
    let mut bytes = std::fs::read(&file).unwrap();
    // The greatest value becomes the least, wherever the footer has it.
    let footer = bytes.len()
        - 8
        - u32::from_le_bytes(bytes[bytes.len() - 8..][..4].try_into().unwrap()) as usize;
    for at in footer..bytes.len() - 2 {
        if bytes[at..].starts_with(&[0x52, 0x52, 0]) {
            bytes[at..at + 2].fill(0x51);
        }
    }
    let count = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        source::parquet(file.path()).where_eq("x", 0x5252).rows::<i64>().aggregate::<Count>()
    };
    assert_eq!(count(&bytes), Ok(Count(0)));
    // The footer ends with the one order, as a union's field of type struct, and three ends of structs.
    let order = bytes.len() - 12;
    assert_eq!(bytes[order..order + 4], [0x1c, 0, 0, 0]);
    bytes[order] = 0x9c;
    assert_eq!(count(&bytes), Ok(Count(1)));
}
