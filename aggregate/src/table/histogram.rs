//! A finished histogram as a row for each bucket.

use super::branch::{Branch, Held};
use super::cell::{Cell, CellKind, IntegerType};
use super::column::CellColumn;

/// The buckets of the histograms in all the rows of a branch.
pub(super) struct BucketRows {
    /// The row that each bucket's histogram is in.
    pub(super) owners: Vec<usize>,
    /// `from`, `to` and `count`.
    pub(super) columns: [CellColumn; 3],
}

impl BucketRows {
    /// The buckets, or `None` if the branch holds no histograms. Samples below or above the edges, and NaNs, get a
    /// bucket each if there are any, so that the counts add up to the number of samples.
    pub(super) fn of(branch: &Branch) -> Option<Self> {
        const COUNT: CellKind = CellKind::Integer(IntegerType::U64);
        let fields = branch.fields_named(["edges", "counts", "below", "above", "nan"]);
        let [edges, counts, outside @ ..] =
            fields.filter(|_| branch.struct_name == "HistogramSummary")?;
        let (edges, counts) = (edges.list.as_ref()?, counts.list.as_ref()?);
        let kinds = [CellKind::Double, CellKind::Double, COUNT];
        let mut buckets = Self { owners: Vec::new(), columns: kinds.map(CellColumn::of_kind) };
        for row in branch.rows().filter(|&row| branch.held(row) == Held::Record) {
            let edges = edges.items_of(row).map(|edge| edges.item.cells.get(edge).float());
            let edges: Vec<f64> = edges.collect::<Option<_>>()?;
            let counts = counts.items_of(row).map(|count| counts.item.cells.get(count).number);
            let inside =
                edges.windows(2).zip(counts).map(|(pair, count)| (pair[0], pair[1], count));

            let [below, above, nan] = outside.map(|count| count.cells.get(row).number);
            let first = edges.first().copied().unwrap_or(f64::NEG_INFINITY);
            let last = edges.last().copied().unwrap_or(f64::INFINITY);
            let [below, above, nan] = [
                (f64::NEG_INFINITY, first, below),
                (last, f64::INFINITY, above),
                (f64::NAN, f64::NAN, nan),
            ]
            .map(|bucket| Some(bucket).filter(|bucket| bucket.2 > 0));

            for (from, to, count) in below.into_iter().chain(inside).chain(above).chain(nan) {
                let cells = [Cell::double(from), Cell::double(to), Cell::new(COUNT, count, "")];
                buckets.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
                buckets.owners.push(row);
            }
        }
        Some(buckets)
    }
}
