//! Window capture on X11.

use std::ffi::{c_int, c_ulong};
use std::{ptr, slice};

use crate::host::sys::tk::{Tk_CreateErrorHandler, Tk_DeleteErrorHandler};
use crate::host::sys::types::{Colour, Window};
use crate::host::sys::x11::{Image, WindowAttributes, Xlib, Z_PIXMAP};
use crate::pixels::{Rect, Rgba, ViewMut};

/// Xlib allocates two buffers for each reply. Small ones are reused and stay in the cache, while
/// those for a whole window are new pages every time.
const BAND_PIXELS: usize = 1 << 16;

/// The bits of `pixel` under `mask`, scaled to a byte.
fn channel(pixel: c_ulong, mask: c_ulong) -> u8 {
    let shift = mask.trailing_zeros();
    match mask >> shift {
        0xff => (pixel >> shift) as u8,
        most => ((((pixel & mask) >> shift) * 255 + most / 2) / most) as u8,
    }
}

/// A window on an open display, whose X errors are being ignored.
struct Shot<'a> {
    xlib: &'static Xlib,
    window: &'a Window,
    /// For a window that has a colour map and not channels.
    colours: Option<Vec<Rgba>>,
}

impl Shot<'_> {
    fn colour_map(&self, depth: c_int) -> Vec<Rgba> {
        let &Window { display, id, .. } = self.window;
        let mut cells: Vec<Colour> =
            (0..1 << depth.min(12)).map(|pixel| Colour { pixel, ..Colour::default() }).collect();
        let (mut own, count) = (WindowAttributes::default(), cells.len() as c_int);
        // SAFETY: Xlib fills in the struct, and that many cells.
        unsafe {
            (self.xlib.get_attributes)(display, id as c_ulong, &mut own);
            (self.xlib.query_colors)(display, own.colour_map, cells.as_mut_ptr(), count);
        }
        let rgba =
            |cell: &Colour| [cell.red, cell.green, cell.blue, 0xffff].map(|c| (c >> 8) as u8);
        cells.iter().map(rgba).collect()
    }

    /// Fills `out` from `x`, `y`. False if the server refuses.
    fn take(&mut self, x: usize, y: usize, out: ViewMut<'_>) -> bool {
        let &Window { display, id, .. } = self.window;
        let (width, height) = (out.width() as _, out.height() as _);
        // SAFETY: the image has the size asked for, and is ours until it is destroyed.
        unsafe {
            let image = (self.xlib.get_image)(
                display, id as _, x as _, y as _, width, height, !0, Z_PIXMAP,
            );
            if !image.is_null() {
                self.convert(image, out);
                (self.xlib.destroy_image)(image);
            }
            !image.is_null()
        }
    }

    /// # Safety
    /// `image` is live, and of the size of `out`.
    unsafe fn convert(&mut self, image: *mut Image, mut out: ViewMut<'_>) {
        // SAFETY: the caller's promise, here and below.
        let Image { data, masks, depth, bits_per_pixel, byte_order, bytes_per_line, .. } =
            unsafe { image.read() };
        if masks.contains(&0) && self.colours.is_none() {
            self.colours = Some(self.colour_map(depth));
        }
        for (y, row) in out.rows().enumerate() {
            // The usual layout needs no call for each pixel.
            if (bits_per_pixel, byte_order, masks) == (32, 0, [0xff_0000, 0xff00, 0xff]) {
                // SAFETY: as above.
                let bgrx: &[Rgba] = unsafe {
                    slice::from_raw_parts(data.add(y * bytes_per_line as usize).cast(), row.len())
                };
                for (to, &from) in row.iter_mut().zip(bgrx) {
                    *to = ((u32::from_be_bytes(from) >> 8) | 0xff00_0000).to_le_bytes();
                }
                continue;
            }
            for (x, to) in (0..).zip(row) {
                // SAFETY: as above.
                let pixel = unsafe { (self.xlib.get_pixel)(image, x, y as c_int) };
                *to = match &self.colours {
                    Some(map) => map[pixel as usize % map.len()],
                    None => {
                        let [red, green, blue] = masks.map(|mask| channel(pixel, mask));
                        [red, green, blue, 0xff]
                    }
                };
            }
        }
    }
}

pub fn capture(xlib: &'static Xlib, window: &Window, area: Rect, out: ViewMut<'_>) -> bool {
    let null = ptr::null_mut();
    // SAFETY: the window's display is open. X errors would otherwise end the process.
    let ignore = unsafe { Tk_CreateErrorHandler(window.display, -1, -1, -1, null, null) };
    let mut shot = Shot { xlib, window, colours: None };
    let mut bands = out.bands(BAND_PIXELS.div_ceil(area.width.max(1)));
    let complete = bands.all(|(y, band)| shot.take(area.x, area.y + y, band));
    // SAFETY: the handler is ours.
    unsafe { Tk_DeleteErrorHandler(ignore) };
    complete
}
