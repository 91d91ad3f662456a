//! Keeping hold of a photo between commands.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::ptr;
use std::rc::Rc;

use crate::host::panics::quietly;
use crate::host::sys::tcl::*;
use crate::host::sys::tk::Tk_NameOfImage;
use crate::host::sys::types::{self, Data};
use crate::host::{Interp, Obj, Photo, Result, Tk, text};

struct Watched {
    /// Null once the photo is deleted.
    photo: Cell<*mut types::PhotoHead>,
    interp: *mut types::Interp,
    command: types::Token,
    on_delete: Cell<Option<Box<dyn FnOnce()>>>,
}

/// Follows one photo until it is deleted. A new photo of the same name is another photo.
pub struct Watch(Rc<Watched>);

/// # Safety
/// Both are live.
unsafe fn command_name(interp: *mut types::Interp, command: types::Token) -> Obj {
    let name = Obj::empty();
    // SAFETY: the caller's promise; the new value is not shared, so Tcl may append to it.
    unsafe { Tcl_GetCommandFullName(interp, command, name.raw()) };
    name
}

impl Photo<'_> {
    pub fn name(&self) -> String {
        // SAFETY: the photo is live, and so is its entry among Tk's images.
        unsafe { text::from_c(Tk_NameOfImage((*self.raw()).model)) }
    }

    /// The full name of the photo's command, which a script may have renamed.
    pub fn command(&self) -> Obj {
        // SAFETY: the photo is live; Tcl takes a null command for one with no name.
        unsafe { command_name(self.tk().interp.raw(), (*self.raw()).command) }
    }

    /// `on_delete` runs while the photo is being deleted, and may drop the watch.
    pub fn watch(&self, on_delete: impl FnOnce() + 'static) -> Result<Watch> {
        let interp = self.tk().interp;
        let watch = Watch(Rc::new(Watched {
            photo: Cell::new(ptr::null_mut()),
            interp: interp.raw(),
            // SAFETY: the photo is live.
            command: unsafe { (*self.raw()).command },
            on_delete: Cell::new(Some(Box::new(on_delete))),
        }));
        // A photo and its command always go together, and only the command can be traced.
        let name = text::to_c(&self.command().to_string());
        // SAFETY: the trace gets a reference of its own to its data.
        interp.check(unsafe {
            Tcl_TraceCommand(
                interp.raw(),
                name.as_ptr(),
                types::TRACE_DELETE,
                deleted,
                watch.data(),
            )
        })?;
        std::mem::forget(Rc::clone(&watch.0));
        watch.0.photo.set(self.raw());
        Ok(watch)
    }
}

unsafe extern "C" fn deleted(
    data: Data,
    _: *mut types::Interp,
    _: *const c_char,
    _: *const c_char,
    _: c_int,
) {
    // SAFETY: this is the trace's own reference, and a trace on deletion runs once.
    let watched = unsafe { Rc::from_raw(data.cast::<Watched>()) };
    watched.photo.set(ptr::null_mut());
    quietly(|| watched.on_delete.take().into_iter().for_each(|on_delete| on_delete()));
}

impl Watch {
    fn data(&self) -> Data {
        Rc::as_ptr(&self.0).cast_mut().cast()
    }

    /// The photo, unless it has been deleted or is another interpreter's.
    pub fn photo<'a>(&self, interp: &'a Interp) -> Option<Photo<'a>> {
        // SAFETY: the pointer is cleared before the photo is freed.
        unsafe { Photo::from_raw(Tk { interp }, self.0.photo.get()) }
            .filter(|_| interp.raw() == self.0.interp)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let Watched { photo, interp, command, on_delete } = &*self.0;
        on_delete.take();
        if photo.get().is_null() {
            return;
        }
        // SAFETY: the photo's command is there, so its interpreter is. The trace's reference is
        // given up only if the trace is found, which it is not on a hidden command.
        unsafe {
            let name = text::to_c(&command_name(*interp, *command).to_string());
            let next = |after| Tcl_CommandTraceInfo(*interp, name.as_ptr(), 0, deleted, after);
            let traces =
                || std::iter::successors(Some(next(ptr::null_mut())), |&data| Some(next(data)));
            if Tcl_InterpDeleted(*interp) == 0
                && traces().take_while(|data| !data.is_null()).any(|data| data == self.data())
            {
                Tcl_UntraceCommand(
                    *interp,
                    name.as_ptr(),
                    types::TRACE_DELETE,
                    deleted,
                    self.data(),
                );
                Rc::decrement_strong_count(Rc::as_ptr(&self.0));
            }
        }
    }
}
