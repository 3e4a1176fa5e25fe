//! Asks Linux for huge pages, with which new memory costs a quarter of the time. That is most of the
//! work of a map with millions of keys.

/// From this size on, the system's allocator gives a block pages of its own.
const FEWEST_BYTES: usize = 32 << 20;

/// Advises that all of the `len` bytes from the address `start` will be used.
#[inline]
pub(crate) fn prefer_huge_pages(start: usize, len: usize) {
    if len >= FEWEST_BYTES {
        advise(start, len);
    }
}

#[cfg(all(target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
fn advise(start: usize, len: usize) {
    // The range is extended to the start of its first page. Advice on only part of a mapping would split the
    // mapping, and the allocator could then grow the block only by copying it.
    let before = start % 4096;
    // SAFETY: this advice changes no byte and no permission, and a range that it refuses is left as it is.
    unsafe {
        libc::madvise((start - before) as *mut libc::c_void, before + len, libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise(_: usize, _: usize) {}
