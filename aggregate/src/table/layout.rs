//! From the branches of a value to its parts, with their keys and their figures.

use super::branch::{Branch, Collection, Held};
use super::cell::{CellKind, IntegerType};
use super::column::CellColumn;
use super::heading::{Claim, Heading};
use super::histogram::BucketRows;
use super::map_order;
use super::part::{Figure, Key, KeyRole, Part};
use crate::known_types::written::unwrapped;

/// The tables of a value: at least one.
pub(super) fn parts(mut root: Branch) -> Vec<Part> {
    let mut planner = Planner { parts: vec![Part { rows: 1, ..Part::default() }], key_count: 0 };
    let at = Location { part: 0, path: "", whole_path: "", key_names: root.key_names };
    // A list at the root gets a row for each item. A list of pairs in a struct with `table` is left to `add`, which
    // recognises it by its type even when it is empty.
    let is_typed = at.key_names.is_some() && is_list_of_pairs(root.type_name);
    match root.list.take_if(|_| !is_typed) {
        Some(list) => {
            let has_keys = list.len() == 0 || holds_pairs(&list);
            planner.add_rows(*list, has_keys, false, at);
        }
        None => planner.add(root, at),
    }

    // A part with no figures is dropped if the next part lies inside it, since that repeats all its keys.
    let leads_on = |pair: &[Part]| {
        pair[0].figures.is_empty()
            && pair[0].key_numbers().eq(pair[1].key_numbers().take(pair[0].keys.len()))
    };
    let parts = planner.parts;
    let is_kept: Vec<bool> = parts.windows(2).map(|pair| !leads_on(pair)).chain([true]).collect();
    parts.into_iter().zip(is_kept).filter_map(|(part, is_kept)| is_kept.then_some(part)).collect()
}

/// Where a branch is.
#[derive(Clone, Copy)]
struct Location<'a> {
    /// The part that has its rows.
    part: usize,
    /// The dotted path of fields to the branch: `path` from that part's rows, and `whole_path` from the root.
    path: &'a str,
    whole_path: &'a str,
    /// Inside a struct with `table`, the names for the keys of this collection and of those inside it.
    ///
    /// A `;` ends the names of one collection. `=day` names a whole key, and `0=year,1=month` names its members.
    key_names: Option<&'a str>,
}

struct Planner {
    parts: Vec<Part>,
    key_count: usize,
}

impl Planner {
    /// Adds a figure for each cell in the branch, and a part for each collection.
    fn add(&mut self, mut branch: Branch, mut at: Location<'_>) {
        at.key_names = branch.key_names.or(at.key_names);
        if let Some(buckets) = at.key_names.and_then(|_| BucketRows::of(&branch)) {
            return self.add_buckets(buckets, at);
        }
        let has_no_pairs = branch.list.as_ref().is_some_and(|list| list.len() == 0)
            && is_list_of_pairs(branch.type_name);
        // A struct with `table` has the same parts whether or not such a list is empty.
        let is_part = |list: &mut Box<Collection>| {
            !list.item.fits_cells() || has_no_pairs && at.key_names.is_some()
        };
        let (list, map) = (branch.list.take_if(is_part), branch.map.take());
        let is_leaf = branch.fields.is_empty() && list.is_none() && map.is_none();
        let has_cell =
            branch.holds(Held::Cell) || branch.list.as_ref().is_some_and(|list| list.len() > 0);
        // A `None` gets a column only in a leaf. Where other rows hold a record, its fields' columns show the gap.
        if has_cell || is_leaf && (branch.holds(Held::Missing) || branch.holds(Held::List)) {
            self.add_figure(branch.take_column(), has_no_pairs && list.is_none(), at);
        }
        for (name, field) in branch.fields {
            let (path, whole_path) = (&joined(at.path, &name), &joined(at.whole_path, &name));
            // Key names apply to one collection, so a field drops them. `Some("")` still marks it as under `table`.
            self.add(
                field,
                Location { path, whole_path, key_names: at.key_names.and(Some("")), ..at },
            );
        }
        if let Some(list) = list {
            let has_keys = has_no_pairs || holds_pairs(&list);
            self.add_rows(*list, has_keys, false, at);
            if has_no_pairs && branch.type_name.ends_with(", u64)>") {
                // An empty `Frequencies` still has its column of counts.
                let counts = CellColumn::of_kind(CellKind::Integer(IntegerType::U64));
                self.add_figure(
                    counts,
                    false,
                    Location { part: self.parts.len() - 1, path: "", ..at },
                );
            }
        }
        if let Some(map) = map {
            let is_sorted = unwrapped(branch.type_name).starts_with("alloc::collections::btree::");
            self.add_rows(*map, true, is_sorted, at);
        }
    }

    fn add_figure(&mut self, cells: CellColumn, has_no_pairs: bool, at: Location<'_>) {
        let heading = match (at.path, at.whole_path) {
            ("", "") => Heading::new("value", Claim::Made),
            ("", collection) => Heading::new(collection, Claim::Made),
            (field, _) => Heading::new(field, Claim::Field),
        };
        // With data this list would be a part. A key number is reserved for it, so that `Table::keys` hands out the
        // same names to later parts either way.
        if has_no_pairs {
            let key = Key { name: Some(heading.name.clone()), ..Key::guess(self.key_number()) };
            self.parts[at.part].hidden_keys.push(key);
        }
        // Inner parts remember the field that follows them, so that a pivot can put their columns in its place.
        for inner in &mut self.parts[at.part + 1..] {
            inner.next_column.get_or_insert_with(|| heading.name.clone());
        }
        self.parts[at.part].figures.push(Figure::new(heading, cells));
    }

    fn key_number(&mut self) -> usize {
        self.key_count += 1;
        self.key_count - 1
    }

    /// Starts a part that lies inside the part at `at`. Each of `owners` is a row of that outer part, and gives the
    /// new part one row with the same keys.
    fn inner_part(&self, owners: impl Iterator<Item = usize> + Clone, at: Location<'_>) -> Part {
        let keys = self.parts[at.part].keys.iter().map(|key| key.take(owners.clone())).collect();
        Part { name: at.whole_path.to_owned(), keys, rows: owners.count(), ..Part::default() }
    }

    fn add_rows(
        &mut self,
        mut rows: Collection,
        has_keys: bool,
        is_sorted: bool,
        at: Location<'_>,
    ) {
        let mut part = self.inner_part(rows.owners(), at);
        let (mut values, mut key_names) = (std::mem::take(&mut rows.item), at.key_names);
        if has_keys {
            let mut members = values.fields.into_iter().map(|field| field.1);
            let keys = members.next().unwrap_or_default();
            values = members.next().unwrap_or_default();
            let levels = key_names.map(|names| names.split_once(';').unwrap_or((names, "")));
            key_names = levels.map(|(_, inner)| inner);
            let names = levels.into_iter().flat_map(|(own, _)| own.split(','));
            let names: Vec<(&str, &str)> = names.filter_map(|name| name.split_once('=')).collect();

            let outer = part.keys.len();
            self.add_keys(keys, None, "", &names, &mut part.keys);
            if is_sorted {
                let own = part.keys[outer..].iter_mut().map(|key| &mut key.cells);
                map_order::rank_texts(&mut own.collect::<Vec<&mut CellColumn>>(), rows.owners());
            }
        }
        self.parts.push(part);
        self.add(values, Location { part: self.parts.len() - 1, path: "", key_names, ..at });
    }

    /// Adds a key column for each cell in the branch. `member` is the branch's path inside the key, such as `0`,
    /// and `names` pairs such paths with the names that the derive inferred.
    fn add_keys(
        &mut self,
        mut branch: Branch,
        name: Option<(String, KeyRole)>,
        member: &str,
        names: &[(&str, &str)],
        keys: &mut Vec<Key>,
    ) {
        let inferred =
            |name: &str| (!name.is_empty()).then(|| (name.to_owned(), KeyRole::Inferred));
        let mut add = |name: Option<(String, KeyRole)>, cells: CellColumn, is_guess: bool| {
            let (name, role) = name.unzip();
            let role = role.unwrap_or(KeyRole::Given);
            keys.push(Key { name, role, number: self.key_number(), is_guess, cells });
        };
        // An empty map shows nothing of its key, so it gets a guessed column for each inferred name, or else one.
        if branch.rows().is_empty() {
            for (_, name) in if names.is_empty() { &[("", "")] } else { names } {
                add(inferred(name), CellColumn::default(), true);
            }
            return;
        }
        let name = name.or_else(|| inferred(names.iter().find(|name| name.0 == member)?.1));
        let has_cell =
            [Held::Cell, Held::List, Held::Map].into_iter().any(|held| branch.holds(held));
        if has_cell || branch.fields.is_empty() && branch.holds(Held::Missing) {
            add(name.clone(), branch.take_column(), false);
        }
        for (own, field) in branch.fields {
            // The members of a tuple have no names of their own.
            let name = match &name {
                Some((outer, role)) => Some((joined(outer, &own), *role)),
                None => (!branch.is_tuple).then(|| (own.clone(), KeyRole::Given)),
            };
            self.add_keys(field, name, &joined(member, &own), names, keys);
        }
    }

    fn add_buckets(&mut self, buckets: BucketRows, at: Location<'_>) {
        let mut part = self.inner_part(buckets.owners.into_iter(), at);
        let [from, to, counts] = buckets.columns;
        for (name, cells) in [("from", from), ("to", to)] {
            let (name, number) = (Some(name.to_owned()), self.key_number());
            part.keys.push(Key { name, role: KeyRole::Edge, number, is_guess: false, cells });
        }
        let counts = Figure::new(Heading::new("count", Claim::Field), counts);
        part.figures.push(Figure { has_bars: true, ..counts });
        self.parts.push(part);
    }
}

fn joined(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

fn holds_pairs(list: &Collection) -> bool {
    let item = &list.item;
    item.is_tuple
        && item.fields_named(["0", "1"]).is_some()
        && item.rows().all(|row| item.held(row) == Held::Record)
}

/// Whether the type is a `Vec` of pairs. For an empty list, only the type's name can tell.
fn is_list_of_pairs(type_name: &str) -> bool {
    let Some(members) = unwrapped(type_name).strip_prefix("alloc::vec::Vec<(") else {
        return false;
    };
    // A type name has a space after each comma, so a pair has exactly one space outside any inner brackets.
    let mut depth = 0;
    let separators = members.chars().filter(|&mark| {
        depth += i32::from("<([".contains(mark)) - i32::from(">)]".contains(mark));
        depth == 0 && mark == ' '
    });
    separators.count() == 1
}
