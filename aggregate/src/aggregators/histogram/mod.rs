//! Histograms that find their own range, and histograms with fixed edges.

mod adaptive;
mod bins;
mod edges;
mod even;
mod fixed;
mod summary;

pub use adaptive::Histogram;
pub use bins::Bins;
pub use edges::{Edges, InvalidEdges};
pub use fixed::{Even, FixedEdges, FixedHistogram};

pub use summary::HistogramSummary;
