//! Decides whether a row group's statistics rule out a filter. In any doubt, the row group is kept.

use std::ops::Bound;

use arrow_schema::DataType;
use parquet::basic::ColumnOrder;
use parquet::file::metadata::{ColumnChunkMetaData, FileMetaData};
use parquet::file::statistics::{Statistics, ValueStatistics};

use super::filter::Test;

/// Whether a leaf's statistics can be used. They cannot if they are in an order that a later version of the format
/// defines.
pub(super) fn are_readable(file: &FileMetaData, leaf: usize) -> bool {
    file.column_order(leaf) != ColumnOrder::UNKNOWN
}

/// Whether the statistics of a leaf are in the order of its values. Old writers compared everything as
/// signed, even the bytes of a text, and pyarrow before 4.0 still did so for a decimal.
pub(super) fn are_ordered(file: &FileMetaData, leaf: usize, kind: &DataType) -> bool {
    let is_old_arrow = file.created_by().is_some_and(|by| by.starts_with("parquet-cpp version"));
    matches!(file.column_order(leaf), ColumnOrder::TYPE_DEFINED_ORDER(_))
        && !(is_old_arrow && kind.is_decimal())
}

/// Whether some value of the chunk may pass the test. `kind` is the type that the chunk is decoded into.
pub(super) fn may_pass(
    test: &Test,
    kind: &DataType,
    chunk: &ColumnChunkMetaData,
    is_ordered: bool,
) -> bool {
    let Some(statistics) = chunk.statistics() else { return true };
    let is_ordered = is_ordered && !statistics.is_min_max_deprecated();
    let overlaps = match test {
        Test::Integers(range) => integers(statistics, kind, chunk, is_ordered)
            .filter(|(least, greatest)| least <= greatest)
            .map(|(least, greatest)| *range.start() <= greatest && least <= *range.end()),
        Test::Floats((start, end)) => match statistics {
            Statistics::Float(own) => ends(own, |&float| Some(f64::from(float))),
            Statistics::Double(own) => ends(own, |&float| Some(float)),
            _ => None,
        }
        // Statistics whose ends are reversed are ignored, and so are those with a NaN, which fails this comparison.
        .filter(|(least, greatest)| least <= greatest)
        .map(|(least, greatest)| {
            reaches(start, |start| *start <= greatest) && reaches(end, |end| least <= *end)
        }),
        Test::Bytes((start, end)) if is_ordered => (statistics
            .min_bytes_opt()
            .zip(statistics.max_bytes_opt()))
        .filter(|(least, greatest)| least <= greatest)
        .map(|(least, greatest)| {
            // A writer may have truncated the greatest text, so a longer text that starts with it may be in the chunk.
            reaches(start, |start| start.as_slice() <= greatest || start.starts_with(greatest))
                && reaches(end, |end| least <= end.as_slice())
        }),
        _ => None,
    };
    // With no usable ends, only a chunk of nothing but nulls is ruled out. If the statistics also give a least value,
    // they contradict themselves, and the chunk is kept.
    let is_all_null = statistics.null_count_opt() == u64::try_from(chunk.num_values()).ok();
    overlaps.unwrap_or(!is_all_null || statistics.min_bytes_opt().is_some())
}

fn reaches<T>(bound: &Bound<T>, holds: impl Fn(&T) -> bool) -> bool {
    match bound {
        Bound::Included(value) | Bound::Excluded(value) => holds(value),
        Bound::Unbounded => true,
    }
}

fn ends<T, U>(own: &ValueStatistics<T>, read: impl Fn(&T) -> Option<U>) -> Option<(U, U)> {
    own.min_opt().and_then(&read).zip(own.max_opt().and_then(&read))
}

fn integers(
    statistics: &Statistics,
    kind: &DataType,
    chunk: &ColumnChunkMetaData,
    is_ordered: bool,
) -> Option<(i128, i128)> {
    match (statistics, kind.is_unsigned_integer()) {
        // A `Date64` may be stored in days or in milliseconds, so the unit of its statistics is unknown.
        _ if *kind == DataType::Date64 => None,
        (Statistics::Boolean(own), _) => ends(own, |&truth| Some(truth.into())),
        (Statistics::Int32(own), false) => ends(own, |&value| Some(value.into())),
        (Statistics::Int64(own), false) => ends(own, |&value| Some(value.into())),
        (Statistics::Int32(own), true) if is_ordered => {
            ends(own, |&value| Some((value as u32).into()))
        }
        (Statistics::Int64(own), true) if is_ordered => {
            ends(own, |&value| Some((value as u64).into()))
        }
        (Statistics::FixedLenByteArray(own), _) if is_ordered => ends(own, |digits| {
            let (first, rest) = digits.data().split_first()?;
            // A decimal's digits are big-endian, so an end that has been truncated would be read as another number.
            let is_whole =
                rest.len() < 16 && rest.len() as i32 + 1 == chunk.column_descr().type_length();
            is_whole.then(|| {
                rest.iter().fold(i128::from(*first as i8), |sum, &byte| sum << 8 | i128::from(byte))
            })
        }),
        _ => None,
    }
}
