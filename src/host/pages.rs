//! Clearing large blocks of Tcl's memory cheaply.

/// Makes a block all zeros, in huge pages if the system has them.
///
/// # Safety
/// The `len` bytes at `start` are the caller's, and are from an allocator.
pub unsafe fn clear(start: *mut u8, len: usize) {
    #[cfg(target_os = "linux")]
    if len >= 2 << 20 {
        /// The largest size of an ordinary page.
        const PAGE: usize = 1 << 16;
        /// Smaller blocks are often reused, and then writing zeros is quicker than new pages.
        const ALWAYS_NEW: usize = 32 << 20;
        let before = start.align_offset(PAGE).min(len);
        let pages = (len - before) / PAGE * PAGE;
        // SAFETY: the advice is about whole pages within the block. A heap's pages that are given
        // back come again as zeros, at the expense of whichever thread touches them first.
        unsafe {
            let advise = |advice| libc::madvise(start.add(before).cast(), pages, advice) == 0;
            // That is not so of a heap in shared memory, which this byte would show.
            let witness = start.add(before);
            witness.write_volatile(1);
            advise(libc::MADV_HUGEPAGE);
            if len >= ALWAYS_NEW && advise(libc::MADV_DONTNEED) && witness.read_volatile() == 0 {
                start.write_bytes(0, before);
                start.add(before + pages).write_bytes(0, len - before - pages);
                return;
            }
        }
    }
    // SAFETY: the caller's promise.
    unsafe { start.write_bytes(0, len) }
}
