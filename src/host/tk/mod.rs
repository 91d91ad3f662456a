//! Tk: finding it in an interpreter, and its images.

mod block;
pub(super) mod changes;
pub mod format;
pub mod image_type;
pub(super) mod insides;
mod lookup;
pub(super) mod options;
pub(super) mod paint;
pub(super) mod photo;
pub mod photo_type;
mod probe;
mod region;
mod resize;
pub(super) mod scratch;
mod storage;
pub(super) mod watch;

use std::ptr;

use crate::host::sys::tcl::Tcl_PkgPresentEx;
use crate::host::sys::tk::{self as stubs, *};
use crate::host::sys::types;
use crate::host::{Error, Interp, Obj, Result, text};
use crate::pixels::Rgba;

/// Proof that Tk is loaded in an interpreter.
#[derive(Clone, Copy)]
pub struct Tk<'a> {
    pub interp: &'a Interp,
}

impl<'a> Tk<'a> {
    /// `None` unless Tk is loaded already. A Tk that lacks a function that we call is an error.
    pub fn find(interp: &'a Interp) -> Result<Option<Self>> {
        let mut table = ptr::null();
        // SAFETY: Tk provides its package with its stub table, whose hooks lead to the others.
        let version = interp.aside(|| unsafe {
            let version =
                Tcl_PkgPresentEx(interp.raw(), c"Tk".as_ptr(), ptr::null(), 0, &mut table);
            if version.is_null() || table.is_null() {
                return None;
            }
            stubs::TABLE.set(table);
            if let Some(hooks) = (*table).hooks.as_ref() {
                stubs::INTERNAL_TABLE.set(hooks.internal);
                #[cfg(windows)]
                stubs::WINDOWS_TABLE.set(hooks.internal_platform);
            }
            Some(text::from_c(version))
        });
        match (version, stubs::TABLE.first_missing(stubs::SLOTS)) {
            (Some(version), Some(name)) => Err(Error::new(
                format_args!("Ferrotype can't run on Tk {version}: its stub table has no {name}"),
                &["FERROTYPE", "TK"],
            )),
            (version, _) => Ok(version.map(|_| Self { interp })),
        }
    }

    /// The same with no error.
    pub fn present(interp: &'a Interp) -> Option<Self> {
        Self::find(interp).ok().flatten()
    }

    /// Loads Tk if need be.
    pub fn require(interp: &'a Interp) -> Result<Self> {
        if let Some(tk) = Self::find(interp)? {
            return Ok(tk);
        }
        interp.call(&["package", "require", "Tk"])?;
        Self::find(interp)?
            .ok_or_else(|| Error::new("this Tk has no stub table", &["FERROTYPE", "TK"]))
    }

    pub(in crate::host) fn main_window(self) -> Result<*mut types::Window> {
        // SAFETY: Tk is loaded, and the interpreter is live.
        let window = unsafe { Tk_MainWindow(self.interp.raw()) };
        if window.is_null() {
            self.interp.take_error();
            return Err(Error::new("application has been destroyed", &["TK", "NO_MAIN_WINDOW"]));
        }
        Ok(window)
    }

    pub(in crate::host) fn window(self, path: &str) -> Result<&'a types::Window> {
        let (main, path) = (self.main_window()?, text::to_c(path));
        // SAFETY: Tk returns null or a window, which callers use before any script runs.
        unsafe { Tk_NameToWindow(self.interp.raw(), path.as_ptr(), main).as_ref() }
            .ok_or_else(|| self.interp.take_error())
    }

    /// Whether the window exists and has ever been shown, or otherwise made real.
    pub fn has_system_window(self, path: &str) -> bool {
        self.window(path).is_ok_and(|window| window.id != 0)
    }

    pub fn image_names(self) -> Result<Vec<Obj>> {
        self.interp.call(&["image", "names"])?.to_list(self.interp)
    }

    /// The colour that Tk knows by this name.
    pub fn colour(self, name: &str) -> Result<Rgba> {
        let (window, name) = (self.main_window()?, text::to_c(name));
        // SAFETY: Tk returns null or a colour that is ours until it is freed.
        unsafe {
            let raw = Tk_GetColor(self.interp.raw(), window, name.as_ptr());
            let colour = *raw.as_ref().ok_or_else(|| self.interp.take_error())?;
            Tk_FreeColor(raw);
            Ok([(colour.red >> 8) as u8, (colour.green >> 8) as u8, (colour.blue >> 8) as u8, 0xff])
        }
    }
}
