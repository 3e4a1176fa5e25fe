//! Maps the columns of a Parquet file to the report's columns. A member of a struct can be a column of its own.

use std::collections::HashSet;

use aggregate::source::schema::{ColumnKind, ColumnSchema};

use crate::Options;
use crate::schema::{Kind, Origin, Schema, unique};

/// How one value of a row becomes cells of the report.
#[derive(Clone)]
pub(super) enum Step {
    Cell(Leaf),
    /// The value is a struct, with one step for each of its members.
    Members(Vec<Step>),
}

/// A value that is one cell of the report.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    /// The index of the cell's column in the layout's schema.
    pub(super) column: usize,
    pub(super) kind: ColumnKind,
    pub(super) has_time_zone: bool,
}

impl Step {
    /// The number of cells that the value gives.
    pub(super) fn cells(&self) -> usize {
        match self {
            Self::Cell(_) => 1,
            Self::Members(steps) => steps.iter().map(Self::cells).sum(),
        }
    }
}

pub(super) struct Layout {
    pub(super) schema: Schema,
    /// One step for each of the file's top-level columns.
    pub(super) steps: Vec<Step>,
}

impl Layout {
    pub(super) fn new(columns: &[ColumnSchema], options: &Options) -> Self {
        let mut builder = Builder { options, schema: Schema::default(), names: HashSet::new() };
        Self { steps: builder.steps(columns, None), schema: builder.schema }
    }
}

struct Builder<'a> {
    options: &'a Options,
    schema: Schema,
    names: HashSet<String>,
}

impl Builder<'_> {
    /// Makes the steps for the file's columns or, given `outer`, for the members of the struct with that name and
    /// origin.
    fn steps(&mut self, columns: &[ColumnSchema], outer: Option<(&str, &Origin)>) -> Vec<Step> {
        let mut keys: HashSet<String> = HashSet::new();
        let step = |(column, position): (&ColumnSchema, usize)| {
            let key = match column.name() {
                "" if outer.is_none() => format!("column_{position}"),
                name => name.to_owned(),
            };
            let (key, mut origin) = (unique(key, position, &mut keys), Origin::default());
            let mut name = key.clone();
            if let Some((outer_name, outer)) = outer {
                name = format!("{outer_name}.{key}");
                origin.root = Some(outer.root.as_deref().unwrap_or(outer_name).to_owned());
                origin.path.clone_from(&outer.path);
            }
            // A key is unique only among its siblings. The member `b` of a struct `a` can still clash with a column
            // named `a.b`, so the full name is made unique too.
            let (name, level) = (unique(name, position, &mut self.names), origin.path.len());
            origin.path.push(key);
            if !column.members().is_empty() && !self.options.keeps_whole(&name, level) {
                return Step::Members(self.steps(column.members(), Some((&name, &origin))));
            }
            origin.kinds.extend(kind_of(column.kind()));
            self.schema.names.push(name);
            self.schema.origins.push(origin);
            Step::Cell(Leaf {
                column: self.schema.names.len() - 1,
                kind: column.kind(),
                has_time_zone: column.has_time_zone(),
            })
        };
        columns.iter().zip(1..).map(step).collect()
    }
}

fn kind_of(kind: ColumnKind) -> Option<Kind> {
    Some(match kind {
        ColumnKind::Null => return None,
        ColumnKind::Integer | ColumnKind::Float | ColumnKind::Decimal => Kind::Number,
        ColumnKind::Date | ColumnKind::Timestamp => Kind::Date,
        ColumnKind::Time => Kind::Time,
        ColumnKind::Duration => Kind::Duration,
        ColumnKind::Unsupported => Kind::Unsupported,
        _ => Kind::Text,
    })
}
