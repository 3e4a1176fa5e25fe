//! Loads memory ahead of its use.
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

const CACHE_LINE: usize = 64;

/// Starts loading the row that lies `rows` places after `row`.
#[inline(always)]
pub(crate) fn prefetch_later_row<R>(row: &R, rows: usize) {
    // The hardware keeps ahead of small rows by itself.
    if size_of::<R>() > 8 {
        let later = std::ptr::from_ref(row).wrapping_add(rows);
        prefetch(later);
        if size_of::<R>() > CACHE_LINE {
            prefetch(later.wrapping_byte_add(CACHE_LINE));
        }
    }
}

/// Starts loading one share of the rows after `block`: share number `part` out of `parts`. A caller asks for one
/// share before each kernel, so that memory is read while the kernels run.
#[inline(always)]
pub(crate) fn load_next<R>(block: &[R], part: usize, parts: usize) {
    if size_of::<R>() > 8 {
        let lines = (size_of_val(block) / parts / CACHE_LINE).min(LINES_IN_FLIGHT);
        let start = block.as_ptr_range().end.wrapping_byte_add(part * lines * CACHE_LINE);
        (0..lines).for_each(|line| prefetch(start.wrapping_byte_add(line * CACHE_LINE)));
    }
}

/// About as many loads as a core can have under way. More would make it wait.
const LINES_IN_FLIGHT: usize = 64;

/// Starts loading a value: all of it if it is small, and else its start and its end.
#[inline(always)]
pub(crate) fn prefetch_value<T>(start: *const T) {
    const MOST_BYTES: usize = 3 * CACHE_LINE;
    for offset in (0..size_of::<T>().min(MOST_BYTES)).step_by(CACHE_LINE) {
        prefetch(start.wrapping_byte_add(offset));
    }
    // A value that is larger than its alignment may straddle a cache line.
    if size_of::<T>() > align_of::<T>() {
        prefetch(start.wrapping_byte_add(size_of::<T>() - 1));
    }
}
