//! The closed steps of a time window, with subtotals, so that a total takes `log n` combines.

use std::collections::BTreeMap;
use std::fmt;

use crate::traits::Monoid;

/// A block has 16 steps, or 16 blocks of the level below. Fewer would keep more copies of each sample.
const BITS_PER_LEVEL: usize = 4;

/// The numbers of the first and the last step of a run.
pub(super) type Run = (i64, i64);

/// Aggregates by the number of their step.
///
/// Blocks have fixed boundaries, and a block with no subtotal is combined in the same order as its subtotal would
/// be. So the rounding of a total does not depend on which subtotals exist.
#[derive(Clone)]
pub(super) struct StepTree<A> {
    steps: BTreeMap<i64, A>,
    /// For each level, smallest blocks first, the subtotal of each block that has a step. Changing a step resets
    /// the subtotals above it to `None`.
    levels: Vec<BTreeMap<i64, Option<A>>>,
}

#[cfg(feature = "serde")]
impl<A> StepTree<A> {
    pub(super) fn iter(&self) -> impl Iterator<Item = (i64, &A)> {
        self.steps.iter().map(|(&number, step)| (number, step))
    }
}

impl<A: Monoid + Clone> StepTree<A> {
    /// A tree for totals over runs of up to `span` steps.
    pub(super) fn new(span: u64) -> Self {
        let levels: usize = span.ilog2() as usize / BITS_PER_LEVEL;
        Self { steps: BTreeMap::new(), levels: vec![BTreeMap::new(); levels] }
    }

    /// Adds a step that comes after all the others, and drops those before `kept`.
    pub(super) fn append(&mut self, number: i64, step: A, kept: Run) {
        let is_in_new_block = |(&last, _): (&i64, &A)| block_of(last, 1) != block_of(number, 1);
        let has_closed_block: bool = self.steps.last_key_value().is_some_and(is_in_new_block);
        self.steps.insert(number, step);
        self.drop_subtotals(number);
        drop_before(&mut self.steps, kept.0);
        for (blocks, level) in self.levels.iter_mut().zip(1..) {
            drop_before(blocks, block_of(kept.0, level));
        }
        // Subtotals are rebuilt only when a block closes, so that many late samples cost one rebuild.
        if has_closed_block {
            self.add_subtotals(self.levels.len(), kept);
        }
    }

    /// The step with this number, for the caller to change. A step that did not exist starts empty.
    pub(super) fn step_mut(&mut self, number: i64) -> &mut A {
        self.drop_subtotals(number);
        self.steps.entry(number).or_insert_with(A::empty)
    }

    /// Combines the steps of a run in order. The run must not start before the `kept` of the last `append`, since a
    /// subtotal may still include steps that were dropped.
    pub(super) fn total(&self, run: Run) -> A {
        if run.0 > run.1 { A::empty() } else { self.total_at(self.levels.len(), run) }
    }

    fn total_at(&self, level: usize, run: Run) -> A {
        if level == 0 {
            let steps = self.steps.range(run.0..=run.1);
            return steps.fold(A::empty(), |total, (_, step)| total.combine(step.clone()));
        }
        self.blocks_in(level, run).fold(A::empty(), |total, (&block, subtotal)| {
            total.combine(match (subtotal, overlap(block, level, run)) {
                (Some(subtotal), (_, true)) => subtotal.clone(),
                (_, (part, _)) => self.total_at(level - 1, part),
            })
        })
    }

    fn drop_subtotals(&mut self, number: i64) {
        for (blocks, level) in self.levels.iter_mut().zip(1..) {
            blocks.insert(block_of(number, level), None);
        }
    }

    /// Computes the missing subtotal of each block that lies wholly in the run.
    fn add_subtotals(&mut self, level: usize, run: Run) {
        if level == 0 || run.0 > run.1 {
            return;
        }
        let lacking = self.blocks_in(level, run).filter(|(_, subtotal)| subtotal.is_none());
        for block in lacking.map(|(&block, _)| block).collect::<Vec<i64>>() {
            let (part, is_whole) = overlap(block, level, run);
            // The level below goes first, so that this block's subtotal is made from theirs.
            self.add_subtotals(level - 1, part);
            if is_whole {
                let subtotal: A = self.total_at(level - 1, part);
                self.levels[level - 1].insert(block, Some(subtotal));
            }
        }
    }

    fn blocks_in(&self, level: usize, run: Run) -> impl Iterator<Item = (&i64, &Option<A>)> {
        self.levels[level - 1].range(block_of(run.0, level)..=block_of(run.1, level))
    }
}

fn block_of(number: i64, level: usize) -> i64 {
    number >> (level * BITS_PER_LEVEL)
}

/// The part of a run that lies in a block, and whether that is the whole block.
fn overlap(block: i64, level: usize, run: Run) -> (Run, bool) {
    let first: i64 = block << (level * BITS_PER_LEVEL);
    let last: i64 = first + ((1 << (level * BITS_PER_LEVEL)) - 1);
    let part: Run = (first.max(run.0), last.min(run.1));
    (part, part == (first, last))
}

fn drop_before<V>(map: &mut BTreeMap<i64, V>, first: i64) {
    while let Some(oldest) = map.first_entry().filter(|oldest| *oldest.key() < first) {
        oldest.remove();
    }
}

impl<A: PartialEq> PartialEq for StepTree<A> {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

impl<A: Eq> Eq for StepTree<A> {}

impl<A: fmt::Debug> fmt::Debug for StepTree<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.fmt(f)
    }
}
