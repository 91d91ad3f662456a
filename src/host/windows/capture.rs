//! Window capture on Windows.

use windows::Win32::Foundation::HWND;
use windows::Win32::Graphics::Gdi::{
    BITMAPINFO, BITMAPINFOHEADER, BitBlt, CreateCompatibleBitmap, CreateCompatibleDC,
    DIB_RGB_COLORS, DeleteDC, DeleteObject, GetDC, GetDIBits, ReleaseDC, SRCCOPY, SelectObject,
};

use crate::host::{Result, Tk};
use crate::pixels::{Image, Rect, ViewMut};

/// Describes 32-bit pixels of this size.
pub fn top_down(area: Rect) -> BITMAPINFO {
    let header = BITMAPINFOHEADER {
        biSize: size_of::<BITMAPINFOHEADER>() as u32,
        biWidth: area.width as i32,
        // A negative height asks for the top row first.
        biHeight: -(area.height as i32),
        biPlanes: 1,
        biBitCount: 32,
        ..Default::default()
    };
    BITMAPINFO { bmiHeader: header, ..Default::default() }
}

pub fn capture(tk: Tk<'_>, path: &str, area: Rect, mut out: ViewMut<'_>) -> Result<bool> {
    if !tk.interp.call(&["winfo", "viewable", path])?.to_bool(tk.interp)? {
        return Ok(false);
    }
    let id = tk.interp.call(&["winfo", "id", path])?.to_i64(tk.interp)?;
    let mut bgrx = Image::new(area.width, area.height)?;
    let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(|n| n as i32);
    let mut layout = top_down(area);
    let window = Some(HWND(id as _));
    // SAFETY: GDI fails on a bad handle, and writes no more than `layout` describes, which is
    // the size of `bgrx`. Everything made here is released here.
    let copied = unsafe {
        let screen = GetDC(window);
        let (memory, bitmap) =
            (CreateCompatibleDC(Some(screen)), CreateCompatibleBitmap(screen, width, height));
        let previous = SelectObject(memory, bitmap.into());
        let drawn = BitBlt(memory, 0, 0, width, height, Some(screen), x, y, SRCCOPY).is_ok();
        SelectObject(memory, previous);
        let bits = Some(bgrx.pixels_mut().as_mut_ptr().cast());
        let rows = GetDIBits(memory, bitmap, 0, height as u32, bits, &mut layout, DIB_RGB_COLORS);
        let _ = (DeleteObject(bitmap.into()), DeleteDC(memory), ReleaseDC(window, screen));
        drawn && rows == height
    };
    for (to, &[blue, green, red, _]) in out.rows().flatten().zip(bgrx.pixels()) {
        *to = [red, green, blue, 0xff];
    }
    Ok(copied)
}
