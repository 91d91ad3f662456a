//! Window capture through a connection of our own, for a Tk whose Xlib cannot be called.

use x11rb::connection::Connection;
use x11rb::image::{Image, PixelLayout};
use x11rb::protocol::xproto::{ConnectionExt, Window};

use crate::host::{Error, Result, Tk};
use crate::pixels::{Rect, ViewMut};

pub fn capture(tk: Tk<'_>, path: &str, area: Rect, out: ViewMut<'_>) -> Result<bool> {
    let screen = tk.interp.call(&["winfo", "screen", path])?.to_string();
    // The answer comes only when the server has done all that Tk asked before.
    tk.interp.call(&["winfo", "pointerxy", path])?;
    let (connection, _) = x11rb::connect(Some(&screen)).map_err(|error| {
        let message =
            format!("couldn't connect to display \"{screen}\" to capture a window: {error}");
        Error::new(message, &["FERROTYPE", "IO"])
    })?;
    Ok(take(&connection, tk.window(path)?.id as Window, area, out).is_some())
}

/// `None` if the server refuses.
fn take(
    connection: &impl Connection,
    window: Window,
    area: Rect,
    mut out: ViewMut<'_>,
) -> Option<()> {
    let (x, y) = (area.x.try_into().ok()?, area.y.try_into().ok()?);
    let (width, height) = (area.width.try_into().ok()?, area.height.try_into().ok()?);
    let (image, visual) = Image::get(connection, window, x, y, width, height).ok()?;
    let depths = connection.setup().roots.iter().flat_map(|screen| &screen.allowed_depths);
    let visual = depths.flat_map(|depth| &depth.visuals).find(|known| known.visual_id == visual)?;
    let layout = PixelLayout::from_visual_type(*visual).ok();
    let mut colours = Vec::new();
    if layout.is_none() {
        let map = connection.get_window_attributes(window).ok()?.reply().ok()?.colormap;
        let cells: Vec<u32> = (0..visual.colormap_entries.into()).collect();
        colours = connection.query_colors(map, &cells).ok()?.reply().ok()?.colors;
    }
    for (y, row) in (0..).zip(out.rows()) {
        for (x, to) in (0..).zip(row) {
            let pixel = image.get_pixel(x, y);
            let (red, green, blue) = match layout {
                Some(layout) => layout.decode(pixel),
                None => {
                    colours.get(pixel as usize).map(|cell| (cell.red, cell.green, cell.blue))?
                }
            };
            *to = [red, green, blue, 0xffff].map(|channel| (channel >> 8) as u8);
        }
    }
    Some(())
}
