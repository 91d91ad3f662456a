//! Memory for pixels, which a photo can take over.
//!
//! Tk's own way to grow a photo takes a page fault for every thousand pixels and then searches them
//! all for partial transparency, on one thread. For a large picture that takes longer than decoding.

use std::mem::{ManuallyDrop, offset_of};
use std::ptr::NonNull;
use std::slice;

use super::Photo;
use crate::host::sys::sized;
use crate::host::sys::tcl::{Tcl_AttemptAlloc, Tcl_Free};
use crate::host::sys::tk::TkPhotoGetValidRegion;
use crate::host::sys::types::{PhotoModel8, PhotoModel9, PhotoTail};
use crate::host::{is_tcl9, pages};
use crate::pixels::{OutOfMemory, Rgba, ViewMut};

/// A block from Tcl's allocator, since Tk will free it.
pub struct Storage {
    pixels: NonNull<Rgba>,
    width: usize,
    height: usize,
}

impl Storage {
    /// All zeros. The picture must be under 4 GiB, and not empty.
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

    /// Whether [`give_to`](Self::give_to) may be used: no widget has a copy of the old size, and
    /// `-width` and `-height` are not set.
    ///
    /// # Safety
    /// The photo is of a known Tk.
    pub unsafe fn suits(photo: &Photo<'_>) -> bool {
        // SAFETY: the photo is live, and the caller vouches for its layout. Two fields are checked
        // against Tk's own word all the same.
        unsafe {
            let (head, tail) = (&*photo.raw(), &*tail(photo));
            (head.user_width, head.user_height) == (0, 0)
                && tail.pixels == photo.block().pixels
                && tail.region == TkPhotoGetValidRegion(photo.raw())
                && tail.instances.is_null()
        }
    }

    /// Replaces the photo's pixels and size. Its region and flags are left for the caller.
    ///
    /// # Safety
    /// It [`suits`](Self::suits) the photo.
    pub unsafe fn give_to(self, photo: &mut Photo<'_>) {
        let this = ManuallyDrop::new(self);
        // SAFETY: the caller's promise. The old pixels are from the same allocator.
        unsafe {
            let (head, tail) = (photo.raw(), tail(photo));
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

fn tail(photo: &Photo<'_>) -> *mut PhotoTail {
    let at = if is_tcl9() { offset_of!(PhotoModel9, tail) } else { offset_of!(PhotoModel8, tail) };
    photo.raw().wrapping_byte_add(at).cast()
}
