//! Hearing of changes to an image, as a widget that shows it does.

use std::ffi::c_int;

use crate::host::panics::quietly;
use crate::host::sys::tk::{Tk_FreeImage, Tk_GetImage};
use crate::host::sys::types::{Data, Token};
use crate::host::{Result, Tk, text};
use crate::pixels::Rect;

type Callback = Box<dyn Fn(Rect)>;

/// While this lives the image counts as in use. It follows a name, through deletion and creation.
pub struct Changes {
    instance: Token,
    /// Boxed again, so that C has a thin pointer that stays put.
    _callback: Box<Callback>,
}

impl Tk<'_> {
    /// `changed` gets the area that changed. It runs inside Tk, so it should only take note.
    ///
    /// Drop the result before `window` is gone.
    pub fn changes(
        self,
        window: &str,
        image: &str,
        changed: impl Fn(Rect) + 'static,
    ) -> Result<Changes> {
        let callback: Box<Callback> = Box::new(Box::new(changed));
        let (name, data) = (text::to_c(image), (&raw const *callback).cast_mut().cast());
        let window = std::ptr::from_ref(self.window(window)?).cast_mut();
        // SAFETY: the window is live, and the instance is freed before the callback.
        let instance =
            unsafe { Tk_GetImage(self.interp.raw(), window, name.as_ptr(), notify, data) };
        if instance.is_null() {
            return Err(self.interp.take_error());
        }
        Ok(Changes { instance, _callback: callback })
    }
}

unsafe extern "C" fn notify(
    data: Data,
    x: c_int,
    y: c_int,
    width: c_int,
    height: c_int,
    _: c_int,
    _: c_int,
) {
    let [x, y, width, height] = [x, y, width, height].map(|n| usize::try_from(n).unwrap_or(0));
    // SAFETY: `data` is the callback of a living `Changes`.
    quietly(|| unsafe { (*data.cast::<Callback>())(Rect { x, y, width, height }) });
}

impl Drop for Changes {
    fn drop(&mut self) {
        // SAFETY: Tk keeps an instance until it is freed, even if its image has been deleted.
        unsafe { Tk_FreeImage(self.instance) }
    }
}
