//! The names of the columns, and what their inputs say of them besides their cells.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::limits::MAX_COLUMNS;
use crate::quoting::quoted_list;

/// The type that a format gives a value. It is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// Also any cell of delimited text. Its own spelling shows what it is.
    Text,
    Number,
    /// With or without a time.
    Date,
    Time,
    /// Its cells are seconds.
    Duration,
    /// None of its values can be read.
    Unsupported,
}

/// Where a column comes from. It is stored, so a new field needs a default.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub(crate) kinds: BTreeSet<Kind>,
    /// For a nested member, the outermost column that holds it.
    pub(crate) root: Option<String>,
    /// Whether some files lack it.
    pub(crate) is_partial: bool,
    /// Its names in other files.
    pub(crate) spellings: BTreeSet<String>,
    /// A word such as `NA` that was taken as missing, among cells that look like it.
    pub(crate) missing_code: Option<String>,
    /// In a typed format, the keys that lead to it. They tell a column `a.b` from the member `b` of
    /// `a`, of which only the first in a file can have that name. An older saved report has none.
    #[serde(default)]
    pub(crate) path: Vec<String>,
}

impl Origin {
    pub(crate) fn of(kind: Kind) -> Self {
        Self { kinds: [kind].into(), ..Self::default() }
    }

    /// The kind of all its values.
    pub(crate) fn kind(&self) -> Option<Kind> {
        self.kinds.first().copied().filter(|_| self.kinds.len() == 1)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Schema {
    pub(crate) names: Vec<String>,
    /// One for each name.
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

    /// The places of the columns that `wanted` names, in its order, or of all if it is empty. The name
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
            let is_one = !named(entry).is_empty();
            for part in if is_one {
                vec![entry.as_str()]
            } else {
                entry.split(',').map(str::trim).collect()
            } {
                let places = named(part);
                if places.is_empty() {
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

    /// How the outermost columns of `later` differ from these, if they do.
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

    /// Adds the columns of `later`, and gives the place that each has here.
    pub(crate) fn unite(&mut self, later: &Self) -> Result<Vec<usize>, Error> {
        let mut counterparts: Vec<Option<usize>> = vec![None; later.names.len()];
        let mut is_free: Vec<bool> = vec![true; self.names.len()];
        // A column finds one in another letter case only if no other has that exactly.
        for ignores_case in [false, true] {
            for by_path in [true, false] {
                let mut free: HashMap<Identity<'_>, Vec<usize>> = HashMap::new();
                for place in (0..is_free.len()).rev().filter(|&place| is_free[place]) {
                    if let Some(identity) = self.identity(place, by_path, ignores_case) {
                        free.entry(identity).or_default().push(place);
                    }
                }
                let mut found: Vec<(usize, usize)> = Vec::new();
                for own in (0..counterparts.len()).filter(|&own| counterparts[own].is_none()) {
                    let identity = later.identity(own, by_path, ignores_case);
                    let place = identity.and_then(|identity| {
                        // Where both have a path, a name that they share is an accident.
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

    /// `None` if it is to be found by a path, and has none.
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

/// What a column is found by in another file.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'a> {
    /// Its path, or only its name.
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

/// The name, with a column's `position` added as often as it takes to be new.
pub(crate) fn unique(mut name: String, position: usize, taken: &mut HashSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name = format!("{name}_{position}");
    }
    name
}

/// The items at those places, or the default where there is none.
pub(crate) fn picked<T: Clone + Default>(items: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| items.get(place).cloned().unwrap_or_default()).collect()
}
