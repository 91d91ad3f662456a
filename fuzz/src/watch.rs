//! What counts as a finding, besides a crash or a hang.

use std::alloc::{GlobalAlloc, Layout, System};
use std::{panic, ptr};

/// Makes a panic fatal, unless it is another crate's own: the bridge turns those into Tcl errors.
pub fn panics() {
    panic::set_hook(Box::new(|panic| {
        let file = panic.location().map_or("", |place| place.file());
        // bytemuck panics only for its caller's mistakes.
        if !file.contains("/registry/") || file.contains("/bytemuck") {
            eprintln!("{panic}\n{}", std::backtrace::Backtrace::force_capture());
            std::process::abort();
        }
    }));
}

/// Refuses large blocks, so that code which cannot take a refusal aborts.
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
