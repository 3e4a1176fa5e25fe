//! How a statistic joins its fast paths to its definition.

use crate::numeric::lanes::{KERNEL_BLOCK, vectorized};
use crate::traits::{Aggregate, push_each};

/// Runs the vector kernel `of_block` on each block, and merges in its result. Where the kernel returns `None`, the
/// block's samples are pushed one at a time.
#[inline(always)]
pub(super) fn push_blocks<A: Aggregate<S>, S>(
    aggregate: &mut A,
    samples: &[S],
    of_block: impl Fn(&A, &[S]) -> Option<A>,
) {
    for block in samples.chunks(KERNEL_BLOCK) {
        let added = vectorized(
            #[inline(always)]
            || of_block(aggregate, block).map(|part| aggregate.combine_assign(part)),
        );
        if added.is_none() {
            push_each(aggregate, block);
        }
    }
}

/// Adds a sample by the definition of `push`, for the rare one that a fast path cannot take. It is kept out of the hot
/// loop.
#[cold]
#[inline(never)]
pub(super) fn with_rare_sample<A: Aggregate<S>, S>(aggregate: A, sample: &S) -> A {
    aggregate.combine(A::from_sample(sample))
}
