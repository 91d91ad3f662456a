//! Finding a photo by its name, and Tk's record of the photo type.

use std::ptr;

use crate::host::sys::tk::{Tk_FindPhoto, Tk_GetImageModelData};
use crate::host::sys::types;
use crate::host::{Error, Interp, Photo, Result, Tk, text};

pub(super) const SAMPLE: &str = "::ferrotype sample";

impl<'a> Tk<'a> {
    /// The photo of this name. The handle must not be used after a script has run.
    pub fn photo(interp: &'a Interp, name: &str) -> Result<Photo<'a>> {
        let missing = || {
            Error::new(
                format_args!("can't use \"{name}\": not a photo image"),
                &["TK", "LOOKUP", "PHOTO", name],
            )
        };
        let tk = Self::find(interp)?.ok_or_else(missing)?;
        tk.main_window()?;
        tk.probe();
        tk.find_photo(name).ok_or_else(missing)
    }

    /// The same with no error, for a caller that knows the application to be alive.
    pub fn find_photo(self, name: &str) -> Option<Photo<'a>> {
        let name = text::to_c(name);
        // SAFETY: Tk returns null or a live photo.
        unsafe { Photo::from_raw(self, Tk_FindPhoto(self.interp.raw(), name.as_ptr())) }
    }

    /// Tk's record of the photo type in this thread, which it shows only by way of a photo.
    pub(super) fn photo_type_record(self) -> Result<*mut types::ImageType> {
        self.with_sample_photo(|_, record| record)
    }

    /// Lends a new photo, and the record of its type.
    pub(super) fn with_sample_photo<T>(
        self,
        look: impl FnOnce(Photo<'a>, *mut types::ImageType) -> T,
    ) -> Result<T> {
        self.interp.call(&["image", "create", "photo", SAMPLE])?;
        let mut record = ptr::null();
        // SAFETY: Tk stores null or a pointer to its own record.
        unsafe {
            Tk_GetImageModelData(self.interp.raw(), text::to_c(SAMPLE).as_ptr(), &mut record)
        };
        let found = self.find_photo(SAMPLE).map(|photo| look(photo, record.cast_mut()));
        self.interp.call(&["image", "delete", SAMPLE])?;
        found.ok_or_else(|| Error::new("the photo type is not Tk's", &["FERROTYPE", "TK"]))
    }
}
