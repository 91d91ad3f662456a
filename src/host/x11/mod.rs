//! The X Window System.

mod capture;
mod capture_apart;
mod display;
mod render;
mod upload;

pub use render::{Surface, Tile};

use crate::host::sys::x11::Xlib;
use crate::host::{Result, Tk};
use crate::pixels::{Rect, ViewMut};

pub fn capture(tk: Tk<'_>, path: &str, area: Rect, out: ViewMut<'_>) -> Result<bool> {
    match Xlib::get() {
        Some(xlib) => Ok(capture::capture(xlib, tk.window(path)?, area, out)),
        None => capture_apart::capture(tk, path, area, out),
    }
}
