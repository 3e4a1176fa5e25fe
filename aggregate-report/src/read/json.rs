//! JSON Lines. A column may first appear in any row, and is missing from those that lack it.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use aggregate::source::{self, PartitionFolder};

use super::collector::Collector;
use super::object::{NO_UNICODE, Object, Tag};
use super::{Contents, Source};
use crate::budget::Budget;
use crate::error::from_source;
use crate::limits::{MAX_COLUMNS, MAX_DEPTH, MAX_MEMBERS};
use crate::schema::{Kind, Origin, Schema, check_width, is_inside, unique};
use crate::{Error, Options};

/// The index of the root node, which stands for the row itself.
const ROW: usize = 0;

/// Parsing a nested object copies it, so the budget is checked first for an object of at least this many bytes.
const LONG_OBJECT: usize = 1 << 20;

/// A member of an object, which at least one row has had.
#[derive(Default)]
struct Node {
    key: String,
    /// The member's name as a column, such as `size.w`, made unique.
    name: String,
    origin: Origin,
    /// The member's column index in the collector. It is assigned at the first value.
    place: Option<usize>,
    is_wanted: bool,
    /// Whether an object in this member is split into a column for each of its own members.
    is_opened: bool,
    /// Whether some of its members did not become columns, because a limit was reached.
    is_full: bool,
    /// The last row that had this member, counting from 1. It detects a member that a row has twice.
    last_row: u64,
    members: Vec<usize>,
    by_key: HashMap<String, usize>,
}

/// The tree of the members seen in some JSON Lines files, with the aggregates of their rows.
pub(crate) struct Tree<'a> {
    options: &'a Options,
    budget: &'a Budget,
    /// The files that have had at least one row.
    sources: Vec<Source>,
    nodes: Vec<Node>,
    names: HashSet<String>,
    places: usize,
    /// The number of rows so far, including the one that is being added.
    rows: u64,
    /// Whether `MAX_DEPTH` kept an object as text although `--depth` asked for its members.
    is_too_deep: bool,
    collector: Collector<'a>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(options: &'a Options, budget: &'a Budget) -> Self {
        let nodes = vec![Node { is_wanted: options.columns.is_empty(), ..Node::default() }];
        let collector = Collector::new(options, budget);
        Self {
            options,
            budget,
            sources: Vec::new(),
            nodes,
            names: HashSet::new(),
            places: 0,
            rows: 0,
            is_too_deep: false,
            collector,
        }
    }

    pub(crate) fn read(
        &mut self,
        name: &str,
        folders: &[&PartitionFolder],
        input: impl Read,
    ) -> Result<(), Error> {
        let mut source = Some(Source::typed(name, "JSON Lines", Vec::new()));
        for row in source::json_lines(source::reader(name, input)).numbered_rows::<Object>() {
            let (line, mut row) = row.map_err(|error| from_source(&error))?;
            folders.iter().for_each(|folder| row.or_insert(folder.key(), folder.value()));
            self.rows += 1;
            self.add(ROW, 0, &row).map_err(|error| error.on_line(line))?;
            self.collector.end_row()?;
            self.sources.extend(source.take());
        }
        Ok(())
    }

    /// `None` if no file had a row.
    pub(crate) fn finish(mut self) -> Result<Option<Contents>, Error> {
        let warnings = self.nodes.iter().filter(|node| node.is_full && node.is_wanted).map(|Node { name, members, .. }| {
            let first = members.len();
            format!("only the first {first} members of {name:?} are columns, and an object with others is text in {name:?}; to keep them all as text, use --type {name:?}=text")
        });
        let Some(first) = self.sources.first_mut() else { return Ok(None) };
        first.warnings.extend(warnings);
        first.warnings.extend(self.is_too_deep.then(|| {
            format!("the limit of --depth is {MAX_DEPTH}, and objects that lie deeper are text")
        }));
        let name = first.name.clone();
        self.into_contents().map(Some).map_err(|error| error.in_file(&name))
    }

    fn into_contents(self) -> Result<Contents, Error> {
        let columns = self.columns();
        let (names, origins) =
            columns.iter().map(|node| (node.name.clone(), node.origin.clone())).unzip();
        let schema = Schema { names, origins };
        self.options.by.as_ref().map(|by| schema.find(by, "--by")).transpose()?;
        let chosen = schema.choose(&self.options.columns)?;
        // A member that never had a value has no place. An index out of range selects an empty column.
        let places: Vec<usize> =
            chosen.iter().map(|&column| columns[column].place.unwrap_or(usize::MAX)).collect();
        self.collector.finish()?.into_contents(
            self.sources,
            schema.select(&chosen),
            &places,
            self.budget,
        )
    }

    /// Sets the cells of an object's members. Returns `false` if a limit kept some member from becoming a column.
    fn add(&mut self, parent: usize, level: usize, object: &Object) -> Result<bool, Error> {
        let mut is_complete = true;
        for (index, (key, tag, text)) in object.members().enumerate() {
            let Some(node) = self.member(parent, level, index, key)? else {
                (self.nodes[parent].is_full, is_complete) = (parent != ROW, false);
                continue;
            };
            let Node { name, is_wanted, is_opened, last_row, .. } = &mut self.nodes[node];
            if std::mem::replace(last_row, self.rows) == self.rows && (*is_wanted || *is_opened) {
                return Err(Error::new(format_args!("this row has {name:?} twice")));
            }
            // A value is done if it is null, or an object whose members all became columns. Any other value goes
            // into this member's own column, so an object with too many members is kept whole as text.
            let is_done = if tag == Tag::Object && *is_opened {
                if text.len() >= LONG_OBJECT {
                    self.budget.check_room(text.len() as u64)?;
                }
                let inner = Object::parse(text)
                    .ok_or_else(|| Error::new(format_args!("column {name:?}: {NO_UNICODE}")))?;
                self.add(node, level + 1, &inner)?
            } else {
                self.is_too_deep |=
                    tag == Tag::Object && level == MAX_DEPTH && level < self.options.depth;
                tag == Tag::Null
            };
            if !is_done && self.nodes[node].is_wanted {
                self.set(node, tag, text);
            }
        }
        Ok(is_complete)
    }

    fn set(&mut self, node: usize, tag: Tag, text: &str) {
        let Node { name, origin, place, .. } = &mut self.nodes[node];
        let place = *place.get_or_insert_with(|| {
            if self.options.by.as_ref() == Some(name) {
                self.collector.by = Some(self.places);
            }
            self.places += 1;
            self.places - 1
        });
        origin.kinds.insert(if tag == Tag::Number { Kind::Number } else { Kind::Text });
        self.collector.set(place, text);
    }

    /// Finds the node for `key` under `parent`, or adds one. Returns `None` if the key is new and a limit is
    /// reached.
    fn member(
        &mut self,
        parent: usize,
        level: usize,
        index: usize,
        key: &str,
    ) -> Result<Option<usize>, Error> {
        let (outer, next) = (&self.nodes[parent], self.nodes.len());
        // Most objects have their keys in the same order, so the same position is tried before the hash table.
        let in_order = outer.members.get(index).filter(|&&node| self.nodes[node].key == key);
        if let Some(&node) = in_order.or_else(|| outer.by_key.get(key)) {
            return Ok(Some(node));
        }
        let name = if parent == ROW { key.to_owned() } else { format!("{}.{key}", outer.name) };
        let (is_named, holds_named) = self.is_named(&name);
        // Too many top-level columns are an error if all are wanted. Too many nested members are not, since their
        // object can be kept as text. A member that the options name is added whatever the limits.
        let has_room = match parent {
            ROW if outer.is_wanted => check_width(outer.members.len() + 1).map(|()| true)?,
            ROW => next <= MAX_COLUMNS,
            _ => outer.members.len() < MAX_MEMBERS && next <= MAX_COLUMNS / 2,
        };
        if !(has_room || is_named || holds_named) {
            return Ok(None);
        }
        // A name repeats the names of all the enclosing objects, so new names can take far more memory than their
        // line.
        self.budget.check()?;
        let own_name = unique(name.clone(), next, &mut self.names);
        let is_wanted = outer.is_wanted || is_named || self.is_named(&own_name).0;
        let path = outer.origin.path.iter().cloned().chain([key.to_owned()]).collect();
        let root =
            (parent != ROW).then(|| outer.origin.root.as_ref().unwrap_or(&outer.name).clone());
        self.nodes.push(Node {
            key: key.to_owned(),
            origin: Origin { root, path, ..Origin::default() },
            is_wanted,
            is_opened: (is_wanted || holds_named) && !self.options.keeps_whole(&name, level),
            name: own_name,
            ..Node::default()
        });
        self.nodes[parent].members.push(next);
        self.nodes[parent].by_key.insert(key.to_owned(), next);
        Ok(Some(next))
    }

    /// Whether `--columns` or `--by` names this column, and whether either names a member inside it.
    fn is_named(&self, name: &str) -> (bool, bool) {
        let mut all = self.options.names();
        (all.clone().any(|named| named == name), all.any(|named| is_inside(named, name)))
    }

    /// The nodes that become columns, depth first: those that have had a value of their own, or have no members.
    fn columns(&self) -> Vec<&Node> {
        let (mut columns, mut left) = (Vec::<&Node>::new(), vec![ROW]);
        while let Some(index) = left.pop() {
            let node = &self.nodes[index];
            columns.extend(
                (index != ROW && (node.place.is_some() || node.members.is_empty())).then_some(node),
            );
            left.extend(node.members.iter().rev());
        }
        columns
    }
}
