//! Stored histograms whose even edges miss their decimals by a last bit.

use aggregate::{Bins, Edges, FixedEdges, partial, prelude::*};

struct Tenths;

impl FixedEdges for Tenths {
    const EDGES: Edges = Edges::even(0.1, 0.4, 3);
}

type Both = (FixedHistogram<Tenths>, Bins);

#[test]
fn they_open_and_merge_with_new_ones() {
    let mut bins = Bins::new(&Tenths::EDGES);
    bins.push_slice(&[0.1, 0.2, 0.3]);
    let new: Both = (FixedHistogram::from_samples(&[0.1, 0.2, 0.3]), bins);

    // Of 0.15, 0.25 and 0.25.
    let json = std::fs::read_to_string("tests/golden/v1/tenths.json").unwrap();
    assert!(json.contains("0.20000000000000004"));
    let stored: [Both; 2] = [
        partial::load("tests/golden/v1/tenths.partial").unwrap(),
        serde_json::from_str(&json).unwrap(),
    ];
    for old in stored {
        for (fixed, bins) in [old.clone().combine(new.clone()), new.clone().combine(old)] {
            assert_eq!((bins.edges(), bins.counts()), (&[0.1, 0.2, 0.3, 0.4][..], &[2, 3, 1][..]));
            assert_eq!(fixed.bins(), &bins);
        }
    }
}
