//! Checking Tk's private record of a photo against what a small one really holds.

use std::ffi::CStr;

use super::insides::{INSIDES, Insides, Model, PhotoCommand, System};
use super::lookup::SAMPLE;
use super::region;
use crate::host::sys::tcl::Tcl_GetCommandInfo;
use crate::host::sys::tk::{INTERNAL_SLOTS, INTERNAL_TABLE, TkPhotoGetValidRegion};
use crate::host::sys::types::{self, COLOR_IMAGE, COMPLEX_ALPHA, CommandInfo, Region, RegionBox};
use crate::host::{Obj, Photo, Tk, is_tcl9, text};
use crate::pixels::{Rect, View};

impl Tk<'_> {
    /// Finds out, once in a process, whether this Tk's photos are as we expect.
    pub(super) fn probe(self) -> Option<&'static Insides> {
        if INSIDES.get().is_none() {
            // A failure to make the photo says nothing of Tk, so it is not remembered.
            let found = self.interp.aside(|| self.with_sample_photo(examine)).ok()?;
            INSIDES.get_or_init(|| found);
        }
        Insides::get()
    }
}

fn examine(mut photo: Photo<'_>, record: *mut types::ImageType) -> Option<Insides> {
    let interp = photo.tk().interp;
    if INTERNAL_TABLE.first_missing(INTERNAL_SLOTS).is_some() {
        return None;
    }
    let system = match interp.call(&["tk", "windowingsystem"]).ok()?.string_bytes() {
        b"x11" => System::X11,
        b"win32" => System::Win32,
        _ => System::Aqua,
    };
    let command = command_of(&photo)?;
    interp.call(&[SAMPLE, "configure", "-width", "5", "-height", "3", "-gamma", "1.5"]).ok()?;
    let visible = Rect { x: 1, y: 2, width: 3, height: 1 };
    photo.put_through_tk(View::new(&[[1, 2, 3, 128]; 3], 3, 1, 3), visible.x, visible.y).ok()?;

    // SAFETY: the photo is live. Its record is only read, and no pointer in it is followed until
    // Tk has given the same one.
    unsafe {
        let model = Model::new(photo.raw());
        let (head, tail) = (&*model.head(), &*model.tail());
        let agrees = head.interp == interp.raw()
            && [head.width, head.height, head.user_width, head.user_height] == [5, 3, 5, 3]
            && head.flags & (COLOR_IMAGE | COMPLEX_ALPHA) == COLOR_IMAGE | COMPLEX_ALPHA
            && (*model.options()).gamma == 1.5
            && tail.pixels.cast_const() == photo.pixels().span().as_ptr().cast()
            && tail.region == TkPhotoGetValidRegion(model.head())
            && tail.instances.is_null()
            && region::bounds(tail.region) == visible;
        let has_xlib_regions = agrees && system == System::X11 && {
            let found = &*tail.region.cast::<Region>();
            let only = RegionBox { x1: 1, x2: 4, y1: 2, y2: 3 };
            found.count == 1 && found.extents == only && *found.boxes == only
        };
        let file_is_value = agrees.then(|| check_values(&photo, model))??;
        Some(Insides { photo_type: *record, command, system, file_is_value, has_xlib_regions })
    }
}

/// The procedure of the photo's command, if its data is the photo itself.
fn command_of(photo: &Photo<'_>) -> Option<PhotoCommand> {
    let (name, mut info) = (text::to_c(SAMPLE), CommandInfo::default());
    // SAFETY: the struct has room for what either Tcl stores.
    unsafe { Tcl_GetCommandInfo(photo.tk().interp.raw(), name.as_ptr(), &mut info) };
    match info {
        CommandInfo { procedure2: Some(run), data2, .. } if data2 == photo.id() => {
            Some(PhotoCommand::Wide(run))
        }
        CommandInfo { procedure: Some(run), data, .. } if data == photo.id() => {
            Some(PhotoCommand::Narrow(run))
        }
        _ => None,
    }
}

/// Whether `-file` is kept as a Tcl value; `None` if the options do not lie where we expect.
///
/// # Safety
/// The model is the photo's, and its other fields have been found right.
unsafe fn check_values(photo: &Photo<'_>, model: Model) -> Option<bool> {
    // Tk stores the options before it fails to use them.
    let configure = |words: &[&Obj]| {
        let start = [SAMPLE, "configure"].map(Obj::from);
        photo.tk().interp.eval(&Obj::list(start.iter().chain(words.iter().copied()))).is_ok()
    };
    // SAFETY: the caller's promise.
    let value = |index| unsafe { *model.value(index) };
    let holds = |index, wanted: &Obj| value(index) == wanted.raw().cast();
    let [file, data, format, metadata] = ["file", "data", "\u{1}", "key value"].map(Obj::from);
    if is_tcl9() && !(configure(&[&"-metadata".into(), &metadata]) && holds(3, &metadata)) {
        return None;
    }
    configure(&[&"-data".into(), &data, &"-format".into(), &format]);
    if !(holds(1, &data) && holds(2, &format) && value(0).is_null()) {
        return None;
    }
    configure(&[&"-file".into(), &file, &"-width".into(), &file]);
    // SAFETY: a value and a string both hold a zero byte within their memory.
    let is_string = || !value(0).is_null() && unsafe { CStr::from_ptr(value(0).cast()) } == c"file";
    if holds(0, &file) { Some(true) } else { is_string().then_some(false) }
}
