//! Memory for pixels, which a photo can take over.
//!
//! Tk's own way to grow a photo takes a page fault for every thousand pixels and then searches them
//! all for partial transparency, on one thread. For a large picture that takes longer than decoding.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::slice;

use super::insides::Model;
use crate::host::pages;
use crate::host::sys::sized;
use crate::host::sys::tcl::{Tcl_AttemptAlloc, Tcl_Free};
use crate::pixels::{OutOfMemory, Rgba, ViewMut};

/// A block from Tcl's allocator, since Tk will free it.
pub struct Storage {
    pixels: NonNull<Rgba>,
    width: usize,
    height: usize,
}

impl Storage {
    /// Whether every Tk allows a photo of this size, and gives it memory.
    pub fn can_hold((width, height): (usize, usize)) -> bool {
        let len = (width as u64).saturating_mul(height as u64).saturating_mul(4);
        (1..=u64::from(u32::MAX)).contains(&len) && width <= i32::MAX as usize / 4
    }

    /// All zeros, and of a size that it [`can_hold`](Self::can_hold).
    pub fn new(width: usize, height: usize) -> Result<Self, OutOfMemory> {
        let len = width * height * size_of::<Rgba>();
        // SAFETY: 8.6 takes the length as unsigned, so it fits.
        let block = sized!(unsafe { Tcl_AttemptAlloc(len as Size) });
        let block = NonNull::new(block.cast::<u8>()).ok_or(OutOfMemory(len as u64))?;
        // SAFETY: the block is ours, and of that length.
        unsafe { pages::clear(block.as_ptr(), len) };
        Ok(Self { pixels: block.cast(), width, height })
    }

    pub fn view_mut(&mut self) -> ViewMut<'_> {
        let Self { pixels, width, height } = *self;
        // SAFETY: `new` allocated and cleared that many.
        let pixels = unsafe { slice::from_raw_parts_mut(pixels.as_ptr(), width * height) };
        ViewMut::new(pixels, width, height, width)
    }

    /// Replaces a photo's pixels and size. Its region and flags are left for the caller.
    ///
    /// # Safety
    /// Tk does not draw the photo, and its old pixels are not borrowed.
    pub unsafe fn give_to(self, model: Model) {
        let this = ManuallyDrop::new(self);
        // SAFETY: the caller's promise. The old pixels are from the same allocator.
        unsafe {
            let (head, tail) = (model.head(), model.tail());
            if !(*tail).pixels.is_null() {
                Tcl_Free((*tail).pixels.cast());
            }
            ((*tail).pixels, (*tail).dithered) = (this.pixels.as_ptr().cast(), [0, 0]);
            ((*head).width, (*head).height) = (this.width as _, this.height as _);
        }
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // SAFETY: no photo has taken the block.
        unsafe { Tcl_Free(self.pixels.as_ptr().cast()) }
    }
}
