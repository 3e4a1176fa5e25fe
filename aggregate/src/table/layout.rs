//! From a tree to tables.
//!
//! The tree is read twice. The first time finds its [`Contents`], since one row alone does not show all
//! the columns: a struct may be `None` in it, or a list empty. The second fills in the rows.

use super::cell::Cell;
use super::part::{Key, Part};
use super::value::Value;

/// What was found at one place in the tree, in any row.
#[derive(Default)]
struct Contents {
    has_blank: bool,
    has_cell: bool,
    has_no_pairs: bool,
    is_tuple: bool,
    fields: Vec<(String, Contents)>,
    /// The keys and the values of a collection.
    rows: Option<Box<(Contents, Contents)>>,
    /// For a cell, its column among the keys or the values. For a collection, its part.
    column: Option<usize>,
    part: usize,
}

impl Contents {
    fn learn(&mut self, value: &mut Value) {
        match value {
            Value::Cell(Cell::Missing) => self.has_blank = true,
            Value::Cell(Cell::List(items)) if items.is_empty() => self.has_blank = true,
            Value::NoPairs => (self.has_blank, self.has_no_pairs) = (true, true),
            Value::Cell(_) => self.has_cell = true,
            Value::Record { fields, is_tuple } => {
                self.is_tuple = *is_tuple;
                for (place, (name, value)) in fields.iter_mut().enumerate() {
                    self.field(place, name).learn(value);
                }
            }
            Value::Pairs(pairs) => {
                let (keys, values) = &mut **self.rows.get_or_insert_default();
                for (key, value) in pairs {
                    *key = std::mem::replace(key, Value::Items(Vec::new())).into_key();
                    keys.learn(key);
                    values.learn(value);
                }
            }
            Value::Items(items) => {
                let (keys, values) = &mut **self.rows.get_or_insert_default();
                // As a key, a tuple of nothing has no column.
                keys.is_tuple |= keys.is_unknown();
                items.iter_mut().for_each(|item| values.learn(item));
            }
        }
    }

    /// The field, which is most likely at `place`.
    fn field(&mut self, place: usize, name: &str) -> &mut Self {
        let is_there = self.fields.get(place).is_some_and(|field| field.0 == name);
        let found = is_there
            .then_some(place)
            .or_else(|| self.fields.iter().position(|field| field.0 == name));
        let place = found.unwrap_or_else(|| {
            self.fields.push((name.to_owned(), Self::default()));
            self.fields.len() - 1
        });
        &mut self.fields[place].1
    }

    /// Whether nothing was ever here, as in a map with no entries.
    fn is_unknown(&self) -> bool {
        !(self.has_blank || self.has_cell || self.is_tuple)
            && self.fields.is_empty()
            && self.rows.is_none()
    }

    fn is_column(&self) -> bool {
        self.has_cell || (self.has_blank && self.fields.is_empty() && self.rows.is_none())
    }

    /// Adds a key column for each cell. Only the fields of a struct have names.
    fn plan_keys(&mut self, name: Option<String>, keys: &mut Vec<Key>, count: &mut usize) {
        if self.is_column() || self.is_unknown() {
            self.column = Some(keys.len());
            keys.push(Key { name: name.clone(), number: *count, is_guess: self.is_unknown() });
            *count += 1;
        }
        for (own, field) in &mut self.fields {
            let own = (name.is_some() || !self.is_tuple)
                .then(|| joined(name.as_deref().unwrap_or(""), own));
            field.plan_keys(own, keys, count);
        }
    }

    /// Adds a column to `parts[part]` for each cell, and a part for each collection. `path` leads here
    /// from the row, and `whole_path` from the root.
    fn plan(
        &mut self,
        [path, whole_path]: [&str; 2],
        part: usize,
        parts: &mut Vec<Part>,
        key_count: &mut usize,
    ) {
        if self.is_column() {
            let name = [path, whole_path, "value"].into_iter().find(|name| !name.is_empty());
            self.column = Some(parts[part].columns.len());
            let name = name.map(str::to_owned);
            if self.has_no_pairs {
                parts[part].hidden_keys.push(Key { name: name.clone(), ..Key::guess(*key_count) });
                *key_count += 1;
            }
            for inner in parts[part + 1..].iter_mut().filter(|inner| inner.next_column.is_none()) {
                inner.next_column.clone_from(&name);
            }
            parts[part].columns.extend(name);
        }
        for (name, field) in &mut self.fields {
            field.plan([&joined(path, name), &joined(whole_path, name)], part, parts, key_count);
        }
        if let Some((key, value)) = self.rows.as_deref_mut() {
            let mut keys = parts[part].keys.clone();
            key.plan_keys(None, &mut keys, key_count);
            self.part = parts.len();
            parts.push(Part { name: whole_path.to_owned(), keys, ..Part::default() });
            value.plan(["", whole_path], self.part, parts, key_count);
        }
    }

    /// Puts each cell in `row`, and the rows of each collection in their part, after `keys`.
    fn fill(&mut self, value: Value, keys: &[Cell], row: &mut [Cell], parts: &mut [Part]) {
        let entries: Vec<(Value, Value)> = match value {
            Value::Cell(cell) => return self.column.map_or((), |column| row[column] = cell),
            Value::NoPairs => {
                return self.fill(Value::Cell(Cell::List(Vec::new())), keys, row, parts);
            }
            Value::Record { fields, .. } => {
                for (place, (name, value)) in fields.into_iter().enumerate() {
                    self.field(place, &name).fill(value, keys, row, parts);
                }
                return;
            }
            Value::Pairs(pairs) => pairs,
            Value::Items(items) => {
                items.into_iter().map(|item| (Value::Cell(Cell::Missing), item)).collect()
            }
        };
        let (key_shape, value_shape) = &mut **self.rows.as_mut().expect("the shape was learnt");
        for (key, value) in entries {
            let mut own = keys.to_vec();
            own.resize(parts[self.part].keys.len(), Cell::Missing);
            key_shape.fill(key, &[], &mut own, parts);
            value_shape.add_row(value, own, self.part, parts);
        }
    }

    fn add_row(&mut self, value: Value, mut keys: Vec<Cell>, part: usize, parts: &mut [Part]) {
        let mut values = vec![Cell::Missing; parts[part].columns.len()];
        self.fill(value, &keys, &mut values, parts);
        keys.extend(values);
        parts[part].rows.push(keys);
    }
}

fn joined(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

/// The tables of a value: at least one.
pub(super) fn parts(value: Value) -> Vec<Part> {
    // A list alone has a row for each item.
    let mut value = match value {
        Value::NoPairs => Value::Pairs(Vec::new()),
        Value::Cell(Cell::List(items)) if items.is_empty() => Value::Pairs(Vec::new()),
        Value::Cell(Cell::List(items)) => {
            Value::Items(items.into_iter().map(Value::Cell).collect())
        }
        other => other,
    };
    let (mut shape, mut parts) = (Contents::default(), vec![Part::default()]);
    shape.learn(&mut value);
    shape.plan(["", ""], 0, &mut parts, &mut 0);
    shape.add_row(value, Vec::new(), 0, &mut parts);

    // A part with no figures of its own only repeats the keys of the part after it, if that is inside it.
    let leads_on =
        |pair: &[Part]| pair[0].columns.is_empty() && pair[1].keys.starts_with(&pair[0].keys);
    let is_kept: Vec<bool> = parts.windows(2).map(|pair| !leads_on(pair)).chain([true]).collect();
    parts.into_iter().zip(is_kept).filter_map(|(part, is_kept)| is_kept.then_some(part)).collect()
}
