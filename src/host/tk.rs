//! Finding Tk in an interpreter.

use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

use super::sys::tcl::Tcl_PkgPresentEx;
use super::sys::tk::{self as stubs, *};
use super::sys::types;
use super::{Error, Interp, Obj, Photo, Result, text};
use crate::pixels::Rgba;

static KNOWN_VERSION: AtomicBool = AtomicBool::new(false);

/// Proof that Tk is loaded in an interpreter.
#[derive(Clone, Copy)]
pub struct Tk<'a> {
    pub interp: &'a Interp,
}

impl<'a> Tk<'a> {
    /// `None` unless Tk is loaded already.
    pub fn present(interp: &'a Interp) -> Option<Self> {
        let mut table = ptr::null();
        // SAFETY: Tk provides its package with its stub table, whose hooks lead to the others.
        interp.aside(|| unsafe {
            let version =
                Tcl_PkgPresentEx(interp.raw(), c"Tk".as_ptr(), ptr::null(), 0, &mut table);
            if version.is_null() || table.is_null() {
                return None;
            }
            stubs::TABLE.set(table);
            if !(*table).hooks.is_null() {
                stubs::INTERNAL_TABLE.set((*(*table).hooks).internal);
                let version = text::from_c(version);
                let known = version.starts_with("8.6.") || version.starts_with("9.0.");
                KNOWN_VERSION.store(known, Ordering::Relaxed);
            }
            Some(Self { interp })
        })
    }

    /// Loads Tk if need be.
    pub fn require(interp: &'a Interp) -> Result<Self> {
        if let Some(tk) = Self::present(interp) {
            return Ok(tk);
        }
        interp.call(&["package", "require", "Tk"])?;
        Self::present(interp)
            .ok_or_else(|| Error::new("this Tk has no stub table", &["FERROTYPE", "TK"]))
    }

    /// Whether this is a Tk whose insides we have been tested against.
    #[cfg(all(unix, not(target_os = "macos")))]
    pub(super) fn is_known_version() -> bool {
        KNOWN_VERSION.load(Ordering::Relaxed)
    }

    pub(super) fn main_window(self) -> Result<*mut types::Window> {
        // SAFETY: Tk is loaded, and the interpreter is live.
        let window = unsafe { Tk_MainWindow(self.interp.raw()) };
        if window.is_null() {
            self.interp.take_error();
            return Err(Error::new("application has been destroyed", &["TK", "NO_MAIN_WINDOW"]));
        }
        Ok(window)
    }

    pub(super) fn window(self, path: &str) -> Result<&'a types::Window> {
        let (main, path) = (self.main_window()?, text::to_c(path));
        // SAFETY: Tk returns null or a window, which callers use before any script runs.
        unsafe { Tk_NameToWindow(self.interp.raw(), path.as_ptr(), main).as_ref() }
            .ok_or_else(|| self.interp.take_error())
    }

    /// Whether the window exists and has ever been shown, or otherwise made real.
    pub fn has_system_window(self, path: &str) -> bool {
        self.window(path).is_ok_and(|window| window.id != 0)
    }

    /// The photo of this name. The handle must not be used after a script has run.
    pub fn photo(interp: &'a Interp, name: &str) -> Result<Photo<'a>> {
        let missing = || {
            Error::new(
                format_args!("can't use \"{name}\": not a photo image"),
                &["TK", "LOOKUP", "PHOTO", name],
            )
        };
        let tk = Self::present(interp).ok_or_else(missing)?;
        tk.main_window()?;
        tk.find_photo(name).ok_or_else(missing)
    }

    /// The same with no error, for a caller that knows the application to be alive.
    pub fn find_photo(self, name: &str) -> Option<Photo<'a>> {
        let name = text::to_c(name);
        // SAFETY: Tk returns null or a live photo.
        unsafe { Photo::from_raw(self, Tk_FindPhoto(self.interp.raw(), name.as_ptr())) }
    }

    pub fn image_names(self) -> Result<Vec<Obj>> {
        self.interp.call(&["image", "names"])?.to_list(self.interp)
    }

    /// `None` if there is no such image, or it is still being made.
    pub(super) fn image_type(self, name: &str) -> Option<types::ImageType> {
        let (name, mut found) = (text::to_c(name), ptr::null());
        // SAFETY: Tk stores null or a pointer to its own record.
        unsafe {
            Tk_GetImageModelData(self.interp.raw(), name.as_ptr(), &mut found);
            found.as_ref().copied()
        }
    }

    /// Lends the name of a new photo. Tk shows the photo type's procedures only by way of one.
    pub(super) fn with_sample_photo<T>(self, look: impl FnOnce(&str) -> T) -> Result<T> {
        const SAMPLE: &str = "::ferrotype sample";
        self.interp.call(&["image", "create", "photo", SAMPLE])?;
        let found = look(SAMPLE);
        self.interp.call(&["image", "delete", SAMPLE]).map(|_| found)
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
