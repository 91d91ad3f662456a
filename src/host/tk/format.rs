//! Tk's photo format procedures, in both calling conventions, behind one trait.

use std::cell::RefCell;
use std::ffi::{c_char, c_int};
use std::ptr;

pub use super::block::Outgoing;
use crate::host::guard::answer;
use crate::host::sys::tcl::Tcl_DictObjPut;
use crate::host::sys::tk::*;
use crate::host::sys::types::{self, Block, PhotoFormat, PhotoHead, Token};
use crate::host::{Channel, Error, Interp, Obj, Photo, Result, Tk, catch_panic, text};
use crate::pixels::Rect;

/// A size that Tk cannot allocate. It finds that out before it touches the photo.
pub const ENDLESS: usize = 1 << 30;

/// What a script gave to be read.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    File { channel: &'a Channel, name: &'a str },
    Data(&'a Obj),
}

impl Input<'_> {
    /// Whether this is the `-file` or `-data` of the photo that has this command.
    pub fn is_source_of(self, interp: &Interp, command: Obj) -> bool {
        let option = |name: &str| interp.eval(&Obj::list([command, "cget".into(), name.into()]));
        match self {
            Self::File { name, .. } => {
                option("-file").is_ok_and(|file| file.with_str(|file| file == name))
            }
            Self::Data(data) => option("-data").is_ok_and(|held| held.is(data)),
        }
    }
}

/// One call from Tk.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub tk: Tk<'a>,
    /// The value of `-format`.
    pub format: Option<&'a Obj>,
    /// The photo's metadata, on Tk 9.
    pub metadata: Option<&'a Obj>,
    /// Whether Tk passes and takes metadata in this call.
    pub version3: bool,
}

/// The part of the picture that Tk wants, and where its top left corner goes.
pub struct Target<'a> {
    pub photo: Photo<'a>,
    pub part: Rect,
    pub x: usize,
    pub y: usize,
}

pub type Pairs = Vec<(&'static str, Obj)>;

/// Tk passes no data of ours to its procedures, so a handler is a type and not a value.
pub trait Handler: 'static {
    /// Tk asks every handler when there is no `-format`, and this is the cheapest way to decline.
    fn is_interested(_has_format: bool) -> bool {
        true
    }

    /// The picture's size, or `None` to let other handlers try.
    ///
    /// An error ends the command, and the photo keeps its size and pixels.
    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>>;

    /// Reads what `probe` has just accepted, and returns its metadata.
    fn read(call: Call<'_>, input: Input<'_>, target: Target<'_>) -> Result<Pairs>;

    /// Writes the named file, or else returns the data.
    fn write(call: Call<'_>, file: Option<&str>, picture: &Outgoing<'_>) -> Result<Obj>;
}

/// Whether a format serves `-file`, `read` and `write` as well as strings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Media {
    FilesAndData,
    DataOnly,
}

/// Adds a format to this thread's list. Only Tk 9 has `version3`.
pub fn register<H: Handler>(_tk: Tk<'_>, name: &str, version3: bool, media: Media) {
    let name = text::to_c(name);
    let choose = |old: *const (), new: *const ()| if version3 { new } else { old };
    let for_files =
        |old, new| if media == Media::DataOnly { ptr::null() } else { choose(old, new) };
    let format = PhotoFormat {
        name: name.as_ptr(),
        file_match: for_files(file_match::<H> as _, file_match3::<H> as _),
        string_match: choose(string_match::<H> as _, string_match3::<H> as _),
        file_read: for_files(file_read::<H> as _, file_read3::<H> as _),
        string_read: choose(string_read::<H> as _, string_read3::<H> as _),
        file_write: for_files(file_write::<H> as _, file_write3::<H> as _),
        string_write: choose(string_write::<H> as _, string_write3::<H> as _),
        next: ptr::null(),
    };
    // SAFETY: each procedure has the signature of its convention; Tk copies the struct and name.
    unsafe {
        if version3 {
            Tk_CreatePhotoImageFormatVersion3(&format)
        } else {
            Tk_CreatePhotoImageFormat(&format)
        }
    }
}

thread_local! {
    /// The error of a probe, until it can be raised.
    static REFUSAL: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Raises an error from a match procedure, which Tk gives no way to do.
///
/// Declining would let Tk's own handlers at a file that we found bad, and any real size would
/// have Tk resize the photo. So we claim an [`ENDLESS`] picture. Tk then either calls the reader,
/// which raises the error, or fails to allocate, and its message is replaced with ours.
fn refuse(interp: &Interp, error: Error) -> (usize, usize) {
    REFUSAL.set(Some(error));
    interp.amend_error(|_, message| {
        REFUSAL.take().filter(|_| message.starts_with("not enough free memory"))
    });
    (ENDLESS, ENDLESS)
}

type RawInterp = *mut types::Interp;
type RawObj = *mut types::Obj;
type Name = *const c_char;

/// What every procedure is given. `metadata` is `None` in the old convention.
struct RawCall {
    interp: RawInterp,
    format: RawObj,
    metadata: Option<RawObj>,
}

enum RawInput {
    File(Token, Name),
    Data(RawObj),
}

impl RawCall {
    /// # Safety
    /// The pointers are those that Tk passed to the running procedure, here and below.
    unsafe fn with<T>(&self, interp: &Interp, body: impl FnOnce(Call<'_>) -> T) -> T {
        // SAFETY: each is null or live.
        let (format, metadata) = unsafe {
            (Obj::from_nullable(self.format), self.metadata.and_then(|raw| Obj::from_nullable(raw)))
        };
        let version3 = self.metadata.is_some();
        body(Call {
            tk: Tk { interp },
            format: format.as_ref(),
            metadata: metadata.as_ref(),
            version3,
        })
    }

    unsafe fn probe<H: Handler>(
        self,
        input: RawInput,
        width: *mut c_int,
        height: *mut c_int,
    ) -> c_int {
        if !H::is_interested(!self.format.is_null()) {
            return 0;
        }
        // SAFETY: Tk's pointers are live for the call.
        unsafe {
            let interp = Interp::from_raw(self.interp);
            REFUSAL.take();
            let outcome = catch_panic(|| {
                self.with(&interp, |call| input.with(|input| H::probe(call, input)))
            });
            let Some(size) = outcome.unwrap_or_else(|error| Some(refuse(&interp, error))) else {
                return 0;
            };
            (*width, *height) = (size.0.min(ENDLESS) as c_int, size.1.min(ENDLESS) as c_int);
        }
        1
    }

    unsafe fn read<H: Handler>(
        self,
        input: RawInput,
        photo: *mut PhotoHead,
        numbers: [c_int; 6],
        metadata_out: RawObj,
    ) -> c_int {
        let [to_x, to_y, width, height, x, y] = numbers.map(|n| usize::try_from(n).unwrap_or(0));
        let read = |interp: &Interp| {
            REFUSAL.take().map_or(Ok(()), Err)?;
            // SAFETY: Tk's pointers are live for the call. The dictionary is not shared, so
            // Tcl lets us add to it, as long as we take no reference to it.
            unsafe {
                let photo = Photo::from_raw(Tk { interp }, photo).expect("Tk gave a null photo");
                let target = Target { photo, part: Rect { x, y, width, height }, x: to_x, y: to_y };
                let pairs =
                    self.with(interp, |call| input.with(|input| H::read(call, input, target)))?;
                for (key, value) in pairs.iter().filter(|_| !metadata_out.is_null()) {
                    let key = Obj::from(*key);
                    interp.check(Tcl_DictObjPut(
                        interp.raw(),
                        metadata_out,
                        key.raw(),
                        value.raw(),
                    ))?;
                }
            }
            Ok(Obj::empty())
        };
        // SAFETY: the interpreter is live.
        unsafe { answer(self.interp, read) }
    }

    unsafe fn write<H: Handler>(self, name: Name, block: *const Block) -> c_int {
        // SAFETY: Tk's pointers are live for the call.
        unsafe {
            answer(self.interp, |interp| {
                let name = (!name.is_null()).then(|| text::from_c(name));
                let picture = Outgoing::new(&*block)?;
                self.with(interp, |call| H::write(call, name.as_deref(), &picture))
            })
        }
    }
}

impl RawInput {
    unsafe fn with<T>(self, body: impl FnOnce(Input<'_>) -> T) -> T {
        // SAFETY: Tk keeps the channel, name and value for the call.
        unsafe {
            match self {
                Self::File(channel, name) => {
                    let channel = Channel::from_raw(channel).expect("Tk gave a null channel");
                    body(Input::File { channel: &channel, name: &text::from_c(name) })
                }
                Self::Data(data) => body(Input::Data(&Obj::from_raw(data))),
            }
        }
    }
}

/// Defines procedures that only put their arguments in order.
macro_rules! procedures {
    ($(fn $name:ident($($argument:ident: $type:ty),*) = $body:expr;)*) => {$(
        unsafe extern "C" fn $name<H: Handler>($($argument: $type),*) -> c_int {
            // SAFETY: the arguments are Tk's.
            unsafe { $body }
        }
    )*};
}

fn old(interp: RawInterp, format: RawObj) -> RawCall {
    RawCall { interp, format, metadata: None }
}

fn new(interp: RawInterp, format: RawObj, metadata: RawObj) -> RawCall {
    RawCall { interp, format, metadata: Some(metadata) }
}

procedures! {
    fn file_match(channel: Token, name: Name, format: RawObj, w: *mut c_int, h: *mut c_int, interp: RawInterp)
        = old(interp, format).probe::<H>(RawInput::File(channel, name), w, h);
    fn file_match3(interp: RawInterp, channel: Token, name: Name, format: RawObj, metadata: RawObj, w: *mut c_int, h: *mut c_int, _out: RawObj)
        = new(interp, format, metadata).probe::<H>(RawInput::File(channel, name), w, h);
    fn string_match(data: RawObj, format: RawObj, w: *mut c_int, h: *mut c_int, interp: RawInterp)
        = old(interp, format).probe::<H>(RawInput::Data(data), w, h);
    fn string_match3(interp: RawInterp, data: RawObj, format: RawObj, metadata: RawObj, w: *mut c_int, h: *mut c_int, _out: RawObj)
        = new(interp, format, metadata).probe::<H>(RawInput::Data(data), w, h);
    fn file_read(interp: RawInterp, channel: Token, name: Name, format: RawObj, photo: *mut PhotoHead, to_x: c_int, to_y: c_int, w: c_int, h: c_int, x: c_int, y: c_int)
        = old(interp, format).read::<H>(RawInput::File(channel, name), photo, [to_x, to_y, w, h, x, y], ptr::null_mut());
    fn file_read3(interp: RawInterp, channel: Token, name: Name, format: RawObj, metadata: RawObj, photo: *mut PhotoHead, to_x: c_int, to_y: c_int, w: c_int, h: c_int, x: c_int, y: c_int, out: RawObj)
        = new(interp, format, metadata).read::<H>(RawInput::File(channel, name), photo, [to_x, to_y, w, h, x, y], out);
    fn string_read(interp: RawInterp, data: RawObj, format: RawObj, photo: *mut PhotoHead, to_x: c_int, to_y: c_int, w: c_int, h: c_int, x: c_int, y: c_int)
        = old(interp, format).read::<H>(RawInput::Data(data), photo, [to_x, to_y, w, h, x, y], ptr::null_mut());
    fn string_read3(interp: RawInterp, data: RawObj, format: RawObj, metadata: RawObj, photo: *mut PhotoHead, to_x: c_int, to_y: c_int, w: c_int, h: c_int, x: c_int, y: c_int, out: RawObj)
        = new(interp, format, metadata).read::<H>(RawInput::Data(data), photo, [to_x, to_y, w, h, x, y], out);
    fn file_write(interp: RawInterp, name: Name, format: RawObj, block: *const Block)
        = old(interp, format).write::<H>(name, block);
    fn file_write3(interp: RawInterp, name: Name, format: RawObj, metadata: RawObj, block: *const Block)
        = new(interp, format, metadata).write::<H>(name, block);
    fn string_write(interp: RawInterp, format: RawObj, block: *const Block)
        = old(interp, format).write::<H>(ptr::null(), block);
    fn string_write3(interp: RawInterp, format: RawObj, metadata: RawObj, block: *const Block)
        = new(interp, format, metadata).write::<H>(ptr::null(), block);
}
