//! The options that Tk keeps in a photo's record, so that its own `cget` answers for us.

use std::ffi::CStr;
use std::ptr;

use super::insides::Insides;
use crate::host::sys::sized;
use crate::host::sys::tcl::{Tcl_Alloc, Tcl_Free};
use crate::host::{Obj, Photo, text};

/// An option that holds a Tcl value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stored {
    File,
    Data,
    Format,
    /// Only on Tk 9.
    Metadata,
}

impl Stored {
    fn is_c_string(self) -> bool {
        self == Self::File && Insides::get().is_some_and(|insides| !insides.file_is_value)
    }
}

/// The options that change how a photo is shown, in a form that can be compared.
#[derive(Clone, Copy, PartialEq)]
pub struct Appearance {
    pub(in crate::host) gamma: f64,
    /// Tk keeps one copy of each, for good. Null if there is none.
    pub(in crate::host) palette: *const std::ffi::c_char,
}

impl Appearance {
    pub const PLAIN: Self = Self { gamma: 1.0, palette: ptr::null() };
}

impl Photo<'_> {
    /// `None` if it is empty, or Tk's record may not be used.
    pub fn stored(&self, option: Stored) -> Option<Obj> {
        // SAFETY: the probe found that the field holds null, or such a string or value.
        unsafe {
            let held = *self.model()?.value(option as usize);
            match option.is_c_string() {
                true => (!held.is_null()).then(|| text::from_c(held.cast()).into()),
                false => Obj::from_nullable(held.cast()),
            }
        }
    }

    /// Sets an option, with no other effect.
    pub fn store(&mut self, option: Stored, value: Option<Obj>) {
        let Some(model) = self.model() else { return };
        let field = model.value(option as usize);
        // SAFETY: as above. Tk owns what the field holds, which is a string from Tcl_Alloc or one
        // reference.
        unsafe {
            if !option.is_c_string() {
                let old = field.replace(value.map_or(ptr::null_mut(), Obj::into_raw).cast());
                return drop(Obj::from_owned(old.cast()));
            }
            let copy = value.map_or(ptr::null_mut(), |value| {
                let bytes = value.string_bytes();
                let copy = sized!(Tcl_Alloc((bytes.len() + 1) as Size)).cast::<u8>();
                copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                copy.add(bytes.len()).write(0);
                copy
            });
            let old = field.replace(copy.cast());
            if !old.is_null() {
                Tcl_Free(old);
            }
        }
    }

    /// Replaces a `-gamma` of 0 or less that a failed `configure` left, as Tk's next one does.
    pub fn correct_gamma(&mut self) {
        let Some(model) = self.model() else { return };
        // SAFETY: the photo is live.
        unsafe { (*model.options()).gamma = self.appearance().gamma };
    }

    pub fn appearance(&self) -> Appearance {
        let Some(model) = self.model() else { return Appearance::PLAIN };
        // SAFETY: the photo is live, and its palette is null or a string.
        unsafe {
            let (gamma, palette) = ((*model.options()).gamma, (*model.options()).palette);
            let is_set = !palette.is_null() && !CStr::from_ptr(palette).is_empty();
            Appearance {
                gamma: if gamma > 0.0 { gamma } else { 1.0 },
                palette: if is_set { palette } else { ptr::null() },
            }
        }
    }
}
