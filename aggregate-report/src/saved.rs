//! A profile as it is stored: how one is made, loaded and merged.

use std::collections::BTreeSet;
use std::io::Read;

use aggregate::partial;
use aggregate::source::cell::MissingWords;
use serde::{Deserialize, Serialize};

use crate::aggregates::Groups;
use crate::budget::Budget;
use crate::cell::ShortYears;
use crate::limits::{FIRST_ROWS, check_groups};
use crate::read::{Contents, Source};
use crate::schema::{Kind, Origin, Schema, picked};
use crate::{Error, Options};

/// A loaded profile takes up to about this many times its file's size in memory.
const EXPANSION: u64 = 6;

/// The contents of a profile, which are also its stored format. The type and its fields must keep their names, and
/// a new field needs a default.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SavedProfile {
    pub(crate) sources: Vec<Source>,
    pub(crate) names: Vec<String>,
    pub(crate) by: Option<String>,
    pub(crate) missing: BTreeSet<String>,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
    #[serde(default)]
    pub(crate) short_years: ShortYears,
    /// The origin of each column in `names`.
    #[serde(default)]
    pub(crate) origins: Vec<Origin>,
}

/// A plan for merging two profiles: their combined columns, and for each its index in the later profile. The index
/// is `usize::MAX` for a column that the later profile lacks.
pub(crate) struct Merge {
    schema: Schema,
    order: Vec<usize>,
}

impl SavedProfile {
    pub(crate) fn new(contents: Contents, options: &Options) -> Self {
        let Contents { sources, schema: Schema { names, origins }, first_rows, groups } = contents;
        let words = if sources[0].is_typed() { options.own_missing() } else { &options.missing };
        let missing = words.iter().filter(|word| !word.is_empty()).cloned().collect();
        let (by, short_years) = (options.by.clone(), options.short_years());
        Self { sources, names, by, missing, first_rows, groups, short_years, origins }
    }

    pub(crate) fn schema(&self) -> Schema {
        Schema { names: self.names.clone(), origins: self.origins.clone() }
    }

    /// Whether the profile was read with all the usual words for a missing value, as delimited text is by default.
    pub(crate) fn has_usual_words(&self) -> bool {
        MissingWords::USUAL.iter().all(|&word| self.missing.contains(word))
    }

    /// Loads a saved profile, and keeps only the columns that `options` choose.
    pub(crate) fn load(
        mut input: impl Read,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut bytes: Vec<u8> = Vec::new();
        // The input's length is not known, so it is read in pieces and refused as soon as it is too large.
        while input.by_ref().take(1 << 22).read_to_end(&mut bytes).map_err(Error::new)? > 0 {
            budget.check_room(EXPANSION * bytes.len() as u64).map_err(|_| {
                Error::new("this saved report needs more memory than may be used; allow more with --memory or ulimit, or save it again with fewer --columns")
            })?;
        }
        let mut saved: Self = partial::from_bytes(&bytes).map_err(Error::new)?;
        drop(bytes);
        // An older saved profile has no origins.
        saved.origins.resize(saved.names.len(), Origin::of(Kind::Text));
        saved.check(options)?;
        let columns = saved.schema().choose(&options.columns)?;
        Ok(Self {
            names: picked(&saved.names, &columns),
            origins: picked(&saved.origins, &columns),
            first_rows: saved.first_rows.iter().map(|row| picked(row, &columns)).collect(),
            groups: saved.groups.select(&columns, budget)?,
            ..saved
        })
    }

    /// Refuses a stored profile that is inconsistent, or that is not grouped as `options` ask. Other code indexes
    /// the first source, and every group's columns, without checking.
    fn check(&self, options: &Options) -> Result<(), Error> {
        let table_widths = self.groups.tables.values().map(|table| table.columns.0.len());
        let is_sound = table_widths
            .chain(self.first_rows.iter().map(Vec::len))
            .all(|width| width == self.names.len());
        if self.sources.is_empty() || !is_sound {
            return Err(Error::new("this saved report is inconsistent"));
        }
        if options.by.is_some() && options.by != self.by {
            return Err(Error::new(format_args!(
                "it was saved {}, and cannot be regrouped",
                grouping(self.by.as_deref())
            )));
        }
        Ok(())
    }

    /// Works out how to add `later`, or why it cannot be added. It changes nothing, so a refusal leaves both
    /// usable.
    pub(crate) fn plan_merge(&self, later: &Self) -> Result<Merge, Error> {
        let differs = |what: String| {
            Error::new(format_args!("cannot be merged with {}: {what}", self.sources[0].name))
                .in_file(&later.sources[0].name)
        };
        let (mut schema, own) = (self.schema(), later.schema());
        let is_typed = |part: &Self| part.sources.iter().all(Source::is_typed);
        if let Some(what) = schema.difference(&own).filter(|_| !(is_typed(later) && is_typed(self)))
        {
            return Err(differs(what));
        }
        if self.by != later.by {
            return Err(differs(format!(
                "it is {}, and that is {}",
                grouping(later.by.as_deref()),
                grouping(self.by.as_deref())
            )));
        }
        // The usual words do not apply to JSON Lines or Parquet, so their absence there is not a conflict.
        let matters = |word: &String| {
            !(MissingWords::USUAL.contains(&word.as_str()) && (is_typed(later) || is_typed(self)))
        };
        if self.missing.symmetric_difference(&later.missing).any(matters) {
            return Err(differs("they were read with different words for a missing value; give both the same --missing".to_owned()));
        }
        if self.short_years != later.short_years {
            return Err(differs("years of two digits were read differently; give both the same --century, and --date-order ymd or not".to_owned()));
        }
        let places = schema.unite(&own)?;
        let new_groups =
            later.groups.tables.keys().filter(|key| !self.groups.tables.contains_key(*key)).count();
        check_groups(self.groups.len() + new_groups, schema.names.len()).map_err(differs)?;

        let mut order: Vec<usize> = vec![usize::MAX; schema.names.len()];
        places.into_iter().enumerate().for_each(|(own, place)| order[place] = own);
        Ok(Merge { schema, order })
    }

    pub(crate) fn merge(
        &mut self,
        later: Self,
        merge: Merge,
        budget: &Budget,
    ) -> Result<(), Error> {
        let Merge { schema, order } = merge;
        if order.len() > self.names.len() {
            // `later` adds columns. Every group must get them, even one that has no rows in `later`.
            self.groups = self.groups.take().select(&Vec::from_iter(0..order.len()), budget)?;
        }
        (self.names, self.origins) = (schema.names, schema.origins);
        self.first_rows.iter_mut().for_each(|row| row.resize(order.len(), String::new()));
        self.first_rows.extend(later.first_rows.iter().map(|row| picked(row, &order)));
        self.first_rows.truncate(FIRST_ROWS);
        self.sources.extend(later.sources);
        self.missing.extend(later.missing);
        self.groups.merge(later.groups.select(&order, budget)?, budget)
    }
}

fn grouping(by: Option<&str>) -> String {
    by.map_or("without --by".to_owned(), |column| format!("with --by {column:?}"))
}
