//! Image types of our own, which a nameless photo draws.
//!
//! Borrowing the photo type's procedures gives transparency, PostScript and every platform's
//! drawing, with no code for any window system.

use std::cell::{Cell, OnceCell};
use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::rc::{Rc, Weak};

use crate::host::guard::answer;
use crate::host::panics::quietly;
use crate::host::sys::tk::*;
use crate::host::sys::types::{self, Data, ImageCreateProc, Token};
use crate::host::{Command, Error, Interp, Obj, Photo, Result, Tk, is_tcl9, text};

pub trait ImageType: Sized + 'static {
    const NAME: &'static CStr;

    /// Makes an image from the options of `image create`.
    fn create(tk: Tk<'_>, surface: &Surface, options: &[Obj]) -> Result<Self>;

    /// Runs the image's command. `words` begins with its name.
    fn command(&self, tk: Tk<'_>, surface: &Surface, words: &[Obj]) -> Result<Obj>;
}

/// The photo behind one image.
pub struct Surface {
    interp: *mut types::Interp,
    model: Token,
    /// Null once the image is deleted.
    photo: Cell<Data>,
    command: OnceCell<Command>,
}

impl Surface {
    /// Ask for this after anything that may run a script.
    pub fn photo<'a>(&self, tk: Tk<'a>) -> Result<Photo<'a>> {
        // SAFETY: the pointer is cleared before the photo is freed.
        unsafe { Photo::from_raw(tk, self.photo.get().cast()) }
            .ok_or_else(|| Error::new("the image has been deleted", &["FERROTYPE", "DELETED"]))
    }

    fn release(&self) {
        let photo = self.photo.replace(ptr::null_mut());
        self.command.get().into_iter().for_each(Command::delete);
        // SAFETY: the photo type made this photo, and its instances are gone.
        unsafe { (photo_type().delete)(photo) }
    }
}

/// Deleting an image's command deletes the image.
struct CommandLink(Weak<Surface>);

impl Drop for CommandLink {
    fn drop(&mut self) {
        if let Some(surface) = self.0.upgrade().filter(|surface| !surface.photo.get().is_null()) {
            // SAFETY: the image is still there, and so is its interpreter.
            unsafe { Tk_DeleteImage(surface.interp, Tk_NameOfImage(surface.model)) }
        }
    }
}

thread_local! {
    static PHOTO_TYPE: Cell<Option<types::ImageType>> = const { Cell::new(None) };
    static SERIAL: Cell<u64> = const { Cell::new(0) };
}

fn photo_type() -> types::ImageType {
    PHOTO_TYPE.get().expect("the photo type is found before ours is registered")
}

/// Adds the type to this thread's list. Call it once a thread.
pub fn register<T: ImageType>(tk: Tk<'_>) -> Result<()> {
    // The record may have our own photo procedures by now, and Tk's are wanted.
    PHOTO_TYPE.set(Some(match tk.probe() {
        Some(insides) => insides.photo_type,
        // SAFETY: the record lives as long as Tk does in this thread.
        None => unsafe { *tk.photo_type_record()? },
    }));
    let create = if is_tcl9() { create::<T, isize> as *const () } else { create::<T, c_int> as _ };
    let ours = types::ImageType {
        name: T::NAME.as_ptr(),
        create,
        get,
        delete,
        postscript,
        ..photo_type()
    };
    // SAFETY: Tk copies the struct, and the name is static.
    unsafe { Tk_CreateImageType(&ours) };
    Ok(())
}

unsafe extern "C" fn create<T: ImageType, Size: Default + TryInto<usize>>(
    interp: *mut types::Interp,
    name: *const c_char,
    count: Size,
    options: *const *mut types::Obj,
    image_type: *const types::ImageType,
    model: Token,
    data: *mut Data,
) -> c_int {
    let create = |interp: &Interp| {
        // A photo must have a command. This one's stays out of the way.
        let hidden =
            text::to_c(&format!("::ferrotype::surface::{}", SERIAL.replace(SERIAL.get() + 1)));
        let mut photo = ptr::null_mut();
        // SAFETY: the photo type's procedure has this signature, and Tk's pointers are live.
        let (name, options) = unsafe {
            let create_photo =
                std::mem::transmute::<*const (), ImageCreateProc<Size>>(photo_type().create);
            interp.check(create_photo(
                interp.raw(),
                hidden.as_ptr(),
                Size::default(),
                options,
                image_type,
                model,
                &mut photo,
            ))?;
            (text::from_c(name), Obj::borrow_all(options, count))
        };
        let surface = Rc::new(Surface {
            interp: interp.raw(),
            model,
            photo: Cell::new(photo),
            command: OnceCell::new(),
        });
        let image =
            T::create(Tk { interp }, &surface, options).inspect_err(|_| surface.release())?;
        let link = CommandLink(Rc::downgrade(&surface));
        surface.command.get_or_init(|| {
            Command::create(interp, &name, move |interp, words| match link.0.upgrade() {
                Some(surface) => image.command(Tk { interp }, &surface, words),
                None => Ok(Obj::empty()),
            })
        });
        // SAFETY: Tk gave a place for our data, which lives until `delete`.
        unsafe { *data = Rc::into_raw(surface).cast_mut().cast() };
        Ok(Obj::empty())
    };
    // SAFETY: the interpreter is live.
    unsafe { answer(interp, create) }
}

unsafe extern "C" fn get(window: *mut types::Window, data: Data) -> Data {
    // SAFETY: `data` is the surface of a living image.
    unsafe { (photo_type().get)(window, (*data.cast::<Surface>()).photo.get()) }
}

unsafe extern "C" fn postscript(
    data: Data,
    interp: *mut types::Interp,
    window: *mut types::Window,
    job: Token,
    x: c_int,
    y: c_int,
    width: c_int,
    height: c_int,
    prepass: c_int,
) -> c_int {
    // SAFETY: `data` is the surface of a living image; the rest is Tk's.
    unsafe {
        let photo = (*data.cast::<Surface>()).photo.get();
        (photo_type().postscript)(photo, interp, window, job, x, y, width, height, prepass)
    }
}

unsafe extern "C" fn delete(data: Data) {
    // SAFETY: this is the reference that `create` gave away.
    quietly(|| unsafe { Rc::from_raw(data.cast::<Surface>()) }.release());
}
