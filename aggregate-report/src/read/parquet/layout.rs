//! The report's columns in one file: its own, and the members of its structs.

use std::collections::HashSet;

use aggregate::source::schema::{ColumnKind, ColumnSchema};

use crate::Options;
use crate::schema::{Kind, Origin, Schema, unique};

/// What becomes of a value.
pub(super) enum Step {
    /// It is a cell of the layout's column at this place.
    Cell(usize),
    Members(Vec<Step>),
}

pub(super) struct Layout {
    pub(super) schema: Schema,
    /// One for each of the file's columns.
    pub(super) steps: Vec<Step>,
}

impl Layout {
    pub(super) fn new(columns: &[ColumnSchema], options: &Options) -> Self {
        let mut builder = Builder { options, schema: Schema::default(), names: HashSet::new() };
        let step = |(column, position): (&ColumnSchema, usize)| {
            let name = if column.name().is_empty() {
                format!("column_{position}")
            } else {
                column.name().to_owned()
            };
            builder.step(column, name, position, None, 0)
        };
        Self { steps: columns.iter().zip(1..).map(step).collect(), schema: builder.schema }
    }
}

struct Builder<'a> {
    options: &'a Options,
    schema: Schema,
    names: HashSet<String>,
}

impl Builder<'_> {
    fn step(
        &mut self,
        column: &ColumnSchema,
        name: String,
        position: usize,
        root: Option<&str>,
        level: usize,
    ) -> Step {
        let name = unique(name, position, &mut self.names);
        if column.members().is_empty() || self.options.keeps_whole(&name, level) {
            self.schema.names.push(name);
            self.schema.origins.push(Origin {
                kinds: kind_of(column.kind()).into_iter().collect(),
                root: root.map(str::to_owned),
                ..Origin::default()
            });
            return Step::Cell(self.schema.names.len() - 1);
        }
        let step = |(member, position): (&ColumnSchema, usize)| {
            self.step(
                member,
                format!("{name}.{}", member.name()),
                position,
                root.or(Some(&name)),
                level + 1,
            )
        };
        Step::Members(column.members().iter().zip(1..).map(step).collect())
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
