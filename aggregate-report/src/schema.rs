//! The names of the columns, and what the inputs say about each column apart from its cells.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::limits::MAX_COLUMNS;
use crate::quoting::quoted_list;

/// The type that the input's format gives a value. It is part of the saved format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// A string, or any cell of delimited text. Its type is inferred from how it is written.
    Text,
    Number,
    /// A date, with or without a time.
    Date,
    Time,
    /// A length of time, whose cells are seconds.
    Duration,
    /// A type whose values cannot be read, such as an interval.
    Unsupported,
}

/// Where a column comes from. It is stored, so a new field needs a default.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub(crate) kinds: BTreeSet<Kind>,
    /// For a nested member, the outermost column that holds it.
    pub(crate) root: Option<String>,
    /// Whether some files lack the column.
    pub(crate) is_partial: bool,
    /// The column's names in other files, where they differ in letter case.
    pub(crate) spellings: BTreeSet<String>,
    /// A word such as `NA` that was taken as missing, among cells that look like it.
    pub(crate) missing_code: Option<String>,
    /// In a typed format, the keys that lead to the column. They distinguish a column named `a.b` from the member
    /// `b` of `a`; whichever comes second in a file is renamed. The path is empty in an older saved report.
    #[serde(default)]
    pub(crate) path: Vec<String>,
}

impl Origin {
    pub(crate) fn of(kind: Kind) -> Self {
        Self { kinds: [kind].into(), ..Self::default() }
    }

    /// The kind of the column's values, if they are all of one kind.
    pub(crate) fn kind(&self) -> Option<Kind> {
        self.kinds.first().copied().filter(|_| self.kinds.len() == 1)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Schema {
    pub(crate) names: Vec<String>,
    /// The origin of each column in `names`.
    pub(crate) origins: Vec<Origin>,
}

impl Schema {
    pub(crate) fn of_text(names: Vec<String>) -> Self {
        Self { origins: vec![Origin::of(Kind::Text); names.len()], names }
    }

    pub(crate) fn find(&self, wanted: &str, flag: &str) -> Result<usize, Error> {
        self.names.iter().position(|name| name == wanted).ok_or_else(|| {
            Error::new(format_args!(
                "{flag} names no column: {wanted:?} is not among {}",
                quoted_list(&self.names)
            ))
        })
    }

    /// The indices of the columns that `wanted` names, in its order, or of all the columns if it is empty. The name
    /// of a nested value stands for its members.
    pub(crate) fn choose(&self, wanted: &[String]) -> Result<Vec<usize>, Error> {
        if wanted.is_empty() {
            return Ok((0..self.names.len()).collect());
        }
        let named = |part: &str| -> Vec<usize> {
            let is_named = |&place: &usize| {
                let name = &self.names[place];
                name == part || (self.origins[place].root.is_some() && is_inside(name, part))
            };
            (0..self.names.len()).filter(is_named).collect()
        };
        let (mut chosen, mut seen) = (Vec::<usize>::new(), HashSet::<usize>::new());
        for entry in wanted {
            // A column's name may contain commas, so an entry is split only if it names no column as a whole.
            let is_one = !named(entry).is_empty();
            for part in if is_one {
                vec![entry.as_str()]
            } else {
                entry.split(',').map(str::trim).collect()
            } {
                let places = named(part);
                if places.is_empty() {
                    // This always fails, with the error that lists the columns.
                    self.find(part, "--columns")?;
                }
                chosen.extend(places.into_iter().filter(|&place| seen.insert(place)));
            }
        }
        Ok(chosen)
    }

    pub(crate) fn select(&self, places: &[usize]) -> Self {
        Self { names: picked(&self.names, places), origins: picked(&self.origins, places) }
    }

    /// Describes how the top-level columns of `later` differ from those of this schema, if they do.
    pub(crate) fn difference(&self, later: &Self) -> Option<String> {
        let lacking = |from: &Self, all: &Self| {
            let mut seen: HashSet<&String> = from.roots().collect();
            all.roots().filter(|root| seen.insert(root)).cloned().collect::<Vec<String>>()
        };
        let differences: Vec<String> =
            [("lacks", lacking(later, self)), ("also has", lacking(self, later))]
                .iter()
                .filter(|(_, names)| !names.is_empty())
                .map(|(verb, names)| format!("{verb} {}", quoted_list(names)))
                .collect();
        (!differences.is_empty())
            .then(|| format!("their columns differ: it {}", differences.join(", and ")))
    }

    fn roots(&self) -> impl Iterator<Item = &String> {
        self.names
            .iter()
            .zip(&self.origins)
            .map(|(name, origin)| origin.root.as_ref().unwrap_or(name))
    }

    /// Adds the columns of `later` that are new, and returns the index here of each column of `later`.
    pub(crate) fn unite(&mut self, later: &Self) -> Result<Vec<usize>, Error> {
        let mut counterparts: Vec<Option<usize>> = vec![None; later.names.len()];
        let mut is_free: Vec<bool> = vec![true; self.names.len()];
        // Columns are matched in four passes, the strictest first, so that a loose match never takes a column that
        // has an exact one: by path, by name, and then both again ignoring letter case.
        for ignores_case in [false, true] {
            for by_path in [true, false] {
                let mut free: HashMap<Identity<'_>, Vec<usize>> = HashMap::new();
                // The order is reversed so that `pop_if` takes the earliest of several equal columns.
                for place in (0..is_free.len()).rev().filter(|&place| is_free[place]) {
                    if let Some(identity) = self.identity(place, by_path, ignores_case) {
                        free.entry(identity).or_default().push(place);
                    }
                }
                let mut found: Vec<(usize, usize)> = Vec::new();
                for own in (0..counterparts.len()).filter(|&own| counterparts[own].is_none()) {
                    let identity = later.identity(own, by_path, ignores_case);
                    let place = identity.and_then(|identity| {
                        // If both columns have a path and the paths did not match, a shared name is a coincidence.
                        free.get_mut(&identity)?.pop_if(|&mut place| {
                            by_path
                                || self.origins[place].path.is_empty()
                                || later.origins[own].path.is_empty()
                        })
                    });
                    found.extend(place.map(|place| (own, place)));
                }
                for (own, place) in found {
                    (counterparts[own], is_free[place]) = (Some(place), false);
                    if ignores_case {
                        self.origins[place].spellings.insert(later.names[own].clone());
                    }
                }
            }
        }
        for (origin, is_free) in self.origins.iter_mut().zip(&is_free) {
            origin.is_partial |= is_free;
        }

        let (mut places, mut taken) = (Vec::<usize>::new(), None::<HashSet<String>>);
        for ((name, own), counterpart) in later.names.iter().zip(&later.origins).zip(counterparts) {
            let place = counterpart.unwrap_or(self.names.len());
            if counterpart.is_none() {
                let taken = taken.get_or_insert_with(|| self.names.iter().cloned().collect());
                self.names.push(unique(name.clone(), place + 1, taken));
                // A new column is absent from the earlier files, unless the schema was empty until now.
                self.origins.push(Origin { is_partial: !is_free.is_empty(), ..own.clone() });
            }
            let origin = &mut self.origins[place];
            origin.kinds.extend(&own.kinds);
            origin.is_partial |= own.is_partial;
            origin.spellings.extend(own.spellings.iter().cloned());
            origin.spellings.remove(&self.names[place]);
            origin.missing_code = origin.missing_code.take().or_else(|| own.missing_code.clone());
            places.push(place);
        }
        check_width(self.names.len()).map(|()| places)
    }

    /// The key by which the column at `place` is matched. It is `None` if `by_path` is set and the column has no
    /// path.
    fn identity(&self, place: usize, by_path: bool, ignores_case: bool) -> Option<Identity<'_>> {
        let origin = &self.origins[place];
        let keys = if by_path { &origin.path[..] } else { &self.names[place..=place] };
        let lower = || keys.iter().map(|key| key.to_lowercase()).collect();
        (!keys.is_empty()).then(|| Identity {
            keys: if ignores_case { Cow::Owned(lower()) } else { Cow::Borrowed(keys) },
            is_member: origin.root.is_some(),
        })
    }
}

/// The key by which a column is matched with a column of another file.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'a> {
    /// The column's path, or only its name.
    keys: Cow<'a, [String]>,
    is_member: bool,
}

pub(crate) fn check_width(columns: usize) -> Result<(), Error> {
    if columns <= MAX_COLUMNS {
        return Ok(());
    }
    Err(Error::new(format_args!(
        "there are more columns than the limit of {MAX_COLUMNS}, which is a spreadsheet's"
    )))
}

/// Whether `name` is that of a member of `outer`, at any depth.
pub(crate) fn is_inside(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.starts_with('.'))
}

/// Appends `_position` to `name` until it is not in `taken`, and adds the result to `taken`.
pub(crate) fn unique(mut name: String, position: usize, taken: &mut HashSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name = format!("{name}_{position}");
    }
    name
}

/// The items at the indices `places`, with the default value for an index that is out of range.
pub(crate) fn picked<T: Clone + Default>(items: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| items.get(place).cloned().unwrap_or_default()).collect()
}
