//! Checks that the arguments of a call fit the fields of the row type.

use datafusion_common::arrow::datatypes::{DataType, FieldRef, Fields};

use crate::spans;

/// What is wrong with the arguments, if anything.
pub(crate) fn mismatch(fields: &Fields, given: &[DataType]) -> Option<String> {
    if matches!(given, [only] if spans::is_whole_row(fields, only)) {
        return None;
    }
    if fields.len() != given.len() {
        let names: Vec<&str> = fields.iter().map(|field| field.name().as_str()).collect();
        return Some(format!("takes ({}), and was given {}", names.join(", "), given.len()));
    }
    let is_misfit = |(field, given): &(&FieldRef, &DataType)| !fits(field.data_type(), given);
    let (field, given) = fields.iter().zip(given).find(is_misfit)?;
    Some(format!("needs {} for `{}`, and was given {given}", field.data_type(), field.name()))
}

/// Whether an argument of type `given` can be read into a field of type `wanted`. Only the kinds of type are
/// compared: a value that is out of its field's range is an error later, when it is read.
fn fits(wanted: &DataType, given: &DataType) -> bool {
    use DataType::{
        Binary, Date32, Date64, Decimal32, Decimal64, Decimal128, Decimal256, Dictionary, Duration,
        FixedSizeList, LargeList, List, Map, Null, Struct, Time32, Time64, Timestamp, UInt8, Utf8,
    };
    match (wanted, given) {
        // A wanted `Null` is a type that accepts any value. A given `Null` is a column of nothing but nulls.
        (Null, _) | (_, Null) => true,
        (_, Dictionary(_, values)) => fits(wanted, values),
        // A decimal with a scale of 0 holds whole numbers, so it fits an integer field too.
        (_, Decimal32(_, 0) | Decimal64(_, 0) | Decimal128(_, 0) | Decimal256(_, 0)) => {
            wanted.is_numeric()
        }
        // This is the Arrow type of `i128` and `u128`.
        (Decimal128(_, 0), _) => given.is_integer(),
        _ if wanted.is_integer() => given.is_integer(),
        _ if wanted.is_numeric() => given.is_numeric(),
        (Utf8, _) => given.is_string(),
        (Binary, _) => given.is_binary(),
        (Date32, Date64) | (Time64(_), Time32(_) | Time64(_)) => true,
        // The engine gives the zone "UTC" only to `time::UtcDateTime`, which also reads a timestamp with no zone.
        (Timestamp(_, Some(zone)), Timestamp(..)) if &**zone == "UTC" => true,
        (Timestamp(_, wanted), Timestamp(_, given)) => wanted.is_some() == given.is_some(),
        // A jiff duration is also read from text.
        (Duration(_), _) => matches!(given, Duration(_)) || given.is_string(),
        (List(item), _) if given.is_binary() => *item.data_type() == UInt8,
        (List(wanted), List(given) | LargeList(given) | FixedSizeList(given, _)) => {
            fits(wanted.data_type(), given.data_type())
        }
        // Writers do not agree on the names of a map's key and value, so the two are matched by position.
        (
            List(wanted) | Map(wanted, _),
            List(given) | LargeList(given) | FixedSizeList(given, _) | Map(given, _),
        ) => match (wanted.data_type(), given.data_type()) {
            (Struct(wanted), Struct(given)) => fit_in_order(wanted, given),
            (wanted, given) => fits(wanted, given),
        },
        (Struct(wanted), Struct(given)) if is_tuple(wanted) => fit_in_order(wanted, given),
        (Struct(wanted), Struct(given)) => fit_by_name(wanted, given),
        // Serde sees an array, a `Duration` and a `SystemTime` as tuples or structs.
        (Struct(_), List(_) | LargeList(_) | FixedSizeList(..)) => true,
        (Struct(wanted), Duration(_)) => is_tuple(wanted) || wanted.find("secs").is_some(),
        (Struct(wanted), Timestamp(_, Some(_))) => wanted.find("secs_since_epoch").is_some(),
        _ => wanted == given,
    }
}

fn is_tuple(fields: &Fields) -> bool {
    fields.iter().enumerate().all(|(index, field)| *field.name() == format!("c{index}"))
}

fn fit_in_order(wanted: &Fields, given: &Fields) -> bool {
    wanted.iter().zip(given).all(|(wanted, given)| fits(wanted.data_type(), given.data_type()))
}

/// Matches a struct's members to fields as the reader does: by name, ignoring letter case and the kind of
/// separator. At least one must match, or a struct of `Option`s would silently be read as all `None`.
fn fit_by_name(wanted: &Fields, given: &Fields) -> bool {
    let loose =
        |field: &FieldRef| -> String { field.name().to_lowercase().replace([' ', '-', '.'], "_") };
    let member_fits = |wanted: &FieldRef| -> Option<bool> {
        let exact: Option<&FieldRef> = given.find(wanted.name()).map(|(_, given)| given);
        let given = exact.or_else(|| given.iter().find(|given| loose(given) == loose(wanted)))?;
        Some(fits(wanted.data_type(), given.data_type()))
    };
    wanted.iter().filter_map(member_fits).reduce(|a, b| a && b).unwrap_or(false)
}
