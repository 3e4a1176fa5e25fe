//! How a statistic joins its fast paths to its definition.

use crate::numeric::lanes::{KERNEL_BLOCK, vectorized};
use crate::traits::{Aggregate, push_each};

/// Merges in what a vector kernel makes of each block. A block for which it gives `None` is pushed plainly.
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

/// The definition of `push`, kept out of the hot loop.
#[cold]
#[inline(never)]
pub(super) fn with_rare_sample<A: Aggregate<S>, S>(aggregate: A, sample: &S) -> A {
    aggregate.combine(A::from_sample(sample))
}
