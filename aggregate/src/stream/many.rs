use std::collections::BTreeMap;

use futures_util::stream::FuturesUnordered;
use futures_util::{Stream, StreamExt};

use super::async_fold::state_after;
use crate::fold::parts::merge_parts;
use crate::fold::{Feed, MergeFold, Status};

/// Folds several streams at once, and merges their states in the order of the streams, whichever
/// delivers first.
///
/// It returns as soon as the answer is known. If the fold fails on one stream, the output comes from that stream
/// alone.
///
/// ```
/// # use aggregate::{fold, stream::run_all};
/// # futures::executor::block_on(async {
/// let streams = [1..3, 7..9].map(futures::stream::iter);
/// assert_eq!(run_all(&fold::to_vec(), streams).await, [1, 2, 7, 8]);
/// # });
/// ```
pub async fn run_all<F, S>(fold: &F, streams: impl IntoIterator<Item = S>) -> F::Output
where
    F: MergeFold,
    S: Stream<Item: Feed<F::Item>>,
{
    let mut running = FuturesUnordered::new();
    for (index, items) in streams.into_iter().enumerate() {
        running.push(async move { (index, state_after(fold, items).await) });
    }
    let (mut total, mut merged, mut waiting) =
        (fold.start(), 0, BTreeMap::<usize, F::State>::new());
    while fold.status(&total).is_open() {
        let Some((index, state)) = running.next().await else { break };
        if fold.status(&state) == Status::Failed {
            return fold.finish(state);
        }
        // Streams finish in any order, so a state waits here until all the earlier ones have been merged.
        waiting.insert(index, state);
        while let Some(next) = waiting.remove(&merged) {
            merge_parts(fold, &mut total, next);
            merged += 1;
        }
    }
    fold.finish(total)
}
