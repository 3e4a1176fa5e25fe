//! One value of a table.

use std::cmp::Ordering;
use std::fmt;

use crate::known_types::digits;

#[derive(Debug, Clone, Default)]
pub(super) enum Cell {
    #[default]
    Missing,
    Bool(bool),
    /// An integer or a decimal, with all its digits.
    Exact(String),
    Float(f64),
    Text(String),
    /// The name of an enum's variant, and its place among them.
    Variant(u32, String),
    List(Vec<Cell>),
}

impl Cell {
    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Exact(_) | Self::Float(_))
    }

    /// Whether it is missing, NaN or an empty list.
    pub(super) fn is_blank(&self) -> bool {
        match self {
            Self::Missing => true,
            Self::Float(float) => float.is_nan(),
            Self::List(items) => items.is_empty(),
            _ => false,
        }
    }

    /// A total order: by kind, and numbers by value.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Exact(a), Self::Exact(b)) => digits::compare(a, b),
            (Self::Float(a), Self::Float(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Self::Text(a) | Self::Variant(_, a), Self::Text(b) | Self::Variant(_, b)) => a.cmp(b),
            (Self::List(a), Self::List(b)) => {
                let first = a.iter().zip(b).map(|(a, b)| a.compare(b)).find(|order| order.is_ne());
                first.unwrap_or(a.len().cmp(&b.len()))
            }
            (Self::Exact(a), Self::Float(b)) => compare_mixed(a, *b),
            (Self::Float(a), Self::Exact(b)) => compare_mixed(b, *a).reverse(),
            _ => self.kind().cmp(&other.kind()),
        }
    }

    fn kind(&self) -> u8 {
        match self {
            Self::Bool(_) => 0,
            Self::Exact(_) | Self::Float(_) => 1,
            Self::Text(_) | Self::Variant(..) => 2,
            Self::List(_) => 3,
            Self::Missing => 4,
        }
    }
}

fn compare_mixed(exact: &str, float: f64) -> Ordering {
    if float.is_finite() {
        digits::compare(exact, &(float + 0.0).to_string())
    } else {
        0_f64.total_cmp(&float)
    }
}

/// In full: a float has the digits that give it back.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => Ok(()),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Exact(text) | Self::Text(text) | Self::Variant(_, text) => f.write_str(text),
            Self::Float(float) => write!(f, "{float:?}"),
            Self::List(_) => f.write_str(&json(self)),
        }
    }
}

/// As a string of JSON.
pub(super) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Numbers are written here, since `serde_json` has none with all the digits of a decimal.
pub(super) fn json(cell: &Cell) -> String {
    match cell {
        Cell::Missing => "null".to_owned(),
        Cell::Text(text) | Cell::Variant(_, text) => quoted(text),
        Cell::Float(float) if !float.is_finite() => quoted(&float.to_string()),
        Cell::List(items) => {
            format!("[{}]", items.iter().map(json).collect::<Vec<String>>().join(","))
        }
        _ => cell.to_string(),
    }
}
