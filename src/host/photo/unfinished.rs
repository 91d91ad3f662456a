//! Finding a photo that `image create` is still making, which Tk does not yet know by its type.

use std::ptr;
use std::sync::OnceLock;

use super::Photo;
use crate::host::sys::tcl::Tcl_GetCommandInfo;
use crate::host::sys::types::CommandInfo;
use crate::host::{Obj, Result, Tk, text};

impl<'a> Tk<'a> {
    fn command_info(self, name: &str) -> Option<CommandInfo> {
        let (name, mut info) = (text::to_c(name), CommandInfo::default());
        // SAFETY: the struct has room for what either Tcl stores.
        let found = unsafe { Tcl_GetCommandInfo(self.interp.raw(), name.as_ptr(), &mut info) };
        (found != 0).then_some(info)
    }

    /// The procedure of every photo's command, if that command's data is the photo itself.
    fn photo_procedure(self) -> Result<Option<usize>> {
        static KNOWN: OnceLock<Option<usize>> = OnceLock::new();
        if let Some(&known) = KNOWN.get() {
            return Ok(known);
        }
        let found = self.with_sample_photo(|name| {
            let (info, photo) = (self.command_info(name)?, self.find_photo(name)?);
            (info.data == photo.id()).then_some(info.procedure)
        })?;
        Ok(*KNOWN.get_or_init(|| found))
    }

    /// The photo that is being made, if just one of these images is.
    pub fn unfinished_photo(self, images: &[Obj]) -> Result<Option<Photo<'a>>> {
        let mut untyped =
            images.iter().filter(|name| name.with_str(|name| self.image_type(name)).is_none());
        let (Some(name), None) = (untyped.next(), untyped.next()) else { return Ok(None) };
        let procedure = self.photo_procedure()?;
        let info = name.with_str(|name| self.command_info(name));
        let photo = info.filter(|info| Some(info.procedure) == procedure).map(|info| info.data);
        // SAFETY: a photo's command is deleted before the photo is.
        Ok(photo
            .and_then(|at| unsafe { Photo::from_raw(self, ptr::with_exposed_provenance_mut(at)) }))
    }
}
