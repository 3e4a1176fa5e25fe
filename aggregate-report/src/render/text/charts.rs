//! Charts of block characters.

use crate::render::figures::bar_length;

/// Vertical bars, in at most `width` characters. If there are more buckets than that, each character covers an
/// equal stretch of them.
pub(super) fn upright(counts: &[u64], width: usize) -> String {
    const HEIGHTS: [char; 9] = ['·', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let (buckets, width) = (counts.len(), width.min(counts.len()));
    let height = |place: usize| {
        // Positions are scaled by `buckets * width`, so that a bucket's overlap with a character is a whole number.
        let overlap = |bucket: usize| {
            ((bucket + 1) * width)
                .min((place + 1) * buckets)
                .saturating_sub((bucket * width).max(place * buckets))
        };
        counts
            .iter()
            .enumerate()
            .map(|(bucket, &count)| u128::from(count) * overlap(bucket) as u128)
            .sum()
    };
    let heights: Vec<u128> = (0..width).map(height).collect();
    let tallest = heights.iter().copied().max().unwrap_or(0);
    heights.into_iter().map(|height| HEIGHTS[bar_length(height, tallest, 8)]).collect()
}

/// A horizontal bar, which is `width` characters long for a count of `most`.
pub(super) fn lying(count: u64, most: u64, width: usize) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = bar_length(count.into(), most.into(), 8 * width);
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}
