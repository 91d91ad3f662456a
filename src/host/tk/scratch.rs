//! Photos of Tk's that no script can see.

use std::ffi::{CStr, c_int};
use std::ptr;

use super::insides::{Insides, Model, PhotoCommand};
use super::options::Appearance;
use crate::host::sys::sized;
use crate::host::sys::tcl::Tcl_DeleteCommandFromToken;
use crate::host::sys::types::{self, ImageCreateProc, PhotoHead};
use crate::host::{Error, Interp, Obj, Photo, Result, Tk};

/// Stands in for Tk's record of an image that no widget uses. Tk stores the size in it.
type Nobody = [usize; 32];

fn insides() -> Result<&'static Insides> {
    Insides::get().ok_or_else(|| Error::new("this Tk's photos are not known", &["FERROTYPE", "TK"]))
}

/// Has Tk make an empty photo. It belongs to no image yet, and its command is about to go.
pub(super) fn create(interp: &Interp, name: &CStr) -> Result<*mut PhotoHead> {
    let photo_type = &insides()?.photo_type;
    let (mut nobody, mut photo) = (Nobody::default(), ptr::null_mut());
    // SAFETY: the procedure has this signature. The photo forgets `nobody` before that goes.
    unsafe {
        let (model, no_words) = ((&raw mut nobody).cast(), [ptr::null_mut()]);
        interp.check(sized!({
            let create = std::mem::transmute::<*const (), ImageCreateProc<Size>>(photo_type.create);
            create(interp.raw(), name.as_ptr(), 0, no_words.as_ptr(), photo_type, model, &mut photo)
        }))?;
        (*photo.cast::<PhotoHead>()).model = ptr::null_mut();
    }
    Ok(photo.cast())
}

/// Runs Tk's own photo command. `words` begins with the name for its messages.
pub(super) fn run_tk_command(photo: Photo<'_>, words: &[Obj]) -> Result<Obj> {
    let (interp, data, first) = (photo.tk().interp, photo.raw().cast(), words.as_ptr().cast());
    // SAFETY: this is the procedure that Tk gives such a photo, and `Obj` is a plain pointer.
    interp.take_result(unsafe {
        match insides()?.command {
            PhotoCommand::Narrow(run) => run(data, interp.raw(), words.len() as c_int, first),
            PhotoCommand::Wide(run) => run(data, interp.raw(), words.len() as isize, first),
        }
    })
}

/// A photo with no name and no command.
pub struct Scratch {
    photo: *mut PhotoHead,
    nobody: *mut Nobody,
    delete: types::DataProc,
}

impl Scratch {
    pub fn new(tk: Tk<'_>) -> Result<Self> {
        let delete = insides()?.photo_type.delete;
        let photo = create(tk.interp, c"::ferrotype::scratch")?;
        let nobody = Box::into_raw(Box::<Nobody>::default());
        // SAFETY: a photo that belongs to no image survives the deletion of its command.
        unsafe {
            if !(*photo).command.is_null() {
                Tcl_DeleteCommandFromToken(tk.interp.raw(), (*photo).command);
            }
            (*photo).model = nobody.cast();
        }
        Ok(Self { photo, nobody, delete })
    }

    pub fn photo<'a>(&'a self, tk: Tk<'a>) -> Photo<'a> {
        // SAFETY: the photo lives as long as `self`.
        unsafe { Photo::from_raw(tk, self.photo) }.expect("Tk made a photo")
    }

    /// Runs a subcommand of Tk's own photo command.
    pub fn run(&self, tk: Tk<'_>, words: &[Obj]) -> Result<Obj> {
        run_tk_command(self.photo(tk), &[&["scratch".into()], words].concat())
    }

    pub(in crate::host) fn raw(&self) -> types::Data {
        self.photo.cast()
    }

    /// Only before Tk first draws it.
    pub(in crate::host) fn set_appearance(&self, appearance: Appearance) {
        // SAFETY: the photo is live, and its layout is known.
        unsafe {
            let options = Model::new(self.photo).options();
            ((*options).gamma, (*options).palette) = (appearance.gamma, appearance.palette);
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: both are ours, and whoever had Tk draw the photo has let go.
        unsafe {
            (self.delete)(self.photo.cast());
            drop(Box::from_raw(self.nobody));
        }
    }
}
