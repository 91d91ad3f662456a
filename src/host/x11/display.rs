//! One of Tk's connections to an X server.

use std::ffi::CStr;
use std::ptr::null_mut;

use crate::host::sys::tk::Tk_CreateErrorHandler;
use crate::host::sys::types::Token;
use crate::host::sys::x11::Xlib;

/// Tk keeps a display open until its thread ends.
#[derive(Clone, Copy)]
pub struct Display {
    pub xlib: &'static Xlib,
    pub raw: Token,
}

impl Display {
    /// Whether the server has this extension. If so, its errors no longer end the process.
    pub fn use_extension(self, name: &CStr) -> bool {
        let [mut opcode, mut events, mut errors] = [0; 3];
        // SAFETY: the display is open, and Tk frees the handler when it closes that.
        unsafe {
            let query = self.xlib.query_extension;
            let found = query(self.raw, name.as_ptr(), &mut opcode, &mut events, &mut errors) != 0;
            if found {
                Tk_CreateErrorHandler(self.raw, -1, opcode, -1, null_mut(), null_mut());
            }
            found
        }
    }
}
