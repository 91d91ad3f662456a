//! An allocator that refuses large blocks, so that code which cannot take a refusal aborts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

struct Scarce;

const LARGEST_BLOCK: usize = 256 << 20;

#[global_allocator]
static ALLOCATOR: Scarce = Scarce;

fn granted(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if size <= LARGEST_BLOCK { allocate() } else { ptr::null_mut() }
}

// SAFETY: each call either fails or goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Scarce {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}
