//! A rayon consumer whose result does not depend on where rayon splits.
//!
//! Rayon splits further whenever a thread steals work, so its `fold` and `reduce` round floats
//! differently from run to run. Here positions decide instead: the input is halved down to leaves
//! of a fixed size, each leaf is aggregated item by item, and halves merge. Rayon halves too, so
//! its pieces are nearly always whole subtrees. When one starts inside a leaf, it holds back the
//! rest of that leaf's items until it meets the piece before it.

use std::marker::PhantomData;
use std::ops::Range;

use rayon::iter::ParallelIterator;
use rayon::iter::plumbing::{Consumer, Folder, Reducer, UnindexedConsumer};

use crate::traits::Monoid;

/// Bounds the items that one piece can hold back.
const LARGEST_LEAF: usize = 1 << 18;
const LEAVES_PER_THREAD: usize = 16;

/// Aggregates `items`, whose `opt_len` is `len`.
pub(super) fn aggregate<I, A, P>(items: I, len: usize, push: &P) -> A
where
    I: ParallelIterator,
    A: Monoid + Send,
    P: Fn(&mut A, I::Item) + Sync,
{
    let leaf_len =
        len.div_ceil(LEAVES_PER_THREAD * rayon::current_num_threads()).clamp(1, LARGEST_LEAF);
    let tree = Tree { len, leaf_len };
    let piece = items.drive_unindexed(TreeCursor { tree, start: 0, push, aggregate: PhantomData });
    crate::drivers::iter::concat(piece.nodes.into_iter().map(|(_, node)| node))
}

#[derive(Clone, Copy)]
struct Tree {
    len: usize,
    leaf_len: usize,
}

impl Tree {
    /// The nodes that hold `position`, from the root down to a leaf.
    fn path(self, position: usize) -> impl Iterator<Item = Range<usize>> {
        std::iter::successors(Some(0..self.len), move |node| {
            let middle = node.start + node.len() / 2;
            let half = if position < middle { node.start..middle } else { middle..node.end };
            (node.len() > self.leaf_len).then_some(half)
        })
    }

    fn leaf(self, position: usize) -> Range<usize> {
        self.path(position).last().unwrap_or(0..self.len)
    }
}

/// The result for one run of the input. If the run starts inside a leaf, the items up to that leaf's end are held
/// back. The rest is in finished nodes, of which the last may be a leaf that is still open.
struct TreePiece<'p, T, A, P> {
    tree: Tree,
    push: &'p P,
    held_back: Vec<T>,
    nodes: Vec<(Range<usize>, A)>,
    position: usize,
    leaf_end: usize,
}

impl<T, A: Monoid, P: Fn(&mut A, T)> TreePiece<'_, T, A, P> {
    #[inline]
    fn add(&mut self, item: T) {
        if self.position == self.leaf_end {
            self.open_leaf();
        }
        self.position += 1;
        match self.nodes.last_mut() {
            Some((_, leaf)) => (self.push)(leaf, item),
            // No leaf has been opened, so this item's leaf began in an earlier piece, which must push it.
            None => self.held_back.push(item),
        }
    }

    fn open_leaf(&mut self) {
        self.merge_halves();
        let leaf = self.tree.leaf(self.position);
        // If the iterator yields more items than its stated length, one last node takes all the rest.
        self.leaf_end = if leaf.end > self.position { leaf.end } else { usize::MAX };
        self.nodes.push((leaf, A::empty()));
    }

    /// Merges the last two nodes for as long as they are the finished halves of one node.
    fn merge_halves(&mut self) {
        while let [.., (left, _), (right, _)] = self.nodes.as_slice() {
            let parent = left.start..right.end;
            // Merging an unfinished leaf, or neighbours that are not siblings, would make the rounding depend on
            // where rayon split.
            if parent.end > self.position
                || !self.tree.path(parent.start).any(|node| node == parent)
            {
                return;
            }
            if let (Some((_, later)), Some((range, earlier))) =
                (self.nodes.pop(), self.nodes.last_mut())
            {
                earlier.combine_assign(later);
                *range = parent;
            }
        }
    }
}

impl<T, A: Monoid, P: Fn(&mut A, T)> Folder<T> for TreePiece<'_, T, A, P> {
    type Result = Self;

    #[inline]
    fn consume(mut self, item: T) -> Self {
        self.add(item);
        self
    }

    fn consume_iter<I: IntoIterator<Item = T>>(mut self, items: I) -> Self {
        let mut items = items.into_iter().fuse();
        while let Some(item) = items.next() {
            self.add(item);
            // The rest of the leaf is pushed in a tight loop, without the checks that `add` makes for each item.
            if let Some((_, leaf)) = self.nodes.last_mut() {
                let rest_of_leaf = items.by_ref().take(self.leaf_end - self.position);
                self.position += rest_of_leaf.map(|item| (self.push)(leaf, item)).count();
            }
        }
        self
    }

    fn complete(mut self) -> Self {
        self.merge_halves();
        self
    }

    fn full(&self) -> bool {
        false
    }
}

struct Join;

impl<'p, T, A: Monoid, P: Fn(&mut A, T)> Reducer<TreePiece<'p, T, A, P>> for Join {
    fn reduce(
        self,
        mut earlier: TreePiece<'p, T, A, P>,
        later: TreePiece<'p, T, A, P>,
    ) -> TreePiece<'p, T, A, P> {
        // The held-back items continue the earlier piece's last leaf, exactly as if there had been no split.
        earlier = earlier.consume_iter(later.held_back).complete();
        (earlier.position, earlier.leaf_end) = (later.position, later.leaf_end);
        for node in later.nodes {
            earlier.nodes.push(node);
            earlier.merge_halves();
        }
        earlier
    }
}

/// The consumer of the items from `start` on.
struct TreeCursor<'p, A, P> {
    tree: Tree,
    start: usize,
    push: &'p P,
    aggregate: PhantomData<fn() -> A>,
}

impl<'p, T: Send, A: Monoid + Send, P: Fn(&mut A, T) + Sync> Consumer<T> for TreeCursor<'p, A, P> {
    type Folder = TreePiece<'p, T, A, P>;
    type Reducer = Join;
    type Result = TreePiece<'p, T, A, P>;

    fn split_at(self, index: usize) -> (Self, Self, Join) {
        (Self { ..self }, Self { start: self.start + index, ..self }, Join)
    }

    fn into_folder(self) -> Self::Folder {
        let leaf = self.tree.leaf(self.start);
        TreePiece {
            tree: self.tree,
            push: self.push,
            held_back: Vec::new(),
            nodes: Vec::new(),
            position: self.start,
            // At the start of a leaf, the first item opens it. Inside one, items are held back until it ends.
            leaf_end: if leaf.start == self.start { self.start } else { leaf.end },
        }
    }

    fn full(&self) -> bool {
        false
    }
}

impl<T: Send, A: Monoid + Send, P: Fn(&mut A, T) + Sync> UnindexedConsumer<T>
    for TreeCursor<'_, A, P>
{
    fn split_off_left(&self) -> Self {
        unreachable!("an iterator with an `opt_len` must split its consumer by index")
    }

    fn to_reducer(&self) -> Join {
        Join
    }
}
