//! Drawing with alpha, from DIB sections.

use std::{ptr, slice};

use windows::Win32::Foundation::RECT;
use windows::Win32::Graphics::Gdi::{
    AC_SRC_ALPHA, AC_SRC_OVER, BLENDFUNCTION, BitBlt, CreateCompatibleDC, CreateDIBSection,
    DIB_RGB_COLORS, DeleteDC, DeleteObject, GdiAlphaBlend, GdiFlush, GetClipBox, HBITMAP, HDC,
    RGN_ERROR, SRCCOPY, SelectObject,
};

use super::capture::top_down;
use crate::host::sys::tk::*;
use crate::host::sys::types::{Token, Window};
use crate::pixels::alpha::{self, Coverage};
use crate::pixels::{Rect, Rgba, View, ViewMut};

/// A drawable, for the length of one call.
pub struct Surface {
    display: Token,
    drawable: usize,
}

impl Surface {
    /// # Safety
    /// The drawable is Tk's, and outlives the result.
    pub unsafe fn new(window: &Window, drawable: usize) -> Option<Self> {
        let is_possible = WINDOWS_TABLE.first_missing(WINDOWS_SLOTS).is_none();
        is_possible.then_some(Self { display: window.display, drawable })
    }

    /// A bitmap can be in only one context at a time, and Tk may want it next.
    fn with_context<T>(&self, body: impl FnOnce(HDC) -> T) -> T {
        let mut state = [0; 2];
        // SAFETY: the drawable is live, and the state has room for what Tk stores.
        unsafe {
            let context = TkWinGetDrawableDC(self.display, self.drawable, &mut state);
            let result = body(HDC(context));
            TkWinReleaseDrawableDC(self.drawable, context, &mut state);
            result
        }
    }

    pub fn size(&self) -> Option<(usize, usize)> {
        let mut bounds = RECT::default();
        // SAFETY: the context is live.
        let found = self.with_context(|context| unsafe { GetClipBox(context, &mut bounds) });
        (found != RGN_ERROR)
            .then_some((bounds.right.max(0) as usize, bounds.bottom.max(0) as usize))
    }

    /// None are put: a tile is in our own memory here, so there is no copy to save.
    pub fn put_opaque(&self, _: View<'_>, _: Rect) -> usize {
        0
    }

    pub fn new_tile(&self, pixels: View<'_>) -> Option<Tile> {
        let (whole, mut bits) = (Rect::whole(pixels.width(), pixels.height()), ptr::null_mut());
        // SAFETY: on success GDI stores the address of the pixels that the header describes.
        let bitmap =
            unsafe { CreateDIBSection(None, &top_down(whole), DIB_RGB_COLORS, &mut bits, None, 0) }
                .ok()?;
        let mut tile = Tile { bitmap, bits: bits.cast(), whole, coverage: Coverage::Mixed };
        tile.update(pixels, whole);
        Some(tile)
    }

    pub fn draw(&self, tile: &Tile, part: Rect, (to_x, to_y): (i32, i32)) {
        if tile.coverage == Coverage::Clear {
            return;
        }
        let [x, y, width, height] = [part.x, part.y, part.width, part.height].map(|n| n as i32);
        let over = BLENDFUNCTION {
            BlendOp: AC_SRC_OVER as u8,
            BlendFlags: 0,
            SourceConstantAlpha: 0xff,
            AlphaFormat: AC_SRC_ALPHA as u8,
        };
        // SAFETY: GDI fails on a bad handle, and the context made here is deleted here.
        self.with_context(|to| unsafe {
            let from = CreateCompatibleDC(None);
            let previous = SelectObject(from, tile.bitmap.into());
            if tile.coverage == Coverage::Opaque {
                let _ = BitBlt(to, to_x, to_y, width, height, Some(from), x, y, SRCCOPY);
            } else {
                let _ =
                    GdiAlphaBlend(to, to_x, to_y, width, height, from, x, y, width, height, over);
            }
            SelectObject(from, previous);
            let _ = DeleteDC(from);
        });
    }
}

pub struct Tile {
    bitmap: HBITMAP,
    bits: *mut Rgba,
    whole: Rect,
    coverage: Coverage,
}

impl Tile {
    pub fn update(&mut self, pixels: View<'_>, part: Rect) {
        let Rect { width, height, .. } = self.whole;
        // SAFETY: the bitmap has that many pixels, and GDI has finished with them.
        let bits = unsafe {
            let _ = GdiFlush();
            slice::from_raw_parts_mut(self.bits, width * height)
        };
        let to = ViewMut::new(bits, width, height, width).crop(part);
        let sent = alpha::premultiply(pixels.crop(part), to);
        self.coverage = if part == self.whole { sent } else { self.coverage.and(sent) };
    }
}

impl Drop for Tile {
    fn drop(&mut self) {
        // SAFETY: the bitmap is ours, and is in no context.
        let _ = unsafe { DeleteObject(self.bitmap.into()) };
    }
}
