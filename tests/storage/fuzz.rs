//! Mutates valid bodies and mends their checksums, so that the damage reaches the decoders.
//! `AGGREGATE_FUZZ_ROUNDS` sets a longer run.

use aggregate::partial;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use crate::common::rng;
use crate::every_aggregator::*;
use crate::{HEADER_LEN, frame};

/// Markers of huge containers, extreme numbers, nil, and a NaN.
const PIECES: [&[u8]; 8] = [
    b"\xdd\xff\xff\xff\xff",
    b"\xdf\x7f\xff\xff\xff",
    b"\xcf\xff\xff\xff\xff\xff\xff\xff\xff",
    b"\xd2\x80\x00\x00\x00",
    b"\xcb\x7f\xf8\x00\x00\x00\x00\x00\x00",
    b"\xc0",
    b"\x00",
    b"\x90",
];

struct Fuzz {
    rng: SmallRng,
    rounds: usize,
    accepted: usize,
    refused: usize,
}

impl Check for Fuzz {
    fn check<A: Storable>(&mut self, name: &str, valid: A) {
        let state = rmp_serde::to_vec_named(&valid).unwrap();
        let stored = partial::to_bytes(&valid).unwrap();
        let shape_len = stored.len() - HEADER_LEN - state.len();
        for round in 0..self.rounds {
            let mut body = stored[HEADER_LEN..].to_vec();
            for _ in 0..self.rng.random_range(1..3) {
                let at =
                    self.rng.random_range(if round % 8 == 0 { 0 } else { shape_len }..body.len());
                match self.rng.random_range(0..4) {
                    0 => body[at] = self.rng.random(),
                    1 => body[at] ^= 1 << self.rng.random_range(0..8),
                    kind => {
                        let piece = PIECES.choose(&mut self.rng).unwrap();
                        let replaced = if kind == 2 { 1 } else { piece.len().min(body.len() - at) };
                        body.splice(at..at + replaced, piece.iter().copied());
                    }
                }
            }
            let Ok(read) = partial::from_bytes::<A>(&frame(1, &body)) else {
                self.refused += 1;
                continue;
            };
            // What was accepted is a sound state: it can be shown, merged and stored again.
            let again: A = partial::from_bytes(&partial::to_bytes(&read).unwrap()).expect(name);
            assert_eq!(format!("{again:?}"), format!("{read:?}"), "{name}");
            let _ = A::empty().combine(read);
            self.accepted += 1;
        }
    }
}

#[test]
fn reading_never_panics() {
    let rounds =
        std::env::var("AGGREGATE_FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let mut fuzz = Fuzz { rng: rng(5), rounds, accepted: 0, refused: 0 };
    every_aggregator(&[-2.5, 0.0, 1.0, 7.0, 1e200], &mut fuzz);
    every_aggregator(&[f64::NAN, 3.0], &mut fuzz);
    assert!(fuzz.accepted > rounds && fuzz.refused > rounds);
}
