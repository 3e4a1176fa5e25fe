//! Rows whose cells each carry their column's name, as JSON objects do. A column may first appear in
//! any row, and is missing from those that lack it.

use std::collections::HashMap;
use std::fmt;
use std::io::Read;

use aggregate::prelude::*;
use aggregate::{fold, source};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Contents, Source, find_column};
use crate::error::from_source;
use crate::limits::{FIRST_ROWS, MAX_COLUMNS, check_groups};
use crate::state::{Groups, Row, RowCells, Spelling};
use crate::{Error, Options};

/// Each member's name and text. A list or an object is kept as it is written.
struct Object(Vec<(String, String)>);

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = members.next_entry::<String, &RawValue>()? {
            let text = match value.get() {
                "null" => String::new(),
                string if string.starts_with('"') => {
                    serde_json::from_str(string).map_err(serde::de::Error::custom)?
                }
                other => other.to_owned(),
            };
            self.0.push((name, text));
        }
        Ok(self)
    }
}

struct Tally {
    names: Vec<String>,
    positions: HashMap<String, usize>,
    first_rows: Vec<Vec<String>>,
    groups: Groups,
}

impl Tally {
    fn add(
        &mut self,
        Object(members): &Object,
        spelling: &Spelling,
        by: Option<&str>,
    ) -> Result<(), Error> {
        let mut cells: Vec<&str> = vec![""; self.names.len()];
        for (name, text) in members {
            let position = self.positions.get(name).copied().unwrap_or(self.names.len());
            if position == self.names.len() {
                self.positions.insert(name.clone(), position);
                self.names.push(name.clone());
                cells.push("");
            }
            if !std::mem::replace(&mut cells[position], text.trim()).is_empty() {
                return Err(Error::new(format_args!("an object has {name:?} twice")));
            }
        }
        if cells.len() > MAX_COLUMNS {
            return Err(Error::new(format_args!(
                "there are more columns than the limit of {MAX_COLUMNS}"
            )));
        }
        if self.first_rows.len() < FIRST_ROWS {
            self.first_rows.push(cells.iter().map(|&cell| cell.to_owned()).collect());
        }
        let row =
            Row { group: None, cells: RowCells::Listed(&cells), spelling, width: cells.len() };
        let key = by.and_then(|by| row.value(*self.positions.get(by)?));
        self.groups.push(&Row { group: key.map(|key| key.text), ..row });
        check_groups(self.groups.len(), cells.len()).map_err(Error::new)
    }
}

pub(super) fn read_json_lines(
    name: &str,
    input: impl Read,
    spelling: &Spelling,
    options: &Options,
) -> Result<Contents, Error> {
    let tally = fold::try_new(
        || {
            Ok(Tally {
                names: Vec::new(),
                positions: HashMap::new(),
                first_rows: Vec::new(),
                groups: Groups::empty(),
            })
        },
        |tally: &mut Tally, object: &Object| tally.add(object, spelling, options.by.as_deref()),
        Ok,
    );
    let read = source::json_lines(source::reader(name, input)).rows::<Object>().run(&tally);
    let Tally { names, mut first_rows, groups, .. } =
        read.map_err(|error| from_source(&error))??;
    options.by.as_ref().map(|by| find_column(&names, by, "--by")).transpose()?;
    first_rows.iter_mut().for_each(|row| row.resize(names.len(), String::new()));
    let source = Source {
        name: name.to_owned(),
        encoding: "UTF-8".to_owned(),
        delimiter: ',',
        header_line: None,
        empty_rows: 0,
        short_rows: 0,
        warnings: Vec::new(),
        comment_lines: 0,
        format: Some("JSON Lines".to_owned()),
    };
    let groups = groups.select(&(0..names.len()).collect::<Vec<usize>>());
    Ok(Contents { source, names, first_rows, groups })
}
