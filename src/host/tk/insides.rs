//! Tk's private record of a photo, which we use only once `probe` has found it as expected.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::c_int;
use std::mem::offset_of;
use std::sync::OnceLock;

use crate::host::sys::is_tcl9;
use crate::host::sys::types::{
    CommandProc, Data, ImageType, PhotoHead, PhotoModel8, PhotoModel9, PhotoTail, Token,
};

/// What `tk windowingsystem` says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum System {
    X11,
    Win32,
    Aqua,
}

/// The procedure of Tk's photo command. Tk 9.1 counts the words in a wider type.
#[derive(Clone, Copy)]
pub enum PhotoCommand {
    Narrow(CommandProc<c_int>),
    Wide(CommandProc<isize>),
}

/// What the probe found out.
pub struct Insides {
    /// Tk's own procedures.
    pub photo_type: ImageType,
    pub command: PhotoCommand,
    pub system: System,
    /// Whether `-file` is kept as a Tcl value, and not as a C string.
    pub file_is_value: bool,
    /// Whether regions have Xlib's layout.
    pub has_xlib_regions: bool,
}

// SAFETY: the pointers that are used lead to functions and to a static name.
unsafe impl Send for Insides {}
// SAFETY: as above.
unsafe impl Sync for Insides {}

/// Empty until a photo has been probed; then `None` if it was not as expected.
pub(super) static INSIDES: OnceLock<Option<Insides>> = OnceLock::new();

impl Insides {
    pub fn get() -> Option<&'static Self> {
        INSIDES.get()?.as_ref()
    }
}

thread_local! {
    /// The photos that we provide, by address, each with the data of `photo_type`.
    pub(super) static PROVIDED: RefCell<HashMap<usize, Data>> = RefCell::default();
}

pub(super) fn provided(photo: *mut PhotoHead) -> Option<Data> {
    PROVIDED.try_with(|provided| provided.borrow().get(&photo.addr()).copied()).ok().flatten()
}

// Bits of the photo's flags that Tk does not use, and clears when it blanks the photo.

/// Tk's region differs from what alpha says, so it cannot be worked out again.
const KEEPS_REGION: c_int = 1 << 24;
/// The region covers the whole photo, whatever is visible.
pub(super) const LOOSE_REGION: c_int = 1 << 25;

/// The whole record of a live photo.
#[derive(Clone, Copy)]
pub struct Model(*mut PhotoHead);

impl Model {
    /// # Safety
    /// The photo outlives the result, which is only read unless [`Insides`] are known.
    pub(super) unsafe fn new(photo: *mut PhotoHead) -> Self {
        Self(photo)
    }

    pub(super) fn head(self) -> *mut PhotoHead {
        self.0
    }

    /// For the fields that lie in the same place in both versions.
    pub(super) fn options(self) -> *mut PhotoModel8 {
        self.0.cast()
    }

    pub(super) fn value(self, index: usize) -> *mut Token {
        assert!(index < 3 + usize::from(is_tcl9()));
        self.0
            .wrapping_byte_add(offset_of!(PhotoModel8, values))
            .cast::<Token>()
            .wrapping_add(index)
    }

    pub(super) fn tail(self) -> *mut PhotoTail {
        let at =
            if is_tcl9() { offset_of!(PhotoModel9, tail) } else { offset_of!(PhotoModel8, tail) };
        self.0.wrapping_byte_add(at).cast()
    }

    pub(super) fn region(self) -> Token {
        // SAFETY: the photo is live, here and in every block below.
        unsafe { (*self.tail()).region }
    }

    /// Whether Tk holds a copy of the photo for the screen.
    pub(super) fn is_drawn_by_tk(self) -> bool {
        // SAFETY: as above.
        unsafe { !(*self.tail()).instances.is_null() }
    }

    pub(super) fn has_flag(self, flag: c_int) -> bool {
        // SAFETY: as above.
        unsafe { (*self.0).flags & flag != 0 }
    }

    pub(super) fn set_flag(self, flag: c_int, on: bool) {
        // SAFETY: as above.
        unsafe { (*self.0).flags = (*self.0).flags & !flag | if on { flag } else { 0 } }
    }

    /// Whether the region must be just what bare Tk would have.
    ///
    /// Where we draw, it need only cover the visible pixels, and their alpha tells the rest.
    pub(super) fn keeps_region(self) -> bool {
        self.has_flag(KEEPS_REGION)
            || provided(self.0).is_none()
            || Insides::get().is_some_and(|insides| insides.system == System::Aqua)
    }

    pub(super) fn set_keeps_region(self, on: bool) {
        self.set_flag(KEEPS_REGION, on);
    }
}
