//! Copying what the screen shows of a window.

#[cfg(windows)]
#[path = "gdi.rs"]
mod system;
#[cfg(all(unix, not(target_os = "macos")))]
#[path = "xlib.rs"]
mod system;

use super::{Result, Tk};
use crate::pixels::{Rect, ViewMut};

/// Fills `out` from a window, starting at `x`, `y`.
///
/// False if the window system has no picture of it.
pub fn capture(tk: Tk<'_>, path: &str, (x, y): (usize, usize), out: ViewMut<'_>) -> Result<bool> {
    system::capture(tk, path, Rect { x, y, width: out.width(), height: out.height() }, out)
}

#[cfg(target_os = "macos")]
mod system {
    use super::{Rect, Result, Tk, ViewMut};

    pub fn capture(_: Tk<'_>, _: &str, _: Rect, _: ViewMut<'_>) -> Result<bool> {
        Err(crate::host::Error::new(
            "windows cannot be captured on macOS",
            &["FERROTYPE", "UNSUPPORTED"],
        ))
    }
}
