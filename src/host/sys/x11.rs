//! The parts of Xlib that we use, taken from the copy that Tk has already loaded.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong};
use std::sync::OnceLock;

use libloading::os::unix::{Library, RTLD_LAZY};

use super::types::{Colour, Token};

pub const Z_PIXMAP: c_int = 2;

/// One rectangle of a region; `x2` and `y2` lie just outside it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegionBox {
    pub x1: i16,
    pub x2: i16,
    pub y1: i16,
    pub y2: i16,
}

/// `REGION` of `<X11/Xregion.h>`: boxes in bands of equal height, sorted by y and then x.
#[repr(C)]
pub struct Region {
    pub size: c_long,
    pub count: c_long,
    pub boxes: *const RegionBox,
    pub extents: RegionBox,
}

#[repr(C)]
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

type Combine = unsafe extern "C" fn(*const Region, *const Region, *mut Region) -> c_int;

pub struct Xlib {
    pub union_region: Combine,
    pub subtract_region: Combine,
    pub get_image: unsafe extern "C" fn(
        Token,
        c_ulong,
        c_int,
        c_int,
        c_uint,
        c_uint,
        c_ulong,
        c_int,
    ) -> *mut Image,
    pub get_pixel: unsafe extern "C" fn(*mut Image, c_int, c_int) -> c_ulong,
    pub destroy_image: unsafe extern "C" fn(*mut Image) -> c_int,
    pub get_attributes: unsafe extern "C" fn(Token, c_ulong, *mut WindowAttributes) -> c_int,
    pub query_colors: unsafe extern "C" fn(Token, c_ulong, *mut Colour, c_int) -> c_int,
    _library: Library,
}

impl Xlib {
    /// `None` if Tk does not use an Xlib that we can see. Ask only once Tk is loaded.
    pub fn get() -> Option<&'static Self> {
        static XLIB: OnceLock<Option<Xlib>> = OnceLock::new();
        XLIB.get_or_init(Self::find).as_ref()
    }

    fn find() -> Option<Self> {
        // SAFETY: RTLD_NOLOAD runs no initialiser, and each type is that of Xlib's header.
        unsafe {
            let library = Library::open(Some("libX11.so.6"), RTLD_LAZY | libc::RTLD_NOLOAD)
                .unwrap_or_else(|_| Library::this());
            Some(Self {
                union_region: *library.get("XUnionRegion").ok()?,
                subtract_region: *library.get("XSubtractRegion").ok()?,
                get_image: *library.get("XGetImage").ok()?,
                get_pixel: *library.get("XGetPixel").ok()?,
                destroy_image: *library.get("XDestroyImage").ok()?,
                get_attributes: *library.get("XGetWindowAttributes").ok()?,
                query_colors: *library.get("XQueryColors").ok()?,
                _library: library,
            })
        }
    }
}
