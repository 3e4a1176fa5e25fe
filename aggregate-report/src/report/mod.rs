//! From the aggregates to the finished report.

mod advice;
pub(crate) mod axis;
mod describe;
mod findings;
mod grouping;
mod model;
mod observed;
mod parallel;
mod scale;
mod stray_rows;
mod typing;
mod value;

use std::sync::Arc;

use aggregate::prelude::*;
use axis::Axis;
use describe::Parts;
use grouping::Group;
pub use model::{
    Buckets, Category, ColumnReport, FrequentValue, GroupReport, Lengths, Quartiles, Report,
};
use observed::{Evidence, Observed};
use parallel::in_parallel;
use typing::{Context, Typing, wanted_short_years};
pub use value::Value;

use crate::aggregates::Summary;
use crate::budget::Budget;
use crate::saved::SavedProfile;
use crate::schema::{Origin, picked};
use crate::{ColumnType, Error, Header, Options};

/// The type and the axis of a column. They are decided from all the rows, so that they are the same in every group.
struct Decided<'a> {
    /// The column's index in the profile.
    place: usize,
    name: &'a str,
    typing: Typing,
    axis: Option<Arc<Axis>>,
}

/// The groups of a report, which are described on request.
pub(crate) struct PendingGroups<'a> {
    groups: Vec<Group<'a>>,
    columns: Vec<Decided<'a>>,
    threads: usize,
}

impl PendingGroups<'_> {
    /// Each group's key and rows.
    pub(crate) fn keys(&self) -> impl Iterator<Item = (Option<&str>, u64)> {
        self.groups.iter().map(|group| (group.key, group.rows()))
    }

    /// Describes one column in every group. `trim` is applied to each report as it is made, to free what is not
    /// needed.
    pub(crate) fn in_each(
        &self,
        column: usize,
        trim: impl Fn(&mut ColumnReport) + Sync,
    ) -> Vec<ColumnReport> {
        in_parallel(
            self.groups.len(),
            self.threads_for(self.groups.iter().map(Group::rows).sum()),
            |group| {
                let mut report = self.column(group, column);
                trim(&mut report);
                report
            },
        )
    }

    fn threads_for(&self, cells: u64) -> usize {
        const FEWEST_CELLS: u64 = 2000;
        if cells < FEWEST_CELLS { 1 } else { self.threads }
    }

    fn column(&self, group: usize, column: usize) -> ColumnReport {
        let (group, Decided { place, name, typing, axis }) =
            (&self.groups[group], &self.columns[column]);
        Parts::of(&group.column(*place), typing.short_years).describe(
            name,
            group.rows(),
            typing,
            axis.as_ref(),
        )
    }

    pub(crate) fn group(&self, group: usize) -> GroupReport {
        let (rows, width) = (self.groups[group].rows(), self.columns.len());
        let threads = self.threads_for(rows.saturating_mul(width as u64));
        GroupReport {
            key: self.groups[group].key.map(str::to_owned),
            rows,
            columns: in_parallel(width, threads, |column| self.column(group, column)),
        }
    }

    pub(crate) fn describe_all(&self, budget: &Budget) -> Result<Vec<GroupReport>, Error> {
        (0..self.groups.len()).map(|group| budget.check().map(|()| self.group(group))).collect()
    }
}

/// A column over all the rows.
struct Finished<'a> {
    report: ColumnReport,
    decided: Decided<'a>,
    evidence: Evidence,
    holds_its_name: bool,
}

/// Builds the report without its groups, and returns the groups separately, to be described on request. Each column
/// is summarised, described and dropped in turn, so that no copy of all the cells is made.
pub(crate) fn build<'a>(
    profile: &'a SavedProfile,
    options: &Options,
    budget: &Budget,
) -> Result<(Report, PendingGroups<'a>), Error> {
    let schema = profile.schema();
    let chosen = schema.choose(&options.columns)?;
    for (name, column_type) in &options.types {
        // The `--by` column can be given a type even if `--columns` left it out of the profile.
        if profile.by.as_ref() != Some(name) {
            schema.find(name, "--type")?;
        }
        if *column_type == ColumnType::Empty {
            return Err(Error::new("--type cannot make a column empty"));
        }
    }
    if options.century.is_some_and(|year| !(100..=9900).contains(&year)) {
        return Err(Error::new("--century takes a year such as 1900"));
    }

    let all = Group::whole(&profile.groups);
    let rows = all.rows();
    let wanted = wanted_short_years(options, profile.short_years);
    let finish = |place: usize, context: &Context<'_>| {
        budget.check()?;
        let whole = all.column(place);
        let (name, parts) = (profile.names[place].as_str(), Parts::of(&whole, wanted));
        let observed = Observed {
            name,
            origin: &profile.origins[place],
            summary: &parts.summary,
            cells: parts.cells.as_deref(),
            // Exact cells were just parsed as the options ask. A summary was parsed when the profile was read.
            short_years: if parts.cells.is_some() { wanted } else { profile.short_years },
            has_usual_words: profile.has_usual_words(),
        };
        let typing = context.decide(&observed);
        let axis = parts.axis(&typing);
        let report = ColumnReport {
            notes: typing.notes.clone(),
            warnings: typing.warnings.clone(),
            ..parts.describe(name, rows, &typing, axis.as_ref())
        };
        let evidence = observed.evidence();
        Ok(Finished {
            report,
            decided: Decided { place, name, typing, axis },
            evidence,
            holds_its_name: !evidence.shows_header && observed.holds(name),
        })
    };

    // Each column is first finished by itself, even one that is not chosen, since it may be evidence for the
    // others. A column that is ambiguous by itself is then finished again, with that evidence.
    let (threads, alone) = (budget.threads(options.threads), Context::new(profile, options));
    let finished = in_parallel(schema.names.len(), threads, |place| finish(place, &alone));
    let mut finished = finished.into_iter().collect::<Result<Vec<Finished<'_>>, Error>>()?;
    let has_total = finished.iter().any(|column| findings::has_total(&column.report, rows));
    let context = alone.with(finished.iter().map(|column| column.evidence), has_total);
    let open: Vec<usize> =
        chosen.iter().copied().filter(|&place| context.settles(finished[place].evidence)).collect();
    let again = in_parallel(open.len(), threads, |index| finish(open[index], &context));
    for (again, place) in again.into_iter().zip(open) {
        finished[place] = again?;
    }

    // If every column is text, nothing confirms that the first row is a header. A name that recurs among its
    // column's values then suggests that the row was data.
    let is_header_in_doubt = options.header == Header::Detect
        && !finished.iter().any(|column| column.evidence.shows_header);
    if let Some(line) = profile.sources[0].header_line.filter(|_| is_header_in_doubt)
        && let Some(&place) = chosen.iter().find(|&&place| finished[place].holds_its_name)
    {
        finished[place].report.warnings.push(stray_rows::of_name_among_values(line));
    }

    let mut finished: Vec<Option<Finished<'_>>> = finished.into_iter().map(Some).collect();
    let (columns, decided) = chosen
        .iter()
        .filter_map(|&place| finished[place].take())
        .map(|column| (column.report, column.decided))
        .unzip();
    let mut report = Report {
        rows,
        columns,
        by: profile.by.clone(),
        groups: None,
        sources: profile.sources.clone(),
        missing_words: profile.missing.iter().cloned().collect(),
        first_rows: profile.first_rows.iter().map(|row| picked(row, &chosen)).collect(),
    };
    let mut groups: Vec<Group<'a>> = Vec::new();
    if let Some(by) = &profile.by {
        let warning;
        (groups, warning) =
            grouping::by_value(&profile.groups, by, &type_keys(profile, by, options, &context));
        match report.columns.iter_mut().find(|column| column.name == *by) {
            Some(column) => column.warnings.extend(warning),
            None => report.sources[0].warnings.extend(warning),
        }
    }
    Ok((report, PendingGroups { groups, columns: decided, threads }))
}

/// Decides the type of the column `by`. It uses the groups' keys, since `--columns` may have left the column out.
fn type_keys(profile: &SavedProfile, by: &str, options: &Options, context: &Context<'_>) -> Typing {
    let (keys, mut summary) = (grouping::keys(&profile.groups), Summary::empty());
    let short_years = wanted_short_years(options, profile.short_years);
    summary.add_counts(&keys, short_years);
    let place = profile.names.iter().position(|name| name == by);
    context.decide(&Observed {
        name: by,
        origin: place.map_or(&Origin::default(), |place| &profile.origins[place]),
        summary: &summary,
        cells: Some(&keys),
        short_years,
        has_usual_words: profile.has_usual_words(),
    })
}
