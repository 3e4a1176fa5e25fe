//! Ends the run with an error, and not an abort, when the system refuses memory.
//!
//! The budget is checked between steps. One step on a row of many megabytes, in the reader or in an
//! aggregator, can take more than the margin that the budget leaves under `ulimit`.
#![allow(unsafe_code)] // Stable Rust has no other hook for an allocation that fails.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

#[inline(always)]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { refuse() } else { memory }
}

/// Prints the error and exits. It must not allocate or unwind, because it runs inside the allocator.
#[cold]
fn refuse() -> ! {
    let _ = io::stderr().write_all(
        b"error: the report needs more memory than the system allows; choose fewer columns with --columns, or raise the process's limit (ulimit)\n",
    );
    std::process::exit(1)
}

// SAFETY: each method hands its arguments to `System`, whose contract is the same, and returns its answer.
unsafe impl GlobalAlloc for Refusing {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
