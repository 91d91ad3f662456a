//! Providing the `photo` image type, over Tk's own store of pixels.
//!
//! Tk's record of the type is changed in place, so `image types` and `Tk_FindPhoto` notice nothing.
//! Tk still makes and frees each photo, but the command and the drawing are ours. The photos of
//! other interpreters, and those made earlier, are passed on to Tk's own procedures.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::rc::Rc;

use super::insides::{Insides, PROVIDED, System, provided};
use super::scratch;
use crate::host::guard::answer;
use crate::host::panics::quietly;
use crate::host::screen::Target;
use crate::host::sys::tk::*;
use crate::host::sys::types::{self, Data, ImageCreateProc, PhotoHead, Token};
use crate::host::tcl::command::create_raw;
use crate::host::{Error, Interp, Obj, Photo, Result, Tk, is_tcl9};
use crate::pixels::Rect;

/// What a photo does. There is one value for each photo.
pub trait PhotoType: Default + 'static {
    /// Applies the options of `image create` to a new, empty photo.
    fn create(&self, this: This<'_>, name: Obj, options: &[Obj]) -> Result<()>;

    /// Runs the photo's command. `words` begins with its name.
    fn command(&self, this: This<'_>, words: &[Obj]) -> Result<Obj>;

    /// Draws `part` of the photo, with its top left corner at `at`.
    fn draw(&self, photo: &Photo<'_>, target: &Target<'_>, part: Rect, at: (i32, i32));

    /// These pixels have changed, or just the size. Said only while a widget has the photo.
    fn changed(&self, area: Rect, size: (usize, usize));

    /// The last widget has let go of the photo.
    fn hidden(&self);
}

/// The photo whose command is running.
#[derive(Clone, Copy)]
pub struct This<'a> {
    pub tk: Tk<'a>,
    photo: &'a Cell<*mut PhotoHead>,
}

impl<'a> This<'a> {
    /// Ask for this after anything that may run a script.
    pub fn photo(self) -> Result<Photo<'a>> {
        // SAFETY: the pointer is cleared before the photo is freed.
        unsafe { Photo::from_raw(self.tk, self.photo.get()) }
            .ok_or_else(|| Error::new("the image has been deleted", &["FERROTYPE", "DELETED"]))
    }

    /// Has Tk's own command do the work. `words` begins with its name.
    pub fn leave_to_tk(self, words: &[Obj]) -> Result<Obj> {
        scratch::run_tk_command(self.photo()?, words)
    }
}

/// Whether an interpreter has asked for our photos.
#[derive(Default)]
struct Wanted(Cell<bool>);

/// Makes this interpreter's new photos ours, unless Tk's photos are not as we expect.
pub fn provide<T: PhotoType>(tk: Tk<'_>) -> Result<()> {
    let wanted = tk.interp.state::<Wanted>();
    if wanted.0.get() || tk.probe().is_none() {
        return Ok(());
    }
    let record = tk.photo_type_record()?;
    // SAFETY: the record is this thread's own copy, on the heap.
    let record = unsafe { &mut *record };
    record.create =
        if is_tcl9() { create::<T, isize> as *const () } else { create::<T, c_int> as _ };
    (record.get, record.display) = (get::<T>, display::<T>);
    (record.free, record.delete) = (free::<T>, delete::<T>);
    wanted.0.set(true);
    Ok(())
}

fn insides() -> &'static Insides {
    Insides::get().expect("the type is provided only after the probe")
}

/// One of our photos. The table of provided photos, its command and each widget hold a reference.
struct Entry<T> {
    /// Null once the photo is deleted.
    photo: Cell<*mut PhotoHead>,
    widgets: Cell<usize>,
    /// Our own use of the image, by which Tk tells us of changes, whoever makes them.
    listener: Cell<Token>,
    is_starting_to_listen: Cell<bool>,
    state: T,
}

/// What Tk holds for one widget's use of a photo.
#[repr(C)]
struct Use<T> {
    /// Points at [`MARK`], where Tk's own instances point at their photo.
    mark: *const u8,
    entry: Rc<Entry<T>>,
    window: *mut types::Window,
}

static MARK: u8 = 0;

/// What Tk holds for our own use.
const LISTENER: Data = ptr::null_mut();

/// # Safety
/// `data` is from `Rc::into_raw`, and that reference is still there.
unsafe fn entry<T>(data: Data) -> Rc<Entry<T>> {
    // SAFETY: the caller's promise.
    unsafe {
        Rc::increment_strong_count(data.cast::<Entry<T>>());
        Rc::from_raw(data.cast())
    }
}

fn give_away<T>(entry: &Rc<Entry<T>>) -> Data {
    Rc::into_raw(Rc::clone(entry)).cast_mut().cast()
}

unsafe extern "C" fn create<T: PhotoType, Size: TryInto<usize>>(
    interp: *mut types::Interp,
    name: *const c_char,
    count: Size,
    options: *const *mut types::Obj,
    image_type: *const types::ImageType,
    model: Token,
    data: *mut Data,
) -> c_int {
    // SAFETY: Tk's pointers are live for the call, and its procedure has this signature. With no
    // image yet, the photo survives when our command takes the place of Tk's.
    unsafe {
        if !Interp::from_raw(interp).state::<Wanted>().0.get() {
            let tks = std::mem::transmute::<*const (), ImageCreateProc<Size>>(
                insides().photo_type.create,
            );
            return tks(interp, name, count, options, image_type, model, data);
        }
        answer(interp, |interp| {
            let name = CStr::from_ptr(name);
            let photo = scratch::create(interp, name)?;
            let entry = Rc::new(Entry {
                photo: Cell::new(photo),
                widgets: Cell::new(0),
                listener: Cell::default(),
                is_starting_to_listen: Cell::new(false),
                state: T::default(),
            });
            let procedures = (run::<T, c_int> as _, run::<T, isize> as _);
            (*photo).command =
                create_raw(interp, name, procedures, give_away(&entry), unnamed::<T>);
            (*photo).model = model;
            PROVIDED.with_borrow_mut(|provided| provided.insert(photo.addr(), give_away(&entry)));

            let this = This { tk: Tk { interp }, photo: &entry.photo };
            let name = name.to_string_lossy().as_ref().into();
            crate::host::catch_panic(|| {
                entry.state.create(this, name, Obj::borrow_all(options, count))
            })
            .inspect_err(|_| delete::<T>(photo.cast()))?;
            *data = photo.cast();
            Ok(Obj::empty())
        })
    }
}

unsafe extern "C" fn run<T: PhotoType, Size: TryInto<usize>>(
    data: Data,
    interp: *mut types::Interp,
    count: Size,
    words: *const *mut types::Obj,
) -> c_int {
    // SAFETY: Tcl passes our data and live arguments.
    unsafe {
        let entry = entry::<T>(data);
        answer(interp, |interp| {
            let this = This { tk: Tk { interp }, photo: &entry.photo };
            entry.state.command(this, Obj::borrow_all(words, count))
        })
    }
}

/// Deleting a photo's command deletes the photo.
unsafe extern "C" fn unnamed<T>(data: Data) {
    // SAFETY: this is the command's reference. The photo is live until its pointer is cleared.
    quietly(|| unsafe {
        let photo = Rc::from_raw(data.cast::<Entry<T>>()).photo.get();
        if !photo.is_null() {
            (*photo).command = ptr::null_mut();
            Tk_DeleteImage((*photo).interp, Tk_NameOfImage((*photo).model));
        }
    });
}

unsafe extern "C" fn delete<T>(photo: Data) {
    let ours = PROVIDED.try_with(|provided| provided.borrow_mut().remove(&photo.addr()));
    // SAFETY: the table's reference is taken back, and Tk's procedure frees what it made.
    quietly(|| unsafe {
        if let Ok(Some(data)) = ours {
            Rc::from_raw(data.cast::<Entry<T>>()).photo.take();
        }
        (insides().photo_type.delete)(photo);
    });
}

unsafe extern "C" fn get<T: PhotoType>(window: *mut types::Window, photo: Data) -> Data {
    // SAFETY: the photo and the window are live. The entry outlives our use of the image.
    unsafe {
        let Some(data) = provided(photo.cast()).filter(|_| insides().system != System::Aqua) else {
            return (insides().photo_type.get)(window, photo);
        };
        let (entry, photo) = (entry::<T>(data), photo.cast::<PhotoHead>());
        if entry.is_starting_to_listen.take() {
            return LISTENER;
        }
        if entry.widgets.replace(entry.widgets.get() + 1) == 0 {
            let model = (*photo).model;
            // This calls `get` again.
            entry.is_starting_to_listen.set(true);
            let name = Tk_NameOfImage(model);
            entry.listener.set(Tk_GetImage(ptr::null_mut(), window, name, changed::<T>, data));
            entry.is_starting_to_listen.set(false);
            Tk_ImageChanged(model, 0, 0, 0, 0, (*photo).width, (*photo).height);
        }
        Box::into_raw(Box::new(Use { mark: &MARK, entry, window })).cast()
    }
}

/// # Safety
/// `instance` is what `get` returned for a widget.
unsafe fn is_ours(instance: Data) -> bool {
    // SAFETY: ours and Tk's both begin with a pointer.
    unsafe { *instance.cast::<*const u8>() == &raw const MARK }
}

unsafe extern "C" fn free<T: PhotoType>(instance: Data, display: Token) {
    // SAFETY: Tk frees each instance once. It allows an image to be freed from here, and the
    // widget's own use keeps the image's record alive meanwhile.
    quietly(|| unsafe {
        if instance == LISTENER {
            return;
        }
        if !is_ours(instance) {
            return (insides().photo_type.free)(instance, display);
        }
        let entry = Box::from_raw(instance.cast::<Use<T>>()).entry;
        if entry.widgets.replace(entry.widgets.get() - 1) == 1 {
            let listener = entry.listener.take();
            if !listener.is_null() {
                Tk_FreeImage(listener);
            }
            entry.state.hidden();
        }
    });
}

fn area(x: c_int, y: c_int, width: c_int, height: c_int) -> Rect {
    let [x, y, width, height] = [x, y, width, height].map(|n| n.max(0) as usize);
    Rect { x, y, width, height }
}

unsafe extern "C" fn changed<T: PhotoType>(
    data: Data,
    x: c_int,
    y: c_int,
    width: c_int,
    height: c_int,
    image_width: c_int,
    image_height: c_int,
) {
    // SAFETY: a widget's reference keeps the entry for as long as we listen.
    let entry = unsafe { &*data.cast::<Entry<T>>() };
    let size = (image_width as usize, image_height as usize);
    quietly(|| entry.state.changed(area(x, y, width, height), size));
}

unsafe extern "C" fn display<T: PhotoType>(
    instance: Data,
    display: Token,
    drawable: usize,
    x: c_int,
    y: c_int,
    width: c_int,
    height: c_int,
    to_x: c_int,
    to_y: c_int,
) {
    // SAFETY: the instance, its widget's window and the drawable are live, and so is the photo
    // while its pointer is set.
    quietly(|| unsafe {
        if !is_ours(instance) {
            let tks = insides().photo_type.display;
            return tks(instance, display, drawable, x, y, width, height, to_x, to_y);
        }
        let Use { entry, window, .. } = &*instance.cast::<Use<T>>();
        let Some(head) = entry.photo.get().as_ref() else { return };
        let interp = Interp::from_raw(head.interp);
        if let Some(photo) = Photo::from_raw(Tk { interp: &interp }, entry.photo.get()) {
            let target = Target::new(photo.tk(), *window, drawable);
            entry.state.draw(&photo, &target, area(x, y, width, height), (to_x, to_y));
        }
    });
}
