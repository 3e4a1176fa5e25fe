//! Finds the first field in which two values differ, going by their `Debug` texts.

use std::collections::{BTreeMap, HashMap};

use super::debug_text::{Item, Piece, Shown, parse};

/// A place where two values differ, and what each has there.
pub(super) struct Difference {
    /// Such as `routes["SEA"].mean`. It is empty if they differ as a whole.
    pub(super) path: String,
    pub(super) left: String,
    pub(super) right: String,
}

/// A place in a value.
#[derive(Default)]
struct FieldPath {
    path: String,
    /// The path with no keys or indices, which is the same for the same figure in every group.
    figure: String,
}

impl FieldPath {
    /// The place of an item inside a group of `len` items. `is_named` says that a name precedes the group, as it
    /// does for a struct, so that the keys are fields and not the keys of a map.
    fn of_item(
        &self,
        bracket: char,
        is_named: bool,
        len: usize,
        index: usize,
        item: &Item<'_>,
    ) -> Self {
        let member = |name: &dyn std::fmt::Display| Self {
            path: if self.path.is_empty() {
                name.to_string()
            } else {
                format!("{}.{name}", self.path)
            },
            figure: format!("{}.{name}", self.figure),
        };
        let same_figure = |path: String| Self { path, figure: self.figure.clone() };
        match (bracket, item.key) {
            (_, Some(field)) if is_named => member(&field),
            (_, Some(key)) => same_figure(format!("{}[{key}]", self.path)),
            ('(', None) if len > 1 => member(&index),
            ('[', None) => same_figure(format!("{}[{index}]", self.path)),
            _ => same_figure(self.path.clone()),
        }
    }
}

/// The greatest magnitude of each figure over a set of values.
pub(super) struct Sizes(HashMap<String, f64>);

impl Sizes {
    pub(super) fn of(texts: impl Iterator<Item = String>) -> Self {
        let mut sizes = Self(HashMap::new());
        texts.for_each(|text| sizes.add(&FieldPath::default(), &parse(&text)));
        sizes
    }

    fn add(&mut self, place: &FieldPath, value: &Shown<'_>) {
        for (position, piece) in value.pieces.iter().enumerate() {
            match piece {
                Piece::Word(word) => {
                    if let Some(number) =
                        word.parse::<f64>().ok().filter(|number| number.is_finite())
                    {
                        let size: &mut f64 = self.0.entry(place.figure.clone()).or_default();
                        *size = size.max(number.abs());
                    }
                }
                Piece::Group(bracket, items) => {
                    for (index, item) in items.iter().enumerate() {
                        self.add(
                            &place.of_item(*bracket, position > 0, items.len(), index, item),
                            &item.value,
                        );
                    }
                }
            }
        }
    }

    pub(super) fn of_figure(&self, figure: &str) -> f64 {
        self.0.get(figure).copied().unwrap_or(0.0)
    }
}

/// When two floats count as equal.
pub(super) struct Tolerance<'a> {
    pub(super) relative: f64,
    /// The magnitude of the terms that were added to make a figure. Rounding errors are relative to the terms, and
    /// not to the result.
    pub(super) size_of_terms: &'a dyn Fn(&str) -> f64,
}

impl Tolerance<'_> {
    pub(super) fn difference(&self, left: &str, right: &str) -> Option<Difference> {
        (left != right)
            .then(|| self.of_values(&FieldPath::default(), &parse(left), &parse(right)))?
    }

    fn of_values(
        &self,
        place: &FieldPath,
        left: &Shown<'_>,
        right: &Shown<'_>,
    ) -> Option<Difference> {
        let whole = || {
            let (left, right) = (left.text.to_owned(), right.text.to_owned());
            Some(Difference { path: place.path.clone(), left, right })
        };
        if left.pieces.len() != right.pieces.len() {
            return whole();
        }
        left.pieces.iter().zip(&right.pieces).enumerate().find_map(|(position, pair)| match pair {
            (Piece::Word(a), Piece::Word(b)) if a == b || self.are_close(place, a, b) => None,
            (Piece::Group(bracket, a), Piece::Group(other, b)) if bracket == other => {
                let Some(pairs) = paired(*bracket, a, b) else { return whole() };
                let mut unequal =
                    pairs.iter().enumerate().filter(|(_, (a, b))| a.value.text != b.value.text);
                unequal.find_map(|(index, (a, b))| {
                    let place = place.of_item(*bracket, position > 0, pairs.len(), index, a);
                    self.of_values(&place, &a.value, &b.value)
                })
            }
            _ => whole(),
        })
    }

    fn are_close(&self, place: &FieldPath, a: &str, b: &str) -> bool {
        // Two integers must be equal exactly. Parsed as floats, large ones that differ could look the same.
        let is_integer =
            |word: &str| word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        let (Ok(x), Ok(y), false) =
            (a.parse::<f64>(), b.parse::<f64>(), is_integer(a) && is_integer(b))
        else {
            return false;
        };
        let is_within = |size: f64| (x - y).abs() <= self.relative * size;
        // These figures are ratios of terms near 1. For symmetric samples they are 0 in every term and in the
        // result, so neither gives a scale for the rounding.
        let is_ratio = || {
            ["skewness", "kurtosis", "correlation"].iter().any(|end| place.figure.ends_with(end))
        };
        x.is_finite()
            && y.is_finite()
            && (is_within(x.abs().max(y.abs()))
                || (is_ratio() && is_within(1.0))
                || is_within((self.size_of_terms)(&place.figure)))
    }
}

/// Pairs each item of one group with its match in the other. Returns `None` if an item has no match.
fn paired<'i, 'a>(
    bracket: char,
    left: &'i [Item<'a>],
    right: &'i [Item<'a>],
) -> Option<Vec<(&'i Item<'a>, &'i Item<'a>)>> {
    if left.len() != right.len() {
        return None;
    }
    let name = |item: &Item<'a>| item.key.unwrap_or(item.value.text);
    let in_order = || left.iter().zip(right);
    // A `HashMap` or a `HashSet` shows itself in any order.
    if bracket == '{' && in_order().any(|(a, b)| name(a) != name(b)) {
        let mut unmatched: BTreeMap<&str, &Item<'a>> = right.iter().map(|b| (name(b), b)).collect();
        if let Some(pairs) = left.iter().map(|a| Some((a, unmatched.remove(name(a))?))).collect() {
            return Some(pairs);
        }
    }
    in_order().map(|(a, b)| (a.key == b.key).then_some((a, b))).collect()
}
