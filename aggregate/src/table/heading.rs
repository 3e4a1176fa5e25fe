//! The names of columns, and which column keeps a name that several want.

use std::collections::HashSet;

/// Where a column's name comes from. If two columns want one name, the earlier variant here keeps it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    Key,
    Field,
    /// A key's name that the derive took from its `by`.
    InferredKey,
    /// The table's own choice, such as `value` or `cents_share`.
    Made,
    /// A pivot on `None`.
    Null,
    /// A pivot on any other value.
    Data,
}

#[derive(Debug, Clone)]
pub(super) struct Heading {
    pub(super) name: String,
    pub(super) claim: Claim,
    /// The offsets of the dots that belong to a pivoted value such as `1.5`, and so do not separate fields.
    pub(super) inner_dots: Vec<usize>,
    /// Whether the whole name is a pivoted number.
    pub(super) is_number: bool,
}

impl Heading {
    pub(super) fn new(name: impl Into<String>, claim: Claim) -> Self {
        Self { name: name.into(), claim, inner_dots: Vec::new(), is_number: false }
    }
}

/// Whether `name` is `path`, or a field inside it.
pub(super) fn is_within(name: &str, path: &str) -> bool {
    name.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Makes the names distinct. A column that loses its name to a stronger claim gets a suffix, such as `_2`.
pub(super) fn distinct(names: impl Iterator<Item = (String, Claim)>) -> Vec<String> {
    let (mut names, claims): (Vec<String>, Vec<Claim>) = names.unzip();
    let mut losers: Vec<usize> = (0..names.len()).collect();
    losers.sort_by_key(|&place| claims[place]);
    let mut taken: HashSet<String> = HashSet::new();
    // Every winner is recorded before any suffix is chosen, so that `a_2` cannot take another column's own name.
    losers.retain(|&place| !taken.insert(names[place].clone()));
    for place in losers {
        let mut numbered = (2_usize..).map(|number| format!("{}_{number}", names[place]));
        names[place] = numbered.find(|name| taken.insert(name.clone())).expect("numbers never end");
    }
    names
}
