//! The layouts and constants of Tcl and Tk that we rely on.
//!
//! Where a C struct goes on past the fields that we use, only its start is declared.

use std::ffi::{c_char, c_int, c_long, c_ulong, c_void};

pub const OK: c_int = 0;
pub const ERROR: c_int = 1;
pub const EVAL_GLOBAL: c_int = 0x20000;
pub const TRACE_DELETE: c_int = 0x4000;
pub const QUEUE_TAIL: c_int = 0;
pub const READABLE: c_int = 2;
pub const WRITABLE: c_int = 4;
pub const STDOUT: c_int = 4;
pub const COMPOSITE_SET: c_int = 1;
pub const TRUE_COLOR: c_int = 4;
/// The bit of [`PhotoHead::flags`] that says that colour has been put in since the last blanking.
pub const COLOR_IMAGE: c_int = 1;
/// The bit of [`PhotoHead::flags`] that says that some pixel is partly transparent.
pub const COMPLEX_ALPHA: c_int = 4;

/// A pointer of ours that C hands back.
pub type Data = *mut c_void;
/// A pointer of C's that we hand back.
pub type Token = *mut c_void;

pub type DataProc = unsafe extern "C" fn(Data);
pub type InterpDeleteProc = unsafe extern "C" fn(Data, *mut Interp);
pub type CommandProc<Size> =
    unsafe extern "C" fn(Data, *mut Interp, Size, *const *mut Obj) -> c_int;
pub type AsyncProc = unsafe extern "C" fn(Data, *mut Interp, c_int) -> c_int;
pub type EventFilter = unsafe extern "C" fn(*mut Event, Data) -> c_int;
pub type TraceProc = unsafe extern "C" fn(Data, *mut Interp, *const c_char, *const c_char, c_int);

#[repr(C)]
pub struct StubTable {
    pub magic: u32,
    pub hooks: *const TkHooks,
    pub slots: [*const c_void; 0],
}

#[repr(C)]
pub struct TkHooks {
    pub platform: *const StubTable,
    pub internal: *const StubTable,
    pub internal_platform: *const StubTable,
}

#[repr(C)]
pub struct Interp {
    pub legacy_result: *mut c_char,
    pub legacy_free: *mut c_void,
    pub error_line: c_int,
    pub stubs: *const StubTable,
}

/// A value, whose layout is [`ObjHead`].
#[repr(C)]
pub struct Obj([u8; 0]);

#[repr(C)]
pub struct ObjHead<Size> {
    pub ref_count: Size,
    pub bytes: *const u8,
    pub length: Size,
    /// Points at a struct that begins with the type's name.
    pub kind: *const *const c_char,
}

#[repr(C)]
pub struct Event {
    pub run: unsafe extern "C" fn(*mut Event, c_int) -> c_int,
    pub next: *mut Event,
}

#[repr(C)]
#[derive(Default)]
pub struct CommandInfo {
    pub kind: c_int,
    pub procedure: Option<CommandProc<c_int>>,
    pub data: usize,
    pub unused: [usize; 5],
    /// These two are Tcl 9's, for a command of `Tcl_CreateObjCommand2`.
    pub procedure2: Option<CommandProc<isize>>,
    pub data2: usize,
}

#[repr(C)]
pub struct Window {
    pub display: Token,
    pub tk_display: Token,
    pub screen: c_int,
    pub visual: *const Visual,
    pub depth: c_int,
    /// 0 until the window system has been asked for the window.
    pub id: usize,
    pub family_and_names: [Token; 8],
    pub changes: WindowChanges,
    pub dirty_changes: c_int,
    pub attributes: WindowLooks,
    pub colour_map: usize,
}

/// `XWindowChanges`.
#[repr(C)]
pub struct WindowChanges([c_int; 5], usize, c_int);

/// `XSetWindowAttributes`, up to its colour map.
#[repr(C)]
pub struct WindowLooks(
    usize,
    c_ulong,
    usize,
    c_ulong,
    [c_int; 3],
    [c_ulong; 2],
    c_int,
    [c_long; 2],
    c_int,
);

#[repr(C)]
pub struct Visual {
    pub extension: Token,
    pub id: usize,
    pub class: c_int,
    /// Red, green and blue.
    pub masks: [std::ffi::c_ulong; 3],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Rectangle {
    pub x: i16,
    pub y: i16,
    pub width: u16,
    pub height: u16,
}

/// One rectangle of a [`Region`]; `x2` and `y2` lie just outside it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegionBox {
    pub x1: i16,
    pub x2: i16,
    pub y1: i16,
    pub y2: i16,
}

/// Xlib's `REGION`: boxes in bands of equal height, sorted by y and then x.
#[repr(C)]
pub struct Region {
    pub size: c_long,
    pub count: c_long,
    pub boxes: *const RegionBox,
    pub extents: RegionBox,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Colour {
    pub pixel: c_ulong,
    pub red: u16,
    pub green: u16,
    pub blue: u16,
    pub flags: c_char,
    pub pad: c_char,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Block {
    pub pixels: *mut u8,
    pub width: c_int,
    pub height: c_int,
    pub pitch: c_int,
    pub pixel_size: c_int,
    pub offset: [c_int; 4],
}

/// The start of Tk's private `PhotoModel`, which has not changed since Tk 8.0.
#[repr(C)]
pub struct PhotoHead {
    pub model: Token,
    pub interp: *mut Interp,
    pub command: Token,
    pub flags: c_int,
    pub width: c_int,
    pub height: c_int,
    pub user_width: c_int,
    pub user_height: c_int,
}

/// The whole of `PhotoModel`. The values are `-file`, `-data`, `-format`, and Tk 9's `-metadata`.
#[repr(C)]
pub struct PhotoModel<const VALUES: usize> {
    pub head: PhotoHead,
    pub palette: *const c_char,
    pub gamma: f64,
    pub values: [Token; VALUES],
    pub tail: PhotoTail,
}

pub type PhotoModel8 = PhotoModel<3>;
pub type PhotoModel9 = PhotoModel<4>;

#[repr(C)]
pub struct PhotoTail {
    pub pixels: *mut u8,
    /// The first pixel that is not dithered rightly.
    pub dithered: [c_int; 2],
    pub region: Token,
    pub instances: Token,
}

/// Both `Tk_PhotoImageFormat` and its version 3, whose procedures take other arguments.
#[repr(C)]
pub struct PhotoFormat {
    pub name: *const c_char,
    pub file_match: *const (),
    pub string_match: *const (),
    pub file_read: *const (),
    pub string_read: *const (),
    pub file_write: *const (),
    pub string_write: *const (),
    pub next: *const PhotoFormat,
}

pub type ImageCreateProc<Size> = unsafe extern "C" fn(
    *mut Interp,
    *const c_char,
    Size,
    *const *mut Obj,
    *const ImageType,
    Token,
    *mut Data,
) -> c_int;
pub type ImageDisplayProc =
    unsafe extern "C" fn(Data, Token, usize, c_int, c_int, c_int, c_int, c_int, c_int);
pub type ImageChangedProc = unsafe extern "C" fn(Data, c_int, c_int, c_int, c_int, c_int, c_int);
pub type ImagePostscriptProc = unsafe extern "C" fn(
    Data,
    *mut Interp,
    *mut Window,
    Token,
    c_int,
    c_int,
    c_int,
    c_int,
    c_int,
) -> c_int;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct ImageType {
    pub name: *const c_char,
    /// An [`ImageCreateProc`].
    pub create: *const (),
    pub get: unsafe extern "C" fn(*mut Window, Data) -> Data,
    pub display: ImageDisplayProc,
    pub free: unsafe extern "C" fn(Data, Token),
    pub delete: DataProc,
    pub postscript: ImagePostscriptProc,
    pub next: *const ImageType,
    pub reserved: *const c_char,
}
