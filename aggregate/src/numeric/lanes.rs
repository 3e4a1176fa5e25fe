//! Vector code: a fixed number of independent lanes in plain Rust, compiled for several CPUs.
//!
//! The number of lanes and the order in which they are joined never depend on the CPU, so every
//! version of a kernel gives the same bits.

use std::ops::Add;

use multiversion::multiversion;

pub(crate) const LANES: usize = 16;

/// The most samples that a kernel sees at once. They stay in the first-level cache between passes.
pub(crate) const KERNEL_BLOCK: usize = 1024;

/// Runs `kernel` as compiled for the widest vectors that this CPU has.
///
/// The closure and all that it calls must be `#[inline(always)]`, or they are compiled only for
/// the baseline CPU.
#[multiversion(targets(
    // VBMI2 leaves out the early AVX-512 chips, which slow down to run it.
    "x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx512vbmi2",
    "x86_64+avx2",
))]
pub(crate) fn vectorized<R, K: FnOnce() -> R>(kernel: K) -> R {
    kernel()
}

/// Folds the samples into `N` accumulators for each lane, dealing them to the lanes in turn. Returns the lanes'
/// accumulators, and separate ones for the last samples, which did not fill a round.
#[inline(always)]
pub(crate) fn fold_lanes<S, F: Copy + Default, const N: usize>(
    samples: &[S],
    step: impl Fn([F; N], &S) -> [F; N],
) -> ([[F; LANES]; N], [F; N]) {
    let (rounds, rest) = samples.as_chunks::<LANES>();
    // Every index is a constant once the loops are unrolled, so the lanes stay in registers.
    let mut lanes = [[F::default(); LANES]; N];
    for round in rounds {
        for (lane, sample) in round.iter().enumerate() {
            let mut state = [F::default(); N];
            for (value, lanes) in state.iter_mut().zip(&lanes) {
                *value = lanes[lane];
            }
            for (lanes, value) in lanes.iter_mut().zip(step(state, sample)) {
                lanes[lane] = value;
            }
        }
    }
    // `black_box` hides how the lanes are joined, so that the optimiser vectorises the loop by its lanes alone.
    let lanes = std::hint::black_box(lanes);
    let mut left_over = [F::default(); N];
    for sample in rest {
        left_over = step(left_over, sample);
    }
    (lanes, left_over)
}

/// Sums each of the `N` terms that `terms` makes of a sample.
#[inline(always)]
pub(crate) fn sums<S, F, const N: usize>(samples: &[S], terms: impl Fn(&S) -> [F; N]) -> [F; N]
where
    F: Copy + Default + Add<Output = F>,
{
    let (lanes, mut totals) = fold_lanes(
        samples,
        #[inline(always)]
        |mut totals: [F; N], sample| {
            for (total, term) in totals.iter_mut().zip(terms(sample)) {
                *total = *total + term;
            }
            totals
        },
    );
    for (total, lanes) in totals.iter_mut().zip(lanes) {
        *total = join(lanes) + *total;
    }
    totals
}

#[inline(always)]
fn join<F: Copy + Add<Output = F>>(mut lanes: [F; LANES]) -> F {
    let mut width = LANES;
    while width > 1 {
        width /= 2;
        for lane in 0..width {
            lanes[lane] = lanes[lane] + lanes[lane + width];
        }
    }
    lanes[0]
}

/// Asserts that a kernel gives the same bits with and without vector instructions.
#[cfg(test)]
macro_rules! assert_portable {
    (|$block:ident| $kernel:expr) => {
        for len in [1_u32, 15, 16, 17, 255, 1024] {
            let values: Vec<f64> = (0..len).map(|i| f64::from(i).sin() * 1e3 + 0.1).collect();
            let $block = values.as_slice();
            let vector = $crate::numeric::lanes::vectorized(
                #[inline(always)]
                || $kernel,
            );
            // `Debug` prints enough digits to tell any two floats apart.
            assert_eq!(format!("{vector:?}"), format!("{:?}", $kernel));
        }
    };
}
#[cfg(test)]
pub(crate) use assert_portable;

#[cfg(test)]
mod tests {
    #[test]
    fn vector_and_portable_sums_agree() {
        assert_portable!(|block| super::sums(block, |x| [*x, x * x]));
        assert_portable!(|block| super::sums(block, |x| [*x as f32]));
    }
}
