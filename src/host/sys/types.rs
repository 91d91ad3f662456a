//! The layouts and constants of Tcl and Tk that we rely on.
//!
//! Where a C struct goes on past the fields that we use, only its start is declared.

use std::ffi::{c_char, c_int, c_ulong, c_void};

pub const OK: c_int = 0;
pub const ERROR: c_int = 1;
pub const EVAL_GLOBAL: c_int = 0x20000;
pub const TRACE_DELETE: c_int = 0x4000;
pub const QUEUE_TAIL: c_int = 0;
pub const READABLE: c_int = 2;
pub const WRITABLE: c_int = 4;
pub const STDOUT: c_int = 4;
pub const COMPOSITE_OVERLAY: c_int = 0;
pub const COMPOSITE_SET: c_int = 1;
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
pub type CommandProc = unsafe extern "C" fn(Data, *mut Interp, c_int, *const *mut Obj) -> c_int;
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

/// The pointers are numbers, since they are mostly compared.
#[repr(C)]
#[derive(Default)]
pub struct CommandInfo {
    pub kind: c_int,
    pub procedure: usize,
    pub data: usize,
    /// Tcl 8.6 has two fewer.
    pub rest: [usize; 7],
}

#[repr(C)]
pub struct Window {
    pub display: Token,
    pub tk_display: Token,
    pub screen: c_int,
    pub visual: Token,
    pub depth: c_int,
    /// 0 until the window system has been asked for the window.
    pub id: usize,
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

/// The whole of `PhotoModel`, which has `VALUES` options after `-gamma`.
#[repr(C)]
pub struct PhotoModel<const VALUES: usize> {
    pub head: PhotoHead,
    pub palette: Token,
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
    pub display: *const (),
    pub free: *const (),
    pub delete: DataProc,
    pub postscript: ImagePostscriptProc,
    pub next: *const ImageType,
    pub reserved: *const c_char,
}
