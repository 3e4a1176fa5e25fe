//! The limits that `docs/report.md` states.

/// As many as a spreadsheet has.
pub(crate) const MAX_COLUMNS: usize = 16_384;

/// The members of one JSON object that become columns. More are likely to be data, such as ids.
pub(crate) const MAX_MEMBERS: usize = 200;

/// The levels of nested members that become columns, whatever the depth that is asked for. Each
/// takes a frame of the stack, and a copy of what lies inside it.
pub(crate) const MAX_DEPTH: usize = 128;

const MAX_GROUPS: usize = 10_000;
pub(crate) const MAX_GROUP_COLUMNS: usize = 1_000_000;

/// A column is counted exactly up to this many distinct cells, and while that many of its longest
/// cell would fit in this many bytes.
pub(crate) const MAX_EXACT_KEYS: usize = 10_000;
pub(crate) const MAX_EXACT_BYTES: usize = 8 << 20;

/// The most frequent cells that are kept of a column with too many to count.
pub(crate) const MOST_FREQUENT: usize = 10;

/// The rows that a report shows as they are.
pub(crate) const FIRST_ROWS: usize = 10;

/// Why a table cannot have this many groups, if it cannot.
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
