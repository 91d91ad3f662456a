//! Window capture on X11.

use std::ffi::{c_int, c_ulong};
use std::ptr;

use crate::host::sys::tk::{Tk_CreateErrorHandler, Tk_DeleteErrorHandler};
use crate::host::sys::types::{Colour, Token, Window};
use crate::host::sys::x11::{Xlib, Z_PIXMAP};
use crate::host::{Error, Result, Tk};
use crate::pixels::{Rect, Rgba, ViewMut};

/// The bits of `pixel` under `mask`, scaled to a byte.
fn channel(pixel: c_ulong, mask: c_ulong) -> u8 {
    let shift = mask.trailing_zeros();
    match mask >> shift {
        0xff => (pixel >> shift) as u8,
        most => ((((pixel & mask) >> shift) * 255 + most / 2) / most) as u8,
    }
}

/// The colours of a display that has a colour map and not channels.
///
/// # Safety
/// `display` is open.
unsafe fn colour_map(xlib: &Xlib, display: Token, depth: c_int) -> Vec<Rgba> {
    let mut cells: Vec<Colour> =
        (0..1 << depth.min(12)).map(|pixel| Colour { pixel, ..Colour::default() }).collect();
    // SAFETY: Xlib fills in that many cells.
    unsafe {
        let map = (xlib.default_colormap)(display, (xlib.default_screen)(display));
        (xlib.query_colors)(display, map, cells.as_mut_ptr(), cells.len() as c_int);
    }
    cells
        .iter()
        .map(|cell| [cell.red, cell.green, cell.blue, 0xffff].map(|c| (c >> 8) as u8))
        .collect()
}

pub fn capture(tk: Tk<'_>, path: &str, area: Rect, mut out: ViewMut<'_>) -> Result<bool> {
    let xlib = Xlib::get().ok_or_else(|| {
        Error::new("windows cannot be captured: Xlib was not found", &["FERROTYPE", "UNSUPPORTED"])
    })?;
    let &Window { display, id, .. } = tk.window(path)?;
    // SAFETY: the window's display is open. X errors, which would end the process, are
    // ignored meanwhile. The image has the size asked for, and is ours until it is destroyed.
    unsafe {
        let ignore = Tk_CreateErrorHandler(display, -1, -1, -1, ptr::null_mut(), ptr::null_mut());
        let (x, y) = (area.x as c_int, area.y as c_int);
        let image = (xlib.get_image)(
            display,
            id as c_ulong,
            x,
            y,
            area.width as _,
            area.height as _,
            !0,
            Z_PIXMAP,
        );
        if !image.is_null() {
            let masks = (*image).masks;
            let map = masks.contains(&0).then(|| colour_map(xlib, display, (*image).depth));
            let is_bgrx = ((*image).bits_per_pixel, (*image).byte_order, masks)
                == (32, 0, [0xff_0000, 0xff00, 0xff]);
            for (y, row) in (0..).zip(out.rows()) {
                // The usual layout needs no call for each pixel.
                if is_bgrx {
                    let start = (*image).data.add(y as usize * (*image).bytes_per_line as usize);
                    for (to, &from) in row
                        .iter_mut()
                        .zip(std::slice::from_raw_parts(start.cast::<Rgba>(), area.width))
                    {
                        *to = ((u32::from_be_bytes(from) >> 8) | 0xff00_0000).to_le_bytes();
                    }
                    continue;
                }
                for (x, to) in (0..).zip(row) {
                    let pixel = (xlib.get_pixel)(image, x, y);
                    *to = match &map {
                        Some(map) => map[pixel as usize % map.len()],
                        None => [
                            channel(pixel, masks[0]),
                            channel(pixel, masks[1]),
                            channel(pixel, masks[2]),
                            0xff,
                        ],
                    };
                }
            }
            (xlib.destroy_image)(image);
        }
        Tk_DeleteErrorHandler(ignore);
        Ok(!image.is_null())
    }
}
