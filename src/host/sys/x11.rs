//! The parts of Xlib and its extensions that we use, taken from the copy that Tk has loaded.

use std::ffi::{CStr, OsStr, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::os::unix::ffi::OsStrExt;
use std::sync::OnceLock;

use libloading::os::unix::{Library, RTLD_LAZY};

use super::tk::{INTERNAL_SLOTS, INTERNAL_TABLE};
use super::types::{Colour, Token, Visual};

pub const Z_PIXMAP: c_int = 2;
pub const PICT_OP_SRC: c_int = 1;
pub const PICT_OP_OVER: c_int = 3;
pub const PICT_STANDARD_ARGB32: c_int = 0;

/// The number of a window, a pixmap or a picture.
pub type Id = c_ulong;

#[repr(C)]
#[derive(Default)]
pub struct Image {
    pub width: c_int,
    pub height: c_int,
    pub x_offset: c_int,
    pub format: c_int,
    pub data: *mut c_char,
    pub byte_order: c_int,
    pub bitmap_unit: c_int,
    pub bitmap_bit_order: c_int,
    pub bitmap_pad: c_int,
    pub depth: c_int,
    pub bytes_per_line: c_int,
    pub bits_per_pixel: c_int,
    pub masks: [c_ulong; 3],
    pub segment: *const SegmentInfo,
    pub functions: [usize; 6],
}

#[repr(C)]
pub struct SegmentInfo {
    pub id: Id,
    pub system_id: c_int,
    pub address: *mut c_char,
    pub read_only: c_int,
}

#[repr(C)]
#[derive(Default)]
pub struct WindowAttributes {
    pub geometry: [c_int; 6],
    pub visual_and_root: [c_ulong; 2],
    pub behaviour: [c_int; 4],
    pub backing: [c_ulong; 2],
    pub save_under: c_int,
    pub colour_map: c_ulong,
    pub mapping: [c_int; 2],
    pub events: [c_long; 3],
    pub override_redirect: c_int,
    pub screen: usize,
}

/// Tk's table has Xlib's own `XCreateRegion`, which tells Tk's copy of Xlib from any other.
fn tks_function() -> Option<*const c_void> {
    let slot = INTERNAL_SLOTS.iter().find(|slot| slot.name == "XCreateRegion")?;
    Some(INTERNAL_TABLE.lookup(*slot)).filter(|function| !function.is_null())
}

/// Opens a library, if it is or uses Tk's copy of Xlib.
fn open(name: &OsStr, flags: c_int) -> Option<Library> {
    // SAFETY: Xlib and its extensions do nothing on being loaded. The symbol is only compared.
    unsafe {
        let library = Library::open(Some(name), RTLD_LAZY | flags).ok()?;
        let own = *library.get::<*const c_void>("XCreateRegion").ok()?;
        (own == tks_function()?).then_some(library)
    }
}

fn open_xlib() -> Option<Library> {
    // SAFETY: on success the struct holds the name of a loaded file.
    let name = unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(tks_function()?, &mut found) == 0 || found.dli_fname.is_null() {
            return None;
        }
        CStr::from_ptr(found.dli_fname)
    };
    open(OsStr::from_bytes(name.to_bytes()), libc::RTLD_NOLOAD)
}

fn open_extension(name: &str, version: u8) -> Option<Library> {
    // Where Xlib is hidden, an extension would only bring a second copy into the process.
    Xlib::get()?;
    let file = match cfg!(target_os = "macos") {
        true => format!("/opt/X11/lib/lib{name}.{version}.dylib"),
        false => format!("lib{name}.so.{version}"),
    };
    open(file.as_ref(), 0)
}

/// Declares a library's functions as `field = "Symbol": fn(arguments) -> result;`.
macro_rules! library {
    ($name:ident from $open:expr; $($field:ident = $symbol:literal: fn($($type:ty),*) $(-> $result:ty)?;)*) => {
        pub struct $name {
            $(pub $field: unsafe extern "C" fn($($type),*) $(-> $result)?,)*
            _library: Library,
        }

        impl $name {
            /// `None` if there is none that works with Tk's Xlib. Ask only once Tk is loaded.
            pub fn get() -> Option<&'static Self> {
                static FOUND: OnceLock<Option<$name>> = OnceLock::new();
                let find = || {
                    let library = $open?;
                    // SAFETY: each type is that of the library's header.
                    unsafe { Some(Self { $($field: *library.get($symbol).ok()?,)* _library: library }) }
                };
                FOUND.get_or_init(find).as_ref()
            }
        }
    };
}

library! { Xlib from open_xlib();
    get_image = "XGetImage": fn(Token, Id, c_int, c_int, c_uint, c_uint, c_ulong, c_int) -> *mut Image;
    get_pixel = "XGetPixel": fn(*mut Image, c_int, c_int) -> c_ulong;
    destroy_image = "XDestroyImage": fn(*mut Image) -> c_int;
    init_image = "XInitImage": fn(*mut Image) -> c_int;
    put_image = "XPutImage": fn(Token, Id, Token, *mut Image, c_int, c_int, c_int, c_int, c_uint, c_uint) -> c_int;
    get_attributes = "XGetWindowAttributes": fn(Token, Id, *mut WindowAttributes) -> c_int;
    get_geometry = "XGetGeometry": fn(Token, Id, *mut Id, *mut c_int, *mut c_int, *mut c_uint, *mut c_uint, *mut c_uint, *mut c_uint) -> c_int;
    query_colors = "XQueryColors": fn(Token, Id, *mut Colour, c_int) -> c_int;
    query_extension = "XQueryExtension": fn(Token, *const c_char, *mut c_int, *mut c_int, *mut c_int) -> c_int;
    root_window = "XRootWindow": fn(Token, c_int) -> Id;
    create_pixmap = "XCreatePixmap": fn(Token, Id, c_uint, c_uint, c_uint) -> Id;
    free_pixmap = "XFreePixmap": fn(Token, Id) -> c_int;
    create_gc = "XCreateGC": fn(Token, Id, c_ulong, Token) -> Token;
    free_gc = "XFreeGC": fn(Token, Token) -> c_int;
    flush = "XFlush": fn(Token) -> c_int;
    sync = "XSync": fn(Token, c_int) -> c_int;
}

library! { Xrender from open_extension("Xrender", 1);
    visual_format = "XRenderFindVisualFormat": fn(Token, *const Visual) -> Token;
    standard_format = "XRenderFindStandardFormat": fn(Token, c_int) -> Token;
    create_picture = "XRenderCreatePicture": fn(Token, Id, Token, c_ulong, Token) -> Id;
    free_picture = "XRenderFreePicture": fn(Token, Id);
    composite = "XRenderComposite": fn(Token, c_int, Id, Id, Id, c_int, c_int, c_int, c_int, c_int, c_int, c_uint, c_uint);
}

library! { Xshm from open_extension("Xext", 6);
    attach = "XShmAttach": fn(Token, *mut SegmentInfo) -> c_int;
    put_image = "XShmPutImage": fn(Token, Id, Token, *mut Image, c_int, c_int, c_int, c_int, c_uint, c_uint, c_int) -> c_int;
}
