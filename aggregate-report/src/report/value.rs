use serde::{Serialize, Serializer};

/// A value of a column.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A whole number, exactly.
    Integer(i128),
    /// Any other number. In JSON, one that is not finite is the string `inf`, `-inf` or `NaN`.
    Float(#[serde(serialize_with = "float")] f64),
    /// A month, a date, a time or both, in ISO 8601.
    Date(String),
    /// Text.
    Text(String),
}

fn float<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if value.is_finite() { serializer.serialize_f64(*value) } else { serializer.collect_str(value) }
}
