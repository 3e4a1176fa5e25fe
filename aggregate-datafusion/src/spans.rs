//! Lets one argument supply a row that is a duration or a `SystemTime`. Serde sees such a row as two fields, the
//! seconds and the nanoseconds.

use std::sync::Arc;

use datafusion_common::arrow::array::{ArrayRef, AsArray, Int64Array};
use datafusion_common::arrow::compute::cast;
use datafusion_common::arrow::datatypes::{DataType, Fields, Int64Type, TimeUnit};
use datafusion_common::arrow::error::ArrowError;

/// Whether a single argument of type `given` supplies both fields of the row.
pub(crate) fn is_whole_row(fields: &Fields, given: &DataType) -> bool {
    let [first, second] = &fields[..] else { return false };
    match (given, [first.name().as_str(), second.name().as_str()]) {
        (DataType::Duration(_), ["secs", "nanos"])
        | (DataType::Timestamp(_, Some(_)), ["secs_since_epoch", "nanos_since_epoch"]) => true,
        // `chrono::TimeDelta` serializes as a tuple of `i64` seconds and `i32` nanoseconds.
        (DataType::Duration(_), ["c0", "c1"]) => {
            [first.data_type(), second.data_type()] == [&DataType::Int64, &DataType::Int32]
        }
        _ => false,
    }
}

/// Returns a column for each field. These are the arguments themselves, unless a single duration or timestamp has
/// to be split into seconds and nanoseconds.
pub(crate) fn split(fields: &Fields, arguments: &[ArrayRef]) -> Result<Vec<ArrayRef>, ArrowError> {
    let unit: TimeUnit = match *arguments[0].data_type() {
        DataType::Duration(unit) | DataType::Timestamp(unit, _)
            if arguments.len() < fields.len() =>
        {
            unit
        }
        _ => return Ok(arguments.to_vec()),
    };
    let per_second: i64 = match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    let ticks: ArrayRef = cast(&arguments[0], &DataType::Int64)?;
    let ticks: &Int64Array = ticks.as_primitive::<Int64Type>();
    // Euclidean division keeps the nanoseconds non-negative when the value is negative.
    let seconds: Int64Array = ticks.unary(|n| n.div_euclid(per_second));
    let nanos: Int64Array =
        ticks.unary(|n| n.rem_euclid(per_second) * (1_000_000_000 / per_second));
    Ok(vec![Arc::new(seconds), Arc::new(nanos)])
}
