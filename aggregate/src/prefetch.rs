//! A hint to the cache, and the crate's only `unsafe`.
//!
//! Work by blocks reads memory in bursts, which the hardware's own prefetcher does not run ahead
//! of. Without the hint, a derived struct of numbers spends half its time waiting for samples.

/// Starts loading the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and a prefetch neither reads nor faults, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
