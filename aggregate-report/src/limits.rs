//! The limits that `docs/report.md` states.

/// The most columns in a report, which is also a spreadsheet's limit.
pub(crate) const MAX_COLUMNS: usize = 16_384;

/// The most members of one JSON object that become columns. Further keys are likely to be data, such as ids.
pub(crate) const MAX_MEMBERS: usize = 200;

/// The most levels of nested members that become columns, whatever `--depth` asks for. Each level takes a stack
/// frame and a copy of its contents.
pub(crate) const MAX_DEPTH: usize = 128;

const MAX_GROUPS: usize = 10_000;
pub(crate) const MAX_GROUP_COLUMNS: usize = 1_000_000;

/// A column is counted exactly while it has at most this many distinct cells, and while the number of its long
/// cells times the length of the longest is at most `MAX_EXACT_BYTES`.
pub(crate) const MAX_EXACT_KEYS: usize = 10_000;
pub(crate) const MAX_EXACT_BYTES: usize = 8 << 20;

/// How many frequent cells are kept for a column that has too many distinct cells to count.
pub(crate) const MOST_FREQUENT: usize = 10;

/// How many rows from the start of the input a report shows verbatim.
pub(crate) const FIRST_ROWS: usize = 10;

/// Checks the limits on the number of groups. The error says which limit was passed, and what to do about it.
#[inline]
pub(crate) fn check_groups(groups: usize, columns: usize) -> Result<(), String> {
    if groups <= MAX_GROUPS && groups * columns <= MAX_GROUP_COLUMNS {
        return Ok(());
    }
    let reason = match MAX_GROUP_COLUMNS / columns.max(1) {
        limit @ ..MAX_GROUPS => format!(
            "more than {limit} groups, which is the limit of {MAX_GROUP_COLUMNS} groups times columns over {columns} columns; choose fewer with --columns, or"
        ),
        _ => {
            format!("more than {MAX_GROUPS} groups, which is the limit for any number of columns;")
        }
    };
    Err(format!("{reason} give --by a column with fewer distinct values"))
}
